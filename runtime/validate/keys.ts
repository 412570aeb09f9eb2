// The keys of an object that are no designed fields: those of a record, and of a strict or a loose object.
import { isIndex } from "../costs.js";
import { hashOf, roomFor, type KeyLists } from "../wire/hidden-classes.js";
import { keepSparse, keepSparseFor, type Values } from "../wire/values.js";
import type { CoreCheck, ReaderOn } from "./core-check.js";

function keysOf(check: CoreCheck, input: Values): string[] {
  const keys = Object.keys(input);
  check.steps += keys.length;
  return keys;
}

/** Reports each key of a strict object that is not among the known ones. */
export function refuseOthers(check: CoreCheck, input: Values, known: ReadonlySet<string>, message?: string): void {
  for (const key of keysOf(check, input)) {
    if (check.full) return;
    if (!known.has(key)) check.fail(key, "unknown_field", "is not a known field", message);
  }
}

/** Reads the keys that are not among the known ones into the output. */
export function keepOthers<C extends CoreCheck>(
  check: C,
  input: Values,
  output: Values,
  read: ReaderOn<C>,
  known?: ReadonlySet<string>,
  readKey?: ReaderOn<C>,
): void {
  const keys = keysOf(check, input);
  keepSparseFor(output, keys);
  copyOthers(check, input, keys, output, read, known, readKey);
}

function copyOthers<C extends CoreCheck>(
  check: C,
  input: Values,
  keys: readonly string[],
  output: Values,
  read: ReaderOn<C>,
  known?: ReadonlySet<string>,
  readKey?: ReaderOn<C>,
): void {
  for (const key of keys) {
    if (check.full) return;
    const value = key === "__proto__" || known?.has(key) ? undefined : input[key];
    if (value === undefined) continue;
    const before = check.count;
    const outputKey = readKey ? String(readKey(key, check, key)) : key;
    if (check.count > before || outputKey === "__proto__") continue;
    if (outputKey !== key) keepSparse(output, outputKey);
    output[outputKey] = read(value, check, key);
  }
}

export function copyRecord<C extends CoreCheck>(
  check: C,
  input: Values,
  read: ReaderOn<C>,
  readKey?: ReaderOn<C>,
): Values {
  const keys = keysOf(check, input);
  const output = roomFor(keys);
  copyOthers(check, input, keys, output, read, undefined, readKey);
  return output;
}

/** Reads a record into itself, since a copy of many keys, or of rare ones, costs more than all the rest of a request. */
export function reuseRecord<C extends CoreCheck>(
  check: C,
  input: Values,
  read: ReaderOn<C>,
  keys = keysOf(check, input),
  known?: ReadonlySet<string>,
): Values {
  let output = input;
  for (let index = 0; index < keys.length && !check.full; index++) {
    const key = keys[index] as string;
    const value = input[key];
    if (value === undefined) {
      Reflect.deleteProperty(input, key);
      continue;
    }
    const item = known?.has(key) ? value : read(value, check, key);
    if (output === input && item === value) continue;
    // The union's next member must see the input as it came.
    if (output === input && check.trials > 0) {
      output = roomFor(keys);
      for (const earlier of keys.slice(0, index)) if (Object.hasOwn(input, earlier)) output[earlier] = input[earlier];
    }
    output[key] = item;
  }
  return output;
}

/**
 * A copy puts the `fields` first. An object whose keys make a copy costly is read into itself, where `lists` are given:
 * those of its body.
 */
export function readOpen<C extends CoreCheck>(
  check: C,
  input: Values,
  fields: Values,
  read: ReaderOn<C>,
  known: ReadonlySet<string>,
  lists: KeyLists | undefined,
): Values {
  const keys = keysOf(check, input);
  if (keys.every((key) => known.has(key))) return fields;
  const isCostly = !lists || isIndex(keys[0] ?? "") || lists.isRare(hashOf(keys));
  if (lists && isCostly && check.trials === 0 && check.count === 0)
    return Object.assign(reuseRecord(check, input, read, keys, known), fields);
  const output = isCostly ? copyInto(roomFor(keys), fields) : fields;
  copyOthers(check, input, keys, output, read, known);
  return output;
}

function copyInto(output: Values, fields: Values): Values {
  const names = Object.keys(fields);
  keepSparseFor(output, names);
  for (const name of names) output[name] = fields[name];
  return output;
}

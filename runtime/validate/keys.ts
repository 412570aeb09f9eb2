// The keys of an object that are no designed fields: those of a record, and of a strict or a loose object.
import type { Values } from "../wire/values.js";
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
  for (const key of keysOf(check, input)) {
    if (check.full) return;
    const value = key === "__proto__" || known?.has(key) ? undefined : input[key];
    if (value === undefined) continue;
    const before = check.count;
    const outputKey = readKey ? String(readKey(key, check, key)) : key;
    if (check.count === before && outputKey !== "__proto__") output[outputKey] = read(value, check, key);
  }
}

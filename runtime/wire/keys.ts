// The keys of queries, forms and multipart bodies: `ids[0]`, `ids[]`, `owner[city]`, `owner.city`.
import { ServiceError } from "../errors/service-error.js";
import { either, itemShape, listsEmptyText, membersOf, takesList } from "./members.js";
import { fieldShape, isKeyed, present, type Scalar, type Shape } from "./shape.js";
import { keepSparse, pathText, shortKey, type Key, type Values } from "./values.js";

/** One value, with what is left of its key: `[city]` for the field `owner`. */
export interface Entry<T> {
  readonly suffix: string;
  readonly value: T;
}

/** What differs between the formats that name their values by keys. */
export interface KeyFormat<T> {
  readonly place: "query" | "body";
  /** The most steps that a key may have. */
  readonly depth: number;
  /** Reads what was sent for one place. Each suffix is empty, or `[]` for a list. */
  leaf(entries: readonly Entry<T>[], shape: Shape, path: readonly Key[]): unknown;
  /** Whether the value says nothing, as a blank input does. */
  isBlank(value: T): boolean;
  /** Whether `key[]` with this value stands for an empty object. */
  isEmptyMark(value: T): boolean;
}

/** The most steps in a key, whatever `limits.depth` allows. Each step reads the rest of its key again. */
export const mostSteps = 32;

/** A step starts with `[` or `.`. One that is still escaped was escaped twice, or beside a bad escape. */
const stepStart = /\[|\.|%5B|%2E/i;
const wellFormed = /^(?:\[[^[\]]*\]|\.[^.[\]]*)+$/;
const firstStep = /^\[([^[\]]*)\]|^\.([^.[]*)/;
const itemAtEnd = /\[\d*\]$/;

export function hasSteps(key: string): boolean {
  return stepStart.test(key);
}

/** Whether a key is the name, alone or with steps after it. */
export function spells(key: string, name: string): boolean {
  if (!key.startsWith(name)) return false;
  return key.length === name.length || key.slice(name.length, name.length + 3).search(stepStart) === 0;
}

/** The name that a key spells. A name may have brackets or dots of its own, so the longest wins. */
export function nameIn(key: string, names: readonly string[]): string | undefined {
  let found: string | undefined;
  for (const name of names) if (name.length > (found?.length ?? -1) && spells(key, name)) found = name;
  return found;
}

/**
 * Whether a key such as `q.op` is a name of its own, given that `q` has a value too. A field with no keys cannot be
 * spelled so, and no library writes one field in both ways.
 */
export function isSiblingName(suffix: string, shape: Shape): boolean {
  return /^\.\D/.test(suffix) && !takesKeys(shape);
}

export function takesKeys(shape: Shape): boolean {
  return membersOf(shape).some(isKeyed);
}

/** Whether a value may be more than a scalar or a list of scalars. */
export function isNested(shape: Shape): boolean {
  const item = itemShape(shape, 0);
  return takesKeys(shape) || takesKeys(item) || takesList(item);
}

/** The fields of an object, or of all the members of a union. */
export function fieldNames(anyShape: Shape): string[] {
  const shape = present(anyShape);
  if (typeof shape === "string") return [];
  return "union" in shape ? shape.union.flatMap(fieldNames) : "fields" in shape ? Object.keys(shape.fields) : [];
}

/** The shape of the keys that an object or a record keeps beyond its fields. */
export function restShape(anyShape: Shape): Shape | undefined {
  const shape = present(anyShape);
  if (typeof shape === "string") return shape === "unknown" ? shape : undefined;
  if ("union" in shape) return shape.union.map(restShape).find(Boolean);
  return "record" in shape ? shape.record : "fields" in shape ? shape.rest : undefined;
}

function refusal({ place }: KeyFormat<unknown>, fullPath: readonly Key[], problem: string): ServiceError {
  const path = fullPath.map(shortKey);
  const message = `${pathText(place, path)} ${problem}`;
  return new ServiceError("decode_payload", message, {
    issues: [{ in: place, path, name: "decode_payload", message }],
  });
}

/** A path as a caller writes it: `owner[city]`. */
export function keyText(path: readonly Key[]): string {
  return path.map((key, index) => (index === 0 ? shortKey(key) : `[${shortKey(key)}]`)).join("");
}

type Split = readonly [name: string, suffix: string];

function splitStep(suffix: string): Split | undefined {
  const match = firstStep.exec(suffix);
  return match ? [match[1] ?? match[2] ?? "", suffix.slice(match[0].length)] : undefined;
}

/** Takes the first step into an object or a record, whose keys may hold brackets and dots themselves. */
function splitPart(suffix: string, names: readonly string[], rest: Shape | undefined): Split | undefined {
  if (suffix.startsWith(".")) {
    const name = nameIn(suffix.slice(1), names);
    return name === undefined ? splitStep(suffix) : [name, suffix.slice(name.length + 1)];
  }
  const closed = names.map((name) => `[${name}]`);
  const step = nameIn(suffix, closed);
  if (step !== undefined) return [step.slice(1, -1), suffix.slice(step.length)];
  if (wellFormed.test(suffix) || (rest && isNested(rest) && /^\[[^[\]]*\]\[/.test(suffix))) return splitStep(suffix);
  if (!suffix.startsWith("[") || !suffix.endsWith("]")) return undefined;
  const item = rest && takesList(rest) ? (/(?<=\])\[\d*\]$/.exec(suffix)?.[0] ?? "") : "";
  return [suffix.slice(1, -1 - item.length), item];
}

/** Splits a whole key of a body. In an object that keeps other keys, one that fits no field is a name as it stands. */
function splitName(key: string, shape: Shape, names: readonly string[], rest: Shape | undefined): Split {
  const name = nameIn(key, names);
  if (name !== undefined) {
    const [field, suffix] = [fieldShape(shape, name) ?? "unknown", key.slice(name.length)];
    const isItem = takesList(field) && /^(\[\d*\]|\.\d+)/.test(suffix);
    const fits = takesKeys(field) || (isItem && (wellFormed.test(suffix) || isNested(field)));
    if (!rest || suffix === "" || fits) return [name, suffix];
  }
  let end = -1;
  if (rest && isNested(rest)) end = key.endsWith("]") ? key.indexOf("[") : -1;
  else if (rest && takesList(rest)) end = key.search(itemAtEnd);
  return end < 0 ? [key, ""] : [key.slice(0, end), key.slice(end)];
}

function add<T>(groups: Map<string, Entry<T>[]>, [name, suffix]: Split, value: T): void {
  if (!groups.get(name)?.push({ suffix, value })) groups.set(name, [{ suffix, value }]);
}

function readGroups<T>(
  groups: ReadonlyMap<string, Entry<T>[]>,
  shape: Shape,
  path: readonly Key[],
  format: KeyFormat<T>,
): Values {
  const values: Values = {};
  const members = membersOf(shape);
  for (const [name, group] of groups) {
    if (name === "__proto__") continue;
    const part = either(members.flatMap((member) => fieldShape(member, name) ?? restShape(member) ?? []));
    // An unknown key's value is not read. Only its name matters, to a strict object.
    const value = part ? readField(group, part, [...path, name], format) : null;
    keepSparse(values, name);
    if (value !== undefined) values[name] = value;
  }
  return values;
}

/** The objects and records that these keys may be of. A tag picks one member of its union. */
function candidates<T>(
  entries: readonly Entry<T>[],
  shape: Shape,
  path: readonly Key[],
  format: KeyFormat<T>,
): Shape[] {
  return membersOf(shape).flatMap((member) => {
    if (typeof member === "string" || !("union" in member)) return isKeyed(member) ? [member] : [];
    const { union, tag = "", values = [], absent = -1 } = member;
    const sent = entries.find(({ suffix }) => suffix === `[${tag}]` || suffix === `.${tag}`);
    const value = sent && format.leaf([{ ...sent, suffix: "" }], { enum: values.flat() }, [...path, tag]);
    const picked = union[sent ? values.findIndex((each) => each.includes(value as Scalar)) : absent];
    // With a wrong tag, the tag alone is read, for the validator to refuse.
    return picked ? candidates(entries, picked, path, format) : [{ fields: { [tag]: "string" } }];
  });
}

function readObject<T>(entries: readonly Entry<T>[], whole: Shape, path: readonly Key[], format: KeyFormat<T>): Values {
  const shape = either(candidates(entries, whole, path, format)) ?? whole;
  const [names, rest] = [fieldNames(shape), restShape(shape)];
  const groups = new Map<string, Entry<T>[]>();
  for (const { suffix, value } of entries) {
    if (suffix === "" && format.isBlank(value) && !listsEmptyText(whole)) continue;
    if (suffix === "[]" && format.isEmptyMark(value)) continue;
    if (suffix === "") throw refusal(format, path, "was sent both as one value and by its keys");
    const split = splitPart(suffix, names, rest);
    if (!split) throw refusal(format, path, `has a key that cannot be read: write ${keyText(path)}[key]=value`);
    add(groups, split, value);
  }
  return readGroups(groups, shape, path, format);
}

/** An index is only looked up, so a large one costs nothing. */
function readItems<T>(entries: readonly Entry<T>[], shape: Shape, path: readonly Key[], format: KeyFormat<T>): unknown {
  const groups = new Map<string, Entry<T>[]>();
  for (const { suffix, value } of entries) {
    if (suffix === "" || suffix === "[]") continue;
    const split = splitStep(suffix);
    if (!split || !/^\d+$/.test(split[0])) {
      const key = keyText(path);
      const kind = takesList(shape) ? "is an array" : "takes text or an array";
      const ways = isNested(shape) ? "write" : `repeat ${key}, or write`;
      throw refusal(format, path, `${kind}: ${ways} ${key}[0], ${key}[1] and so on`);
    }
    add(groups, split, value);
  }
  if (entries.some(({ suffix }) => suffix === "" || suffix === "[]")) {
    throw refusal(format, path, "was sent both with and without indexes");
  }
  return Array.from({ length: groups.size }, (_, index) => {
    const group = groups.get(String(index));
    if (!group) throw refusal(format, path, `has no item ${index}: indexes count from 0, with no gap`);
    return readField(group, itemShape(shape, index), [...path, index], format);
  });
}

/** The wire value of one field. Every entry becomes part of it, or is refused with its cause. */
export function readField<T>(
  entries: readonly Entry<T>[],
  shape: Shape,
  path: readonly Key[],
  format: KeyFormat<T>,
): unknown {
  const takesItems = (takesList(shape) && !takesKeys(shape)) || present(shape) === "unknown";
  if (entries.every(({ suffix }) => suffix === "" || (takesItems && suffix === "[]"))) {
    return format.leaf(entries, shape, path);
  }
  if (path.length >= format.depth) {
    throw refusal(format, path.slice(0, 1), `is nested more than ${format.depth} levels deep`);
  }
  if (takesItems) return readItems(entries, shape, path, format);
  if (takesKeys(shape)) return readObject(entries, shape, path, format);
  throw refusal(format, path, `takes one value, not an array or an object: write ${keyText(path)}=value`);
}

/** The wire value of a whole body, from its keys and their values. A key that the design does not know gives null. */
export function readFields<T>(pairs: readonly (readonly [string, T])[], shape: Shape, format: KeyFormat<T>): Values {
  const [names, rest] = [fieldNames(shape), restShape(shape)];
  const groups = new Map<string, Entry<T>[]>();
  let filled: Set<string> | undefined;
  for (const [key, value] of pairs) {
    const [name, suffix] = splitName(key, shape, names, rest);
    const isSibling =
      suffix !== "" &&
      isSiblingName(suffix, fieldShape(shape, name) ?? "unknown") &&
      (filled ??= new Set(pairs.filter((pair) => !format.isBlank(pair[1])).map((pair) => pair[0]))).has(name);
    add(groups, isSibling ? [key, ""] : [name, suffix], value);
  }
  return readGroups(groups, shape, [], format);
}

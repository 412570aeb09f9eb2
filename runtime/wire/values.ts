import { isNearIndex } from "../costs.js";

export type Values = Record<string, unknown>;

/** A step of a path into a value. */
export type Key = string | number;

export function isRecord(value: unknown): value is Values {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

/** False for an instance of a class. */
export function isPlain(value: unknown): value is Values {
  if (typeof value !== "object" || value === null) return false;
  const prototype: unknown = Object.getPrototypeOf(value);
  return prototype === Object.prototype || prototype === null;
}

/** Objects to JavaScript, and scalars to a design. */
export function isBinaryOrDate(value: object): boolean {
  return (
    Object.getPrototypeOf(value) !== Object.prototype &&
    (value instanceof Date || ArrayBuffer.isView(value) || value instanceof Blob)
  );
}

/** As `includes`, which the engine would call for each name. */
export function hasName(names: readonly string[], name: string): boolean {
  for (let at = 0; at < names.length; at++) if (names[at] === name) return true;
  return false;
}

/** A field's value, where what every object inherits (`constructor`, `toString`) counts as absent. */
export function own(values: Values, name: string): unknown {
  return name in Object.prototype && !Object.hasOwn(values, name) ? undefined : values[name];
}

const farIndex = 2 ** 30;

/** An object that has once had a far index keeps all its indices in a table. */
export function makeSparse(values: Values): Values {
  if (farIndex in values) return values;
  values[farIndex] = 0;
  Reflect.deleteProperty(values, farIndex);
  return values;
}

/** Call it before a peer's key is set. */
export function keepSparse(values: Values, key: string): void {
  if (isNearIndex(key)) makeSparse(values);
}

/** `Object.keys` gives the indices first. */
export function hasNearIndex(keys: readonly string[]): boolean {
  return keys.length > 0 && (keys[0] as string).charCodeAt(0) <= 57 && keys.some(isNearIndex);
}

/** The same for all of an object's keys at once, which is quicker. */
export function keepSparseFor(values: Values, keys: readonly string[]): void {
  if (hasNearIndex(keys)) makeSparse(values);
}

/** As `makeSparse({})`, in two thirds of the time. */
export function newSparse(): Values {
  const values: Values = { 1073741824: 0 };
  Reflect.deleteProperty(values, farIndex);
  return values;
}

/** For many fields. V8's optimizer follows a `{}` through each store, which takes it most of a second for 60. */
export function newWide(): Values {
  return Object.fromEntries<unknown>([]);
}

/** `Object.fromEntries` for a peer's keys. */
export function fromEntries(entries: readonly (readonly [PropertyKey, unknown])[]): Values {
  if (!entries.some(([key]) => typeof key === "string" && isNearIndex(key))) return Object.fromEntries(entries);
  const values: Values = Object.fromEntries<unknown>([[farIndex, 0], ...entries]);
  if (!entries.some(([key]) => String(key) === String(farIndex))) Reflect.deleteProperty(values, farIndex);
  return values;
}

/** A record's keys are the caller's text, and could make an answer as long as the request. */
export function shortKey(key: Key): Key {
  return typeof key === "string" && key.length > 64 ? `${key.slice(0, 63)}…` : key;
}

/** `body.items[0].name` */
export function pathText(root: string, path: readonly Key[]): string {
  return path.reduce<string>((text, key) => {
    if (typeof key === "number") return `${text}[${key}]`;
    return /^[\p{L}\p{N}_$-]+$/u.test(key) ? `${text}.${key}` : `${text}[${JSON.stringify(key)}]`;
  }, root);
}

// Standard Schemas for forms, queues and caches, over the validators that goats generates for them.
import { readBigint, readBytes, readDate, writeBytes } from "../wire/scalars.js";
import type { Key, Values } from "../wire/values.js";
import { CoreCheck, type ReaderOn } from "./core-check.js";

export interface SchemaIssue {
  /** The design's own wording, or else a sentence to show beside the field. */
  readonly message: string;
  readonly path: readonly Key[];
}

/** A Standard Schema (https://standardschema.dev). It checks every constraint of the design but its closures. */
export interface Schema<Input, Output = Input> {
  readonly "~standard": {
    readonly version: 1;
    readonly vendor: "goats";
    readonly validate: (
      value: unknown,
    ) => { readonly value: Output; readonly issues?: undefined } | { readonly issues: readonly SchemaIssue[] };
    /** Never set: it ties the schema to its types. */
    readonly types?: { readonly input: Input; readonly output: Output } | undefined;
  };
  /** The value as JSON data, in its wire form. Throws a `TypeError` with `issues` for one that is not valid. */
  readonly encode: (value: Input) => unknown;
  /** The value from JSON data. It throws as `encode` does. */
  readonly decode: (json: unknown) => Output;
}

export interface SchemaCheck extends CoreCheck {
  /** @internal Dates, bigints and bytes may be in their wire form. */
  isWire?: boolean;
}

const newCheck = (isWire: boolean, limit = 1000): SchemaCheck => Object.assign(new CoreCheck(limit), { isWire });

/** For `JSON.stringify`, which has already called the `toJSON` of a date, and of a `Buffer`. */
function toWire(this: Values, key: string, json: unknown): unknown {
  const value = this[key];
  if (value instanceof Blob || value instanceof ReadableStream) throw new TypeError(`${key} cannot be JSON`);
  return value instanceof Uint8Array ? writeBytes(value) : typeof value === "bigint" ? String(value) : json;
}

export function schema<Input, Output>(read: ReaderOn<SchemaCheck>): Schema<Input, Output> {
  const run = (input: unknown, isWire: boolean): { value: Output } | { issues: SchemaIssue[] } => {
    const check = newCheck(isWire);
    const value = read(input, check) as Output;
    const issues = check.problems.map(({ path, name, text, message }) => ({
      message: message ?? (name === "missing_field" ? "Required" : text.replace(/./, (first) => first.toUpperCase())),
      path,
    }));
    return check.count > 0 ? { issues } : { value };
  };
  const parse = (input: unknown, isWire: boolean): Output => {
    const result = run(input, isWire);
    if ("value" in result) return result.value;
    const lines = result.issues.map(({ path, message }) => `${path.join(".") || "value"}: ${message}`);
    throw Object.assign(new TypeError(lines.join("; ")), result);
  };
  return {
    "~standard": { version: 1, vendor: "goats", validate: (value) => run(value, false) },
    encode: (value) => JSON.parse(JSON.stringify(parse(value, false), toWire)) as unknown,
    decode: (json) => parse(json, true),
  };
}

/** A default that holds dates, bigints or bytes, from its wire form. As in Zod, its problems do not count. */
export function fromDefault(read: ReaderOn<SchemaCheck>, wire: unknown): unknown {
  return read(wire, newCheck(true, Infinity));
}

type KindReader<T> = (check: SchemaCheck, value: unknown, key: Key | undefined, message?: string) => T | undefined;

/** A form gives the value itself, and only `decode` reads text. */
function kind<T>(expected: string, read: (value: unknown) => T | undefined): KindReader<T> {
  return (check, value, key, message) => {
    const found = read(value);
    if (found !== undefined && (found === value || check.isWire)) return found;
    check.type(key, value, expected, message);
    return undefined;
  };
}

export const date = /* @__PURE__ */ kind("a date", readDate);
export const bigint = /* @__PURE__ */ kind("an integer", readBigint);
export const bytes = /* @__PURE__ */ kind("bytes", readBytes);
export const file = /* @__PURE__ */ kind("a file", (value) => (value instanceof Blob ? value : undefined));
export const byteStream = /* @__PURE__ */ kind<object>("a stream of bytes", (value) =>
  value instanceof ReadableStream || value instanceof Blob ? value : undefined,
);

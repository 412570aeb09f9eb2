// What generated encoders call. Each gives a value's wire form, or throws a `ShapeError` that knows its path.
import { convert, ShapeError, type Encoder } from "./convert.js";
import { rowPicker, type FieldRow } from "./fields.js";
import { roomFor } from "./hidden-classes.js";
import { writeBytes } from "./quick-bytes.js";
import { writeDate } from "./quick-dates.js";
import type { Shape } from "./shape.js";
import { isRecord, own, type Key, type Values } from "./values.js";

/** Empty defaults, which all the items of a long list share. */
export const noItems: unknown = Object.freeze([]);
export const noKeys: unknown = Object.freeze({});

function refuse(value: unknown, expected: string, key?: Key): never {
  throw new ShapeError(value === undefined ? "is missing" : `must be ${expected}`, key === undefined ? [] : [key]);
}

function under(key: Key | undefined, error: unknown): unknown {
  if (error instanceof ShapeError && key !== undefined) error.path.unshift(key);
  return error;
}

export function string(value: unknown, key?: Key): unknown {
  return typeof value === "string" ? value : refuse(value, "a string", key);
}

export function number(value: unknown, key?: Key): unknown {
  return Number.isFinite(value) ? value : refuse(value, "a finite number", key);
}

export function integer(value: unknown, key?: Key): unknown {
  return Number.isSafeInteger(value) ? value : refuse(value, "a safe integer", key);
}

export function boolean(value: unknown, key?: Key): unknown {
  return typeof value === "boolean" ? value : refuse(value, "a boolean", key);
}

/** A value of an enum whose values are of several types. */
export function scalar(value: unknown, key?: Key): unknown {
  const isScalar = value === null || typeof value === "string" || typeof value === "boolean" || Number.isFinite(value);
  return isScalar ? value : refuse(value, "one of the enum's values", key);
}

export function date(value: unknown, key?: Key): unknown {
  return writeDate(value) ?? refuse(value, "a valid Date in the years 0000 to 9999", key);
}

export function bigint(value: unknown, key?: Key): unknown {
  if (typeof value !== "bigint") return refuse(value, "a bigint", key);
  // The engine shares the texts of numbers, and makes a new one for each bigint.
  const number = Number(value);
  return Number.isSafeInteger(number) ? String(number) : String(value);
}

export function bytes(value: unknown, key?: Key): unknown {
  return value instanceof Uint8Array ? writeBytes(value) : refuse(value, "a Uint8Array", key);
}

/** A raw body, which no codec touches. */
export function binary(value: unknown, key?: Key): unknown {
  const isBinary = value instanceof Uint8Array || value instanceof Blob || value instanceof ReadableStream;
  return isBinary ? value : refuse(value, "a Uint8Array, a Blob, a File or a ReadableStream", key);
}

export function anything(value: unknown, key?: Key): unknown {
  return value === undefined ? refuse(value, "a value", key) : value;
}

export function object(value: unknown): Values {
  return isRecord(value) ? value : refuse(value, "an object");
}

export function nested(value: unknown, encode: Encoder, key?: Key): unknown {
  try {
    return encode(value);
  } catch (error) {
    throw under(key, error);
  }
}

export function array(value: unknown, encode: Encoder, key?: Key): unknown {
  if (!Array.isArray(value)) return refuse(value, "an array", key);
  const items = [...(value as unknown[])];
  let index = 0;
  try {
    for (; index < items.length; index++) items[index] = encode(items[index]);
  } catch (error) {
    throw under(key, under(index, error));
  }
  return items;
}

export function record(value: unknown, encode: Encoder, key?: Key): unknown {
  if (!isRecord(value) || value instanceof Map) return refuse(value, "a plain object", key);
  const names = Object.keys(value);
  const entries = roomFor(names);
  try {
    for (const name of names) {
      const item = value[name];
      if (name !== "__proto__" && item !== undefined) entries[name] = nested(item, encode, name);
    }
  } catch (error) {
    throw under(key, error);
  }
  return entries;
}

/** Encodes an object with many optional fields. */
export function fields(rows: () => readonly FieldRow<Encoder>[]): Encoder {
  const pick = rowPicker(rows);
  return (value) => {
    const given = object(value);
    const { picked, room: wire } = pick(given);
    for (const { name, run, isOptional } of picked) {
      const item = own(given, name);
      if (item !== undefined || !isOptional) wire[name] = nested(item, run, name);
    }
    return wire;
  };
}

/** Whether a union takes a scalar that is its own wire form, whichever member it belongs to. */
function isPlainMember(value: unknown, shape: Shape): boolean {
  if (typeof value === "object" || typeof shape !== "object" || !("union" in shape)) return false;
  for (const member of shape.union) {
    if (member === "integer" ? Number.isSafeInteger(value) : member === "number" && Number.isFinite(value)) return true;
    if (member === "string" && typeof value === "string") return true;
  }
  return false;
}

/** Encodes the rarer types (untagged unions, tuples, open objects) by their shape. */
export function shaped(value: unknown, shape: Shape, key?: Key): unknown {
  if (isPlainMember(value, shape)) return value;
  try {
    return convert(value, shape, "write");
  } catch (error) {
    throw under(key, error);
  }
}

/** Refuses a value whose tag picks no member of its union. */
export function unknownTag(value: unknown, tag: string): never {
  return refuse(value, "the tag of one of the union's members", tag);
}

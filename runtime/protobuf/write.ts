// What generated protobuf writers call. Each takes a wire value, and throws a `ShapeError` for one that does not fit.
import { ShapeError } from "../wire/convert.js";
import { readBytes } from "../wire/quick-bytes.js";
import { readDate, readTime } from "../wire/quick-dates.js";
import { readBigint } from "../wire/scalars.js";
import { isRecord, keepSparseFor, type Key, type Values } from "../wire/values.js";
import type { EnumNumbers } from "./codec.js";
import { refuse, type Write, type Writer } from "./writer.js";

export function string(writer: Writer, value: unknown): void {
  writer.string(typeof value === "string" ? value : refuse(value, "a string"));
}

export function bool(writer: Writer, value: unknown): void {
  writer.bool(typeof value === "boolean" ? value : refuse(value, "a boolean"));
}

/** An array for each short length. The writer copies from it, and a new one takes 200 bytes. */
const spareBytes: Uint8Array[] = [];
const roomFor = (length: number): Uint8Array => (spareBytes[length] ??= new Uint8Array(length));

export function bytes(writer: Writer, value: unknown): void {
  writer.bytes(readBytes(value, roomFor) ?? refuse(value, "a Uint8Array"));
}

export function double(writer: Writer, value: unknown): void {
  writer.double(Number.isFinite(value) ? (value as number) : refuse(value, "a finite number"));
}

export function float(writer: Writer, value: unknown): void {
  const rounded = typeof value === "number" ? Math.fround(value) : NaN;
  const fits = Number.isFinite(rounded) && (rounded === value || !writer.isTrial);
  writer.float(fits ? rounded : refuse(value, "a number that a 32-bit float holds"));
}

function within(value: unknown, least: number, most: number): number {
  const fits = Number.isInteger(value) && (value as number) >= least && (value as number) <= most;
  return fits ? (value as number) : refuse(value, `an integer from ${least} to ${most}`);
}

const signed32 = (value: unknown): number => within(value, -0x80000000, 0x7fffffff);
const unsigned32 = (value: unknown): number => within(value, 0, 0xffffffff);
const signed53 = (value: unknown): number => within(value, Number.MIN_SAFE_INTEGER, Number.MAX_SAFE_INTEGER);
const unsigned53 = (value: unknown): number => within(value, 0, Number.MAX_SAFE_INTEGER);

export const int32: Write = (writer, value) => void writer.int32(signed32(value));
export const uint32: Write = (writer, value) => void writer.uint32(unsigned32(value));
export const sint32: Write = (writer, value) => void writer.sint32(signed32(value));
export const fixed32: Write = (writer, value) => void writer.fixed32(unsigned32(value));
export const sfixed32: Write = (writer, value) => void writer.sfixed32(signed32(value));

// The 64-bit writers go through a bigint. A number that fits 32 bits has the same bytes without one.
export function int64(writer: Writer, value: unknown): void {
  const number = signed53(value);
  if (number >= -0x80000000 && number < 0) writer.int32(number);
  else if (number >>> 0 === number) writer.uint32(number);
  else writer.int64(number);
}

export function sint64(writer: Writer, value: unknown): void {
  const number = signed53(value);
  if ((number | 0) === number) writer.sint32(number);
  else writer.sint64(number);
}

export const uint64: Write = (writer, value) => int64(writer, unsigned53(value));
export const fixed64: Write = (writer, value) => void writer.fixed64(unsigned53(value));
export const sfixed64: Write = (writer, value) => void writer.sfixed64(signed53(value));

function big(value: unknown, wrap: "asIntN" | "asUintN"): bigint {
  const integer = readBigint(value);
  if (integer !== undefined && BigInt[wrap](64, integer) === integer) return integer;
  return refuse(value, `a bigint that fits ${wrap === "asIntN" ? "a signed" : "an unsigned"} 64-bit integer`);
}

/** The text of a bigint that 31 bits hold, which is quicker to write as a number. */
const isSmall = (value: unknown): value is string => typeof value === "string" && /^\d{1,9}$/.test(value);

export const bigInt64: Write = (writer, value) => {
  if (isSmall(value)) writer.uint32(Number(value));
  else writer.int64(big(value, "asIntN"));
};
export const bigUint64: Write = (writer, value) => {
  if (isSmall(value)) writer.uint32(Number(value));
  else writer.uint64(big(value, "asUintN"));
};
export const bigSint64: Write = (writer, value) => {
  if (isSmall(value)) writer.sint32(Number(value));
  else writer.sint64(big(value, "asIntN"));
};
export const bigFixed64: Write = (writer, value) => void writer.fixed64(big(value, "asUintN"));
export const bigSfixed64: Write = (writer, value) => void writer.sfixed64(big(value, "asIntN"));

export function timestamp(writer: Writer, value: unknown): void {
  const time =
    (typeof value === "string" ? readTime(value) : readDate(value)?.getTime()) ?? refuse(value, "a valid Date");
  const seconds = Math.floor(time / 1000);
  const nanos = (time - seconds * 1000) * 1e6;
  writer.fork();
  if (seconds !== 0) int64(writer.uint32(8), seconds);
  if (nanos !== 0) writer.uint32(16).uint32(nanos);
  writer.join();
}

export function enumeration(numbers: EnumNumbers): Write {
  const byValue = new Map<unknown, number>(numbers.map(([number, value]) => [value, number]));
  return (writer, value) => void writer.uint32(byValue.get(value) ?? refuse(value, "one of the enum's values"));
}

/** Steps into a list or a map, whose items are fields of the open message. */
function enter(writer: Writer, key: Key | undefined, value: unknown, fits: boolean, expected: string): void {
  writer.path[writer.depth - 1] = key;
  if (!fits) refuse(value, expected);
  writer.depth++;
}

export function list(writer: Writer, tag: number, value: unknown, write: Write, key?: Key): void {
  enter(writer, key, value, Array.isArray(value), "an array");
  const items = value as unknown[];
  for (let index = 0; index < items.length; index++) write(writer.field(tag, index), items[index]);
  writer.depth--;
}

export function packed(writer: Writer, tag: number, value: unknown, write: Write, key?: Key): void {
  enter(writer, key, value, Array.isArray(value), "an array");
  const items = value as unknown[];
  if (items.length > 0) {
    writer.uint32(tag).fork();
    for (let index = 0; index < items.length; index++) {
      writer.path[writer.depth - 1] = index;
      write(writer, items[index]);
    }
    writer.join();
  }
  writer.depth--;
}

export function map(
  writer: Writer,
  tag: number,
  value: unknown,
  keyTag: number,
  writeKey: Write,
  valueTag: number,
  write: Write,
  key?: Key,
): void {
  enter(writer, key, value, isRecord(value), "an object");
  const entries = value as Values;
  for (const name of Object.keys(entries)) {
    if (entries[name] === undefined) continue;
    writer.field(tag, name).fork();
    writeKey(writer.uint32(keyTag), writeKey === string || !/^-?\d+(\.\d+)?$/.test(name) ? name : Number(name));
    write(writer.uint32(valueTag), entries[name]);
    writer.join();
  }
  writer.depth--;
}

function filtered(values: object, isKept: (name: string, value: unknown) => boolean): Values {
  // With no prototype, `__proto__` is a key like any other.
  const kept = Object.create(null) as Values;
  keepSparseFor(kept, Object.keys(values));
  for (const [name, value] of Object.entries(values)) if (isKept(name, value)) kept[name] = value;
  return kept;
}

/** An open object's other keys. */
export function without(fields: Values, names: readonly string[]): Values {
  return filtered(fields, (name) => !names.includes(name));
}

/** Far more than any reader takes, and far less than the stack holds. */
const deepestJson = 1000;

function isOmitted(value: unknown): boolean {
  return value === undefined || typeof value === "function" || typeof value === "symbol";
}

/** A `google.protobuf.Value` that holds what `JSON.stringify` would write. */
export function json(writer: Writer, given: unknown): void {
  const { toJSON } = Object(given) as { toJSON?: unknown };
  const value: unknown = typeof toJSON === "function" ? toJSON.call(given) : given;
  if (typeof value === "bigint") refuse(value, "a value that JSON can hold");
  if (writer.depth > deepestJson) {
    writer.depth = 1;
    throw new ShapeError("is nested too deeply, or holds itself");
  }
  writer.begin();
  if (typeof value === "string") writer.uint32(26).string(value);
  else if (typeof value === "boolean") writer.uint32(32).bool(value);
  else if (Number.isFinite(value)) writer.uint32(17).double(value as number);
  else if (typeof value !== "object" || value === null) writer.uint32(8).uint32(0);
  else {
    writer.uint32(Array.isArray(value) ? 50 : 42).fork();
    if (Array.isArray(value)) list(writer, 10, value, json);
    else {
      const fields = filtered(value, (_, item) => !isOmitted(item));
      map(writer, 10, fields, 10, string, 18, json);
    }
    writer.join();
  }
  writer.end();
}

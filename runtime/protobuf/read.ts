// What generated protobuf readers call. They judge only the bytes: a value that is out of range is a validator's to report.
import { isIndex } from "../costs.js";
import { ProtobufError } from "../grpc/descriptor.js";
import { noKeysHash, withKey } from "../wire/hidden-classes.js";
import { isRecord, keepSparse, own, type Values } from "../wire/values.js";
import type { EnumNumbers } from "./codec.js";
import { Reader, type Read } from "./reader.js";

/** A list of character codes for each short length. Reusing them spares an array for each string. */
const codeLists = Array.from({ length: 65 }, (_, length) => Array.from({ length }, () => 0));

export function string(reader: Reader): string {
  const { input, pos } = reader;
  const codes = codeLists[input[pos] ?? 0xff];
  if (!codes) return reader.string(true);
  for (let index = 0; index < codes.length; index++) {
    const code = input[pos + 1 + index] ?? 0xff;
    if (code > 0x7f) return reader.string(true);
    codes[index] = code;
  }
  reader.pos = pos + 1 + codes.length;
  return String.fromCharCode.apply(null, codes);
}

export const bool = (reader: Reader): boolean => reader.bool();
export const double = (reader: Reader): number => reader.double();
export const int32 = (reader: Reader): number => reader.int32();
export const uint32 = (reader: Reader): number => reader.uint32();
export const sint32 = (reader: Reader): number => reader.sint32();
export const fixed32 = (reader: Reader): number => reader.fixed32();
export const sfixed32 = (reader: Reader): number => reader.sfixed32();

/** A copy, since a view would keep the whole message alive, and show it to whoever reads `buffer`. */
export function bytes(reader: Reader): Uint8Array {
  reader.countObject();
  const { input, pos } = reader;
  const length = input[pos] ?? 0xff;
  if (length > 64 || pos + length >= input.length) return new Uint8Array(reader.bytes());
  // A view to copy from costs more than a short loop.
  const copy = new Uint8Array(length);
  for (let index = 0; index < length; index++) copy[index] = input[pos + 1 + index] ?? 0;
  reader.pos = pos + 1 + length;
  return copy;
}

/** Those that a double holds exactly. */
const powersOfTen = Array.from({ length: 23 }, (_, power) => Number(`1e${power}`));

/** The shortest decimal that is this float, so that 0.1 arrives as 0.1 and passes `.max(0.1)`. */
export function float(reader: Reader): number {
  const exact = reader.float();
  if (Number.isInteger(exact)) return exact;
  const magnitude = Math.ceil(Math.log10(Math.abs(exact)));
  for (let digits = 6; digits < 10; digits++) {
    const scale = powersOfTen[Math.max(0, digits - magnitude)];
    if (scale === undefined) break;
    const short = Math.round(exact * scale) / scale;
    if (Math.fround(short) === exact) return short;
  }
  return exact;
}

/** A list may hold a million integers of one byte, which need not be a bigint each. */
const smallBigints = Array.from({ length: 256 }, (_, index) => BigInt(index - 128));
const toBigint = (number: number): bigint => smallBigints[number + 128] ?? BigInt(number);

export const bigInt64 = (reader: Reader): bigint =>
  isShort(reader) ? toBigint(reader.uint32()) : BigInt(reader.int64());
export const bigUint64 = (reader: Reader): bigint =>
  isShort(reader) ? toBigint(reader.uint32()) : BigInt(reader.uint64());
export const bigSint64 = (reader: Reader): bigint =>
  isShort(reader) ? toBigint(reader.sint32()) : BigInt(reader.sint64());
export const bigFixed64 = (reader: Reader): bigint => BigInt(reader.fixed64());
export const bigSfixed64 = (reader: Reader): bigint => BigInt(reader.sfixed64());

/** Whether the next varint fits 32 bits, and so can be read without a bigint. */
function isShort({ input, pos }: Reader): boolean {
  for (let index = pos; index < pos + 4; index++) if ((input[index] ?? 0) < 0x80) return true;
  return (input[pos + 4] ?? 0) < 0x10;
}

// Past 2^53 these give an unsafe integer, which a validator and a client both refuse.
export const int64 = (reader: Reader): number => (isShort(reader) ? reader.uint32() : Number(reader.int64()));
export const uint64 = (reader: Reader): number => (isShort(reader) ? reader.uint32() : Number(reader.uint64()));
export const sint64 = (reader: Reader): number => (isShort(reader) ? reader.sint32() : Number(reader.sint64()));
export const fixed64 = (reader: Reader): number => Number(reader.fixed64());
export const sfixed64 = (reader: Reader): number => Number(reader.sfixed64());

export function timestamp(reader: Reader): Date {
  let seconds = 0;
  let nanos = 0;
  reader.countObject();
  const end = reader.begin();
  while (reader.pos < end) {
    const tag = reader.uint32();
    if (tag === 8) seconds = int64(reader);
    else if (tag === 16) nanos = reader.int32();
    else reader.skipField(tag);
  }
  if (nanos < 0 || nanos >= 1e9) throw new ProtobufError("a timestamp's nanos are not from 0 to 999999999");
  return reader.end(end, new Date(seconds * 1000 + Math.floor(nanos / 1e6)));
}

/** No schema but `z.unknown()` takes a symbol, so it cannot pass for another value. */
const newMember = Symbol("what this version of the design does not have");

/** Stands for an enum value or a tag that a newer peer has added. In a request, a string could pass for a real one. */
const unknown = ({ isRequest }: Reader, number: number): unknown => (isRequest ? newMember : `unknown(${number})`);

export function enumeration(numbers: EnumNumbers): (reader: Reader) => unknown {
  const byNumber = new Map(numbers);
  return (reader) => {
    const number = reader.int32();
    const value = byNumber.get(number);
    return value !== undefined || number === 0 ? value : unknown(reader, number);
  };
}

/** The value of a `oneof` with no known field. `number` is that of an unknown one, or 0. */
export function unknownMember(reader: Reader, number: number, tag?: string): unknown {
  if (number === 0) return undefined;
  return tag === undefined ? newMember : { [tag]: unknown(reader, number) };
}

export function tagged(member: unknown, tag: string, value: unknown): unknown {
  if (isRecord(member) && own(member, tag) === undefined) member[tag] = value;
  return member;
}

export function append(earlier: unknown, item: unknown): unknown[] {
  if (!Array.isArray(earlier)) return [item];
  earlier.push(item);
  return earlier;
}

export function packed(reader: Reader, earlier: unknown, read: (reader: Reader) => unknown): unknown[] {
  const items: unknown[] = Array.isArray(earlier) ? earlier : [];
  const end = reader.begin();
  while (reader.pos < end) items.push(read(reader));
  return reader.end(end, items);
}

/** Bytes of zero are the default of every type: 0, false, and an empty string or message. */
const zeros = Object.assign(new Reader(new Uint8Array(8)), { isOutermost: false });

function zero(read: Read, depth: number): unknown {
  zeros.pos = 0;
  return read(zeros, depth);
}

const notSent = Symbol("not sent");

/** Adds one entry to a map. */
export function entry(
  reader: Reader,
  depth: number,
  earlier: unknown,
  keyTag: number,
  readKey: Read,
  valueTag: number,
  read: Read,
): Values {
  const entries = isRecord(earlier) ? earlier : {};
  const map = reader.closeMap(entries) ?? { entries, list: noKeysHash, hasIndex: false };
  let key: unknown;
  let value: unknown = notSent;
  const end = reader.begin(depth + 1);
  while (reader.pos < end) {
    const tag = reader.uint32();
    if (tag === keyTag) key = readKey(reader, depth);
    else if (tag === valueTag) value = read(reader, depth);
    else reader.skipField(tag);
  }
  const name = String(key ?? zero(readKey, depth));
  map.list = withKey(map.list, name);
  map.hasIndex ||= isIndex(name);
  // The value may have had maps of its own.
  reader.closeMap();
  reader.lastMap = map;
  keepSparse(entries, name);
  if (name !== "__proto__") entries[name] = value === notSent ? zero(read, depth) : value;
  return reader.end(end, entries);
}

/** An open object with its other keys. One of them may be a field that the caller's version does not have yet. */
export function withRest(fields: Values, rest: unknown): Values {
  // A message may come in many parts. Copying `fields` for each would take quadratic time.
  for (const [name, value] of Object.entries(rest ?? {})) {
    keepSparse(fields, name);
    fields[name] = own(fields, name) ?? value;
  }
  return fields;
}

export function tuple(items: unknown[], rest?: unknown): unknown[] {
  if (rest !== undefined) return items.concat(rest);
  while (items.length > 0 && items.at(-1) === undefined) items.pop();
  return items;
}

function jsonItems(reader: Reader, depth: number, isList: boolean): unknown {
  let output: unknown = isList ? [] : {};
  const end = reader.begin(depth);
  while (reader.pos < end) {
    const tag = reader.uint32();
    if (tag !== 10) reader.skipField(tag);
    else
      output = isList
        ? append(output, json(reader, depth - 1))
        : entry(reader, depth - 1, output, 10, string, 18, json);
  }
  return reader.end(end, output);
}

/** A `google.protobuf.Value`. */
export function json(reader: Reader, depth: number): unknown {
  let value: unknown = null;
  const end = reader.begin();
  while (reader.pos < end) {
    const tag = reader.uint32();
    if (tag === 26) value = string(reader);
    else if (tag === 17) value = reader.double();
    else if (tag === 32) value = reader.bool();
    else if (tag === 42 || tag === 50) value = jsonItems(reader, depth, tag === 50);
    else if (reader.skipField(tag) === 1) value = null;
  }
  if (typeof value === "number" && !Number.isFinite(value))
    throw new ProtobufError("a Value holds a number that is not finite");
  return reader.end(end, value);
}

import { decode, decodeTimestampExtension, encode, EXT_TIMESTAMP, type ExtensionCodecType } from "@msgpack/msgpack";
import { indexedWeight, isNearIndex } from "../costs.js";
import { ServiceError } from "../errors/service-error.js";
import type { WireCodec } from "../wire/codec.js";
import { decodeUtf8, tooDeep } from "../wire/json.js";
import { mostObjects, tooManyObjects } from "../wire/objects.js";
import { writeDate, writeTime } from "../wire/quick-dates.js";
import { newSparse, type Values } from "../wire/values.js";

/** For the type bytes from 0xc4 on: how many bytes hold a length or, where negative, the value's own size. */
const widths = [1, 2, 4, 1, 2, 4, -4, -8, -1, -2, -4, -8, -1, -2, -4, -8, -2, -3, -5, -9, -17, 1, 2, 4, 2, 4, 2, 4];

/** The decoder drops a leading U+FEFF from a string of more bytes than this. */
const longestWholeString = 200;

/** Where such a string's header starts, where its text starts, and the text's length. */
type Marked = readonly [header: number, start: number, length: number];

interface Scanned {
  /** The body with all but its strings zeroed. */
  readonly strings: Uint8Array;
  readonly marked: readonly Marked[];
  /** It holds a float or a 64-bit integer, which may be more than JSON can say. */
  readonly hasWideNumbers: boolean;
}

const refusal = (problem: string): ServiceError => new ServiceError("decode_payload", `body ${problem}`);
const endsEarly = "is not valid application/msgpack: it ends within a value";

/** Whether the key that starts here is a number, or a short string of digits. */
function isIndexAt(bytes: Uint8Array, at: number): boolean {
  const type = bytes[at] ?? 0;
  if (type < 0x80 || (type >= 0xca && type <= 0xd3)) return true;
  const start = at + 1 + (widths[type - 0xc4] ?? 0);
  const length = type < 0xc0 ? type - 0xa0 : (bytes[start - 1] ?? 0);
  const isDigit = (byte = 0): boolean => byte >= 48 && byte <= 57;
  return isDigit(bytes[start]) && length > 0 && length <= 10 && bytes.subarray(start, start + length).every(isDigit);
}

/**
 * Walks a body without building it. The decoder reserves memory for each length that a header announces, so a few
 * bytes that announce more than they hold must not reach it.
 */
function scan(bytes: Uint8Array, depthLimit: number, objectLimit: number): Scanned {
  const strings = new Uint8Array(bytes.length);
  const marked: Marked[] = [];
  /** How many values are left in each map or array around the current one. */
  const unread: number[] = [];
  /** For each depth, the size of the map there, until a key of it is a number. Otherwise 0. */
  const sizes = [0];
  const most = mostObjects(objectLimit, bytes.length);
  let [objects, indexedEntries] = [0, 0];
  let hasWideNumbers = false;
  let at = 0;
  for (let left: number | undefined = 1; left !== undefined;) {
    if (left-- === 0) {
      left = unread.pop();
      continue;
    }
    const type = bytes[at++];
    if (type === undefined) throw refusal(endsEarly);
    const size = left & 1 && sizes[unread.length];
    if (size && isIndexAt(bytes, at - 1)) {
      sizes[unread.length] = 0;
      if ((objects += indexedWeight - 1) > most) throw tooManyObjects(most);
      // An entry takes two bytes here and six in JSON, so this refuses nothing that fits the body as JSON.
      if ((indexedEntries += size) > most) throw tooManyObjects(most, "entries in maps with a number for a key");
    }
    if (type < 0x80 || type >= 0xe0) continue;
    const width = type < 0xc4 ? 0 : (widths[type - 0xc4] ?? 0);
    let length = type >= 0xc0 ? 0 : type & (type < 0xa0 ? 0x0f : 0x1f);
    for (let index = 0; index < width; index++) length = length * 256 + (bytes[at++] ?? 0);
    const isMap = (type >= 0x80 && type < 0x90) || type === 0xde || type === 0xdf;
    const isArray = (type >= 0x90 && type < 0xa0) || type === 0xdc || type === 0xdd;
    const isString = (type >= 0xa0 && type < 0xc0) || (type >= 0xd9 && type <= 0xdb);
    if (at + length > bytes.length) throw refusal(endsEarly);
    hasWideNumbers ||= type === 0xca || width === -8;
    const isBinary = type >= 0xc4 && type <= 0xc6;
    if ((isMap || isArray || isBinary) && ++objects > most) throw tooManyObjects(most);
    if (
      isString &&
      length > longestWholeString &&
      bytes[at] === 0xef &&
      bytes[at + 1] === 0xbb &&
      bytes[at + 2] === 0xbf
    )
      marked.push([at - width - 1, at, length]);
    if (isString) for (const end = at + length; at < end; at++) strings[at] = bytes[at] ?? 0;
    // An extension has a type byte after its length.
    else if (!isMap && !isArray) at += width < 0 ? -width : length + Number(type >= 0xc7 && type <= 0xc9);
    else if (unread.push(left) > depthLimit) throw tooDeep(depthLimit);
    else {
      left = isMap ? length * 2 : length;
      sizes[unread.length] = isMap ? length : 0;
    }
  }
  return { strings, marked, hasWideNumbers };
}

/** Gives each marked string a second U+FEFF, for the decoder to drop. */
function withSpareMarks(bytes: Uint8Array, marked: readonly Marked[]): Uint8Array {
  if (marked.length === 0) return bytes;
  const header = Uint8Array.of(0xdb, 0, 0, 0, 0, 0xef, 0xbb, 0xbf);
  const result = new Uint8Array(bytes.length + marked.length * header.length);
  let [from, size] = [0, 0];
  const add = (piece: Uint8Array): void => {
    result.set(piece, size);
    size += piece.length;
  };
  for (const [end, start, length] of marked) {
    new DataView(header.buffer).setUint32(1, length + 3);
    add(bytes.subarray(from, end));
    add(header);
    from = start;
  }
  add(bytes.subarray(from));
  return result.subarray(0, size);
}

/** The decoder makes up characters for bytes that are not UTF-8. */
function checkUtf8(strings: Uint8Array): void {
  try {
    decodeUtf8(strings);
  } catch {
    throw refusal("has a string that is not valid UTF-8");
  }
}

/** Stands before a key that the decoder must not set as an index, and before one that starts with it already. */
const keyMark = "\0";

/** A marked key is remembered, since a new text for each use would have to be hashed again. */
function keyName(key: unknown, markedKeys: Map<unknown, string>): string {
  if (typeof key !== "string" && typeof key !== "number" && typeof key !== "bigint")
    throw refusal("has a key that is neither a string nor a number");
  const name = String(key);
  if (!isNearIndex(name) && !name.startsWith(keyMark)) return name;
  const marked = keyMark + name;
  markedKeys.set(key, marked);
  return marked;
}

/**
 * Gives marked keys their `names` back, and leaves only what JSON could say, and binary data. An integer past 2^53
 * becomes decimal text, as a bigint is.
 */
function normalized(value: unknown, names: ReadonlyMap<string, string | number>): unknown {
  if (typeof value === "bigint") return Number.isSafeInteger(Number(value)) ? Number(value) : String(value);
  if (typeof value === "number" && !Number.isFinite(value)) throw refusal(`has ${value}; send a finite number, or nil`);
  if (typeof value !== "object" || value === null || value instanceof Uint8Array) return value;
  if (Array.isArray(value)) {
    for (let index = 0; index < value.length; index++) value[index] = normalized(value[index], names);
    return value;
  }
  const given = value as Values;
  let parts = given;
  for (const key in given) if (parts === given && key.startsWith(keyMark)) parts = newSparse();
  for (const key in given) {
    const item = given[key];
    const part = normalized(item, names);
    if (parts !== given) parts[names.get(key) ?? key] = part;
    else if (part !== item) given[key] = part;
  }
  return parts;
}

/** A timestamp becomes text as it is read, so that a body's dates are not all in memory twice. */
const extensionCodec: ExtensionCodecType<undefined> = {
  tryToEncode: () => null,
  decode(data, type) {
    if (type !== EXT_TIMESTAMP) throw refusal(`has the extension type ${type}; only timestamps are read`);
    if (data.length !== 4) return writeDate(decodeTimestampExtension(data)) ?? "";
    // Whole seconds are the shortest form, so a body holds the most of them.
    return writeTime(data.reduce((seconds, byte) => seconds * 256 + byte, 0) * 1000);
  },
};

export const msgpack: WireCodec = {
  mediaTypes: ["application/msgpack", "application/x-msgpack", "application/vnd.msgpack"],
  suffix: "msgpack",
  isBounded: true,

  decode(bytes, { limits }) {
    const { strings, marked, hasWideNumbers } = scan(bytes, limits?.depth ?? Infinity, limits?.objects ?? Infinity);
    // A client takes what its server sends, which may be half of a surrogate pair.
    if (limits) checkUtf8(strings);
    const markedKeys = new Map<unknown, string>();
    const mapKeyConverter = (key: unknown): string =>
      typeof key === "string" && key.charCodeAt(0) > 57 ? key : (markedKeys.get(key) ?? keyName(key, markedKeys));
    const value = decode(withSpareMarks(bytes, marked), { useBigInt64: true, extensionCodec, mapKeyConverter });
    const names = new Map(Array.from(markedKeys, ([key, marked]) => [marked, key as string | number]));
    return hasWideNumbers || names.size > 0 ? normalized(value, names) : value;
  },

  encode: (value) => encode(value, { ignoreUndefined: true, maxDepth: 1000 }),
};

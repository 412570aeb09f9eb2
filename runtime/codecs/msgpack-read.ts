// Reads MessagePack as the values that JSON could say, and binary data. The library's decoder is not for a peer's
// bytes: it reserves whatever a header announces, counts nothing, and makes up characters for bad UTF-8.
import { decodeTimestampExtension, EXT_TIMESTAMP } from "@msgpack/msgpack";
import { addedWeight } from "../costs.js";
import { ServiceError } from "../errors/service-error.js";
import type { BodyFacts } from "../wire/codec.js";
import { ObjectStack } from "../wire/hidden-classes.js";
import { tooDeep } from "../wire/json.js";
import { mostObjects, tooManyObjects } from "../wire/objects.js";
import { writeDate, writeTime } from "../wire/quick-dates.js";
import type { Values } from "../wire/values.js";

const refusal = (problem: string): ServiceError => new ServiceError("decode_payload", `body ${problem}`);
const malformed = (problem: string): ServiceError => refusal(`is not valid application/msgpack: ${problem}`);
const endsEarly = (): ServiceError => malformed("it ends within a value");

/** In bytes. A call of `TextDecoder` costs more than a loop over so few. */
const longestShort = 200;
const strictUtf8 = /* @__PURE__ */ new TextDecoder("utf-8", { fatal: true, ignoreBOM: true });
const lenientUtf8 = /* @__PURE__ */ new TextDecoder("utf-8", { ignoreBOM: true });

/** The lowest code point that needs each number of bytes after its first. */
const lowest = [0, 0x80, 0x800, 0x10000];

/** Undefined for what is not UTF-8. The encoder writes half of a surrogate pair as three bytes, which `takesHalves`. */
function shortText(bytes: Uint8Array, start: number, end: number, takesHalves: boolean): string | undefined {
  if (end - start === 1 && (bytes[start] as number) < 0x80) return String.fromCharCode(bytes[start] as number);
  const units: number[] = [];
  for (let at = start; at < end;) {
    let code = bytes[at++] as number;
    if (code >= 0x80) {
      const more = Math.clz32(~code << 24) - 1;
      if (more < 1 || more > 3 || at + more > end) return undefined;
      code &= 0x3f >> more;
      for (const last = at + more; at < last; at++) {
        if ((bytes[at] as number) >> 6 !== 2) return undefined;
        code = (code << 6) | ((bytes[at] as number) & 0x3f);
      }
      if (code < (lowest[more] as number) || code > 0x10ffff || (code >> 11 === 0x1b && !takesHalves)) return undefined;
    }
    if (code > 0xffff) units.push(0xd7c0 + (code >> 10), 0xdc00 | (code & 0x3ff));
    else units.push(code);
  }
  return String.fromCharCode(...units);
}

function finite(number: number): number {
  if (Number.isFinite(number)) return number;
  throw refusal(`has ${number}; send a finite number, or nil`);
}

/** An integer past 2^53 becomes decimal text, as a bigint is in JSON. */
function fromBigint(integer: bigint): number | string {
  return Number.isSafeInteger(Number(integer)) ? Number(integer) : String(integer);
}

class Reader {
  /** A collection that finds no instance of a class drops all code that was optimized for it. */
  static readonly kept = new Reader(new Uint8Array(), undefined);
  at = 0;
  readonly #bytes: Uint8Array;
  readonly #view: DataView;
  readonly #isClient: boolean;
  readonly #mostDepth: number;
  readonly #mostObjects: number;
  readonly #stack = new ObjectStack();
  #objects = 0;
  #costlyEntries = 0;
  /** How many items all arrays so far have announced. Each takes a byte at least. */
  #announced = 0;

  constructor(bytes: Uint8Array, limits: BodyFacts["limits"]) {
    this.#bytes = bytes;
    this.#view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    this.#isClient = limits === undefined;
    this.#mostDepth = limits?.depth ?? Infinity;
    this.#mostObjects = mostObjects(limits?.objects ?? Infinity, bytes.length);
  }

  value(depth: number): unknown {
    const type = this.#bytes[this.#skip(1)] as number;
    if (type < 0x80) return type;
    if (type < 0x90) return this.#map(type - 0x80, depth + 1);
    if (type < 0xa0) return this.#array(type - 0x90, depth + 1);
    if (type < 0xc0) return this.#string(type - 0xa0);
    if (type >= 0xe0) return type - 0x100;
    // In each range of types, the next one takes twice the bytes.
    if (type >= 0xde) return this.#map(this.#unsigned(2 << (type - 0xde)), depth + 1);
    if (type >= 0xdc) return this.#array(this.#unsigned(2 << (type - 0xdc)), depth + 1);
    if (type >= 0xd9) return this.#string(this.#unsigned(1 << (type - 0xd9)));
    if (type >= 0xd4) return this.#extension(1 << (type - 0xd4));
    if (type === 0xd3) return fromBigint(this.#view.getBigInt64(this.#skip(8)));
    if (type >= 0xd0) return this.#signed(1 << (type - 0xd0));
    if (type === 0xcf) return fromBigint(this.#view.getBigUint64(this.#skip(8)));
    if (type >= 0xcc) return this.#unsigned(1 << (type - 0xcc));
    if (type === 0xcb) return finite(this.#view.getFloat64(this.#skip(8)));
    if (type === 0xca) return finite(this.#view.getFloat32(this.#skip(4)));
    if (type >= 0xc7) return this.#extension(this.#unsigned(1 << (type - 0xc7)));
    if (type >= 0xc4) return this.#binary(this.#unsigned(1 << (type - 0xc4)));
    if (type === 0xc1) throw malformed("no value starts with the byte 0xc1");
    return type === 0xc0 ? null : type === 0xc3;
  }

  /** Gives the place of the bytes that it skips. */
  #skip(length: number): number {
    if ((this.at += length) > this.#bytes.length) throw endsEarly();
    return this.at - length;
  }

  #unsigned(width: number): number {
    const at = this.#skip(width);
    return width === 1 ? this.#view.getUint8(at) : width === 2 ? this.#view.getUint16(at) : this.#view.getUint32(at);
  }

  #signed(width: number): number {
    return (this.#unsigned(width) << (32 - width * 8)) >> (32 - width * 8);
  }

  #count(objects: number): void {
    if ((this.#objects += objects) > this.#mostObjects) throw tooManyObjects(this.#mostObjects);
  }

  #enter(depth: number): void {
    if (depth > this.#mostDepth) throw tooDeep(this.#mostDepth);
    this.#count(1);
  }

  #string(length: number): string {
    const start = this.#skip(length);
    const short = length <= longestShort ? shortText(this.#bytes, start, this.at, this.#isClient) : undefined;
    try {
      return short ?? (this.#isClient ? lenientUtf8 : strictUtf8).decode(this.#bytes.subarray(start, this.at));
    } catch {
      throw refusal("has a string that is not valid UTF-8");
    }
  }

  #binary(length: number): Uint8Array {
    this.#count(1);
    return this.#bytes.subarray(this.#skip(length), this.at);
  }

  /** A timestamp becomes text. One out of range is left empty, for the validator to refuse at its path. */
  #extension(length: number): string {
    const type = this.#signed(1);
    if (type !== EXT_TIMESTAMP) throw refusal(`has the extension type ${type}; only timestamps are read`);
    // Whole seconds are the shortest form, so a body holds the most of them.
    if (length === 4) return writeTime(this.#unsigned(4) * 1000) ?? "";
    if (length !== 8 && length !== 12) throw malformed(`a timestamp has 4, 8 or 12 bytes, not ${length}`);
    return writeDate(decodeTimestampExtension(this.#bytes.subarray(this.#skip(length), this.at))) ?? "";
  }

  #array(size: number, depth: number): unknown[] {
    this.#enter(depth);
    if ((this.#announced += size) > this.#bytes.length) throw endsEarly();
    const items = new Array<unknown>(size);
    for (let index = 0; index < size; index++) items[index] = this.value(depth);
    return items;
  }

  #key(depth: number): string {
    const key = this.value(depth);
    if (typeof key === "string" || typeof key === "number") return String(key);
    throw refusal("has a key that is neither a string nor a number");
  }

  #map(size: number, depth: number): Values {
    this.#enter(depth);
    if (size === 0) return {};
    const start = this.#stack.size;
    for (let left = size; left > 0; left--) this.#stack.push(this.#key(depth), this.value(depth));
    const map = this.#stack.pop(start);
    const { hadIndex, wasRare } = this.#stack;
    this.#count(addedWeight(hadIndex, wasRare));
    // An entry takes two bytes here and six in JSON, so this refuses nothing that fits the body as JSON.
    if ((hadIndex || wasRare) && (this.#costlyEntries += size) > this.#mostObjects)
      throw tooManyObjects(
        this.#mostObjects,
        "entries in maps where a key is a number or few others have the same keys",
      );
    return map;
  }
}

/** A client has no `limits`, and takes what its server sends. */
export function readMsgpack(bytes: Uint8Array, limits: BodyFacts["limits"]): unknown {
  const reader = new Reader(bytes, limits);
  const value = reader.value(0);
  if (reader.at < bytes.length) throw malformed("bytes follow the value");
  return value;
}

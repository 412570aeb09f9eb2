// The bytes of `scalars.ts` for a server, where one body may hold 175,000 short ones. A call of `atob` or `btoa` costs
// more than a loop over so few.
import { readBytes as readAny, writeBytes as writeAny } from "./scalars.js";

/** In bytes. The engine keeps a longer text as a tree of its pieces. */
const longestShort = 9;
const alphabet = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";

/** The character code for the lowest six bits. */
const code = (bits: number): number => alphabet.charCodeAt(bits & 63);

export function writeBytes(bytes: Uint8Array): string {
  if (bytes.length > longestShort) return writeAny(bytes);
  let text = "";
  for (let at = 0; at < bytes.length; at += 3) {
    const left = bytes.length - at;
    const bits = ((bytes[at] ?? 0) << 16) | ((bytes[at + 1] ?? 0) << 8) | (bytes[at + 2] ?? 0);
    text += String.fromCharCode(
      code(bits >> 18),
      code(bits >> 12),
      left > 1 ? code(bits >> 6) : 61,
      left > 2 ? code(bits) : 61,
    );
  }
  return text;
}

const sixBits = /* @__PURE__ */ Int8Array.from({ length: 128 }, (_, at) => alphabet.indexOf(String.fromCharCode(at)));

const newBytes = (length: number): Uint8Array => new Uint8Array(length);

/** `roomFor` gives the array to fill with a short value. */
export function readBytes(value: unknown, roomFor = newBytes): Uint8Array | undefined {
  if (typeof value !== "string" || value.length > (longestShort / 3) * 4 || value.length % 4 !== 0)
    return readAny(value);
  const end = value.length - (value.endsWith("==") ? 2 : value.endsWith("=") ? 1 : 0);
  const bytes = roomFor((end * 6) >> 3);
  for (let at = 0, bits = 0; at < end; at++) {
    const more = sixBits[value.charCodeAt(at)] ?? -1;
    if (more < 0) return undefined;
    bits = (bits << 6) | more;
    // Each character but the first of four ends a byte.
    if (at % 4 > 0) bytes[(((at + 1) * 6) >> 3) - 1] = bits >> (6 - (at % 4) * 2);
  }
  return bytes;
}

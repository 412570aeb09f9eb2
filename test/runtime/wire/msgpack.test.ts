// goats reads MessagePack itself, so the library judges it.
import { decode, encode } from "@msgpack/msgpack";
import fc from "fast-check";
import { expect, test } from "vitest";
import { readMsgpack } from "../../../runtime/codecs/msgpack-read.js";
import { runs } from "../../support/random/dice.js";

const limits = { depth: 64, queryParameters: 0 };
const read = (hex: string) => readMsgpack(Buffer.from(hex, "hex"), limits);

test("any value that the library writes is read as the library reads it", () => {
  const integers = fc.tuple(fc.integer({ min: -2, max: 2 }), fc.nat(52), fc.constantFrom(1, -1));
  const leaf = fc.oneof(
    integers.map(([near, bits, sign]) => sign * 2 ** bits + near),
    fc.double({ noNaN: true, min: -1e30, max: 1e30 }),
    fc.string({ unit: "binary", maxLength: 150, size: "max" }).map((text) => `a${text}`),
    fc.uint8Array({ maxLength: 300, size: "max" }),
    fc.constantFrom(null, true, false, ""),
  );
  const key = fc.oneof(fc.string({ unit: "binary" }), fc.nat(2000).map(String)).filter((name) => name !== "__proto__");
  const check = (value: unknown, forceFloat32: boolean) => {
    const bytes = encode(value, { forceFloat32 });
    expect(readMsgpack(bytes, limits)).toEqual(decode(bytes));
  };
  const any = fc.oneof(leaf, fc.array(leaf, { maxLength: 20, size: "max" }));
  fc.assert(fc.property(fc.oneof(any, fc.dictionary(key, any, { maxKeys: 20 })), fc.boolean(), check), runs(400));
});

test("so are values whose lengths take four bytes", () => {
  const list = Array.from({ length: 2 ** 16 }, (_, at) => at);
  const value = [list, "é".repeat(2 ** 16), new Uint8Array(2 ** 16), Object.fromEntries(list.map((n) => [`k${n}`, n]))];
  expect(JSON.stringify(readMsgpack(encode(value), limits))).toBe(JSON.stringify(value));
});

test("a string is taken where TextDecoder takes it", () => {
  const edges = [
    0, 0x7f, 0x80, 0x8f, 0x90, 0x9f, 0xa0, 0xbf, 0xc1, 0xc2, 0xdf, 0xe0, 0xed, 0xef, 0xf0, 0xf4, 0xf5, 0xff,
  ];
  const longer = (texts: number[][]) => texts.flatMap((text) => edges.map((last) => [...text, last]));
  const texts = [[], [0xf0], [0xf4], [0xf8]].flatMap((start) => longer(longer(longer([start]))));
  const decoder = new TextDecoder("utf-8", { fatal: true, ignoreBOM: true });
  const attempt = (work: () => unknown) => {
    try {
      return work();
    } catch {
      return undefined;
    }
  };
  const differs = (text: number[]) =>
    attempt(() => readMsgpack(Uint8Array.of(0xa0 + text.length, ...text), limits)) !==
    attempt(() => decoder.decode(Uint8Array.from(text)));
  expect(texts.filter(differs)).toEqual([]);
});

test("a client takes half of a surrogate pair, which a server may write", () => {
  expect(readMsgpack(encode(["a\ud800", "\udc00"]), undefined)).toEqual(["a\ud800", "\udc00"]);
});

test("an integer past 2^53 is its text", () => {
  expect(read("92cfffffffffffffffffd38000000000000000")).toEqual([String(2n ** 64n - 1n), String(-(2n ** 63n))]);
});

test("__proto__ is a key like any other, as in JSON", () => {
  const value = read(`81a9${Buffer.from("__proto__").toString("hex")}81a16101`);
  expect([JSON.stringify(value), Object.getPrototypeOf(value)]).toEqual(['{"__proto__":{"a":1}}', Object.prototype]);
});

test.each([
  ["c1", "no value starts with the byte 0xc1"],
  ["0101", "bytes follow the value"],
  ["d5ff0000", "a timestamp has 4, 8 or 12 bytes, not 2"],
  ["ddffffffff", "it ends within a value"],
  ["dfffffffff", "it ends within a value"],
  [`${"dc0100".repeat(60)}${"00".repeat(256)}`, "it ends within a value"],
  ["91".repeat(65), "limits.depth"],
])("%s is refused with its cause", (hex, cause) => expect(() => read(hex)).toThrow(cause));

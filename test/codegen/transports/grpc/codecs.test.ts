import { join } from "node:path";
import { expect, test } from "vitest";
import * as z from "zod";
import { resolve } from "../../../../codegen/resolve/resolve.js";
import { generateInto } from "../../../support/build.js";
import { compile } from "../../../support/compile.js";
import { withMethod } from "../../resolve/designs.js";
import { everything } from "./everything.js";

const { dir } = await generateInto(everything);
const { protobuf } = await import(join(dir, "protobuf.ts"));
const storage = (name: string) => protobuf.methods[`/cellar.v1.StorageService/${name}`];
const bytesOf = (hex: string) => Buffer.from(hex.replaceAll(" ", ""), "hex");
const hexOf = (bytes: Uint8Array) => Buffer.from(bytes).toString("hex");
const mix = storage("Mix").request;
const roundTrip = (codec, value: unknown, depth = 64) => codec.decode(codec.encode(value), depth);
const bottle = {
  id: "a",
  vintage: 0,
  color: "rosé",
  winery: { name: "" },
  tags: [],
  note: null,
  addedAt: new Date(-1),
};

test.each([
  {},
  { price: null },
  { price: 0 },
  { ratings: [] },
  { ratings: [0.1, 3.4028234663852886e38] },
  { note: "" },
])("absent, null, empty and zero stay apart: %o", (fields) =>
  expect(roundTrip(storage("Add").request, { ...bottle, ...fields })).toEqual({ ...bottle, ...fields }),
);

test.each([
  ["an empty message has no field", "", {}],
  [
    "unknown fields of each wire type are skipped",
    "0801 110000000000000000 1a0161 2500000000 2b08012c a80105",
    { count: 5 },
  ],
  ["an enum's zero is absent", "d00100", { color: undefined }],
  ["a newer enum value is none of ours", "d00107", { color: "unknown(7)" }],
  ["an integer past 2^53 stays unsafe", "a801 8180808080808010", { count: 2 ** 53 }],
  ["a list may be packed or not", "da0108 0a06 0801 0a020203", { grid: [[1, 2, 3]] }],
  ["a message sent twice is merged", "da0104 0a020801 da0104 0a020802", { grid: [[1], [2]] }],
  ["a map's entry may leave out its zeros", "e20102 0a00", { byYear: { 0: [] } }],
  ["__proto__ is no key", "820211 120f 0a095f5f70726f746f5f5f 12022a00", { loose: {} }],
])("%s", (_, hex, value) => expect(mix.decode(bytesOf(hex), 64)).toEqual(value));

test.each([
  ["a801", "cut short"],
  ["c20105 61", "cut short"],
  ["da01ffffffff0f", "cut short"],
  ["c20101 ff", "not UTF-8"],
  ["00", "the number 0"],
  ["0f", "not valid protobuf"],
  ["0b".repeat(100_000), "not valid protobuf"],
  ["ea0101 10 01", "past the end"],
  ["fa0109 11000000000000f87f", "not finite"],
])("bad bytes are a ProtobufError, case %#", (hex, text) => {
  expect(() => mix.decode(bytesOf(hex), 64)).toThrow(
    expect.objectContaining({ name: "ProtobufError", message: expect.stringContaining(text) }),
  );
});

test("depth is counted as in JSON", () => {
  const tree = (levels: number) => (levels === 0 ? { children: [] } : { children: [tree(levels - 1)] });
  expect(roundTrip(storage("Grow").request, tree(31))).toEqual(tree(31));
  expect(() => roundTrip(storage("Grow").request, tree(32))).toThrow("limits.depth");
  const lists = (levels: number) => ({ anything: JSON.parse("[".repeat(levels) + "]".repeat(levels)) });
  expect(roundTrip(mix, lists(63))).toEqual(lists(63));
  expect(() => roundTrip(mix, lists(64))).toThrow("limits.depth");
});

test.each([
  [{ small: 2 ** 31 }, ["small"], "an integer from -2147483648 to 2147483647"],
  [{ big: String(2n ** 63n) }, ["big"], "a signed 64-bit integer"],
  [{ grid: [[1], [2, "3"]] }, ["grid", 1, 1], "an integer"],
  [{ byYear: { 1: [null] } }, ["byYear", "1", 0], "a string"],
  [{ color: "blue" }, ["color"], "one of the enum's values"],
  [{ either: true }, ["either"], "one of the union's members"],
  [{ anything: { a: [1n] } }, ["anything", "a", 0], "JSON can hold"],
])("a value that does not fit is refused with its path, case %#", (value, path, text) => {
  expect(() => mix.encode(value)).toThrow(expect.objectContaining({ path, message: expect.stringContaining(text) }));
  expect(hexOf(mix.encode({ count: 1 }))).toBe("a80101");
});

test("an unknown value is written as JSON would write it, and a cycle is refused", () => {
  const anything = { at: new Date(0), gone: undefined, list: [undefined, NaN] };
  expect(roundTrip(mix, { anything }).anything).toStrictEqual(JSON.parse(JSON.stringify(anything)));
  expect(() => mix.encode({ anything: Object.assign(anything, { self: anything }) })).toThrow("holds itself");
});

test("a union takes the member that holds the value, without trying every combination", () => {
  const chain = Array.from({ length: 60 }).reduce((next) => ({ next, count: 2 ** 40 }), { count: 1 });
  expect(roundTrip(storage("Grow").response, chain)).toEqual(chain);
});

test("a newer member of a union is not taken for an absent one", () => {
  expect(storage("Watch").response.decode(bytesOf("0a02 1a00"), 64)).toEqual({ type: "unknown(3)" });
  expect(typeof mix.decode(bytesOf("f20102 4801"), 64).either).toBe("symbol");
});

test("an open object that comes in many parts is merged in place, and so in linear time", () => {
  const parts = Array.from({ length: 40_000 }, (_, index) => mix.encode({ loose: { [`k${index}`]: index } }));
  const { loose } = mix.decode(Buffer.concat([...parts, mix.encode({ loose: { name: "a" } })]), 64);
  expect([Object.keys(loose).length, loose.k7, loose.name]).toEqual([40_001, 7, "a"]);
});

test("an enum's value that was removed still arrives as itself, and is not sent", async () => {
  const sending = (...values: string[]) => withMethod({ payload: z.array(z.enum(values)), grpc: true });
  const { lock } = resolve(sending("red", "(pink)", "white")).api!.protobuf!;
  const later = await generateInto(sending("red"), { lock });
  const { request } = (await import(join(later.dir, "protobuf.ts"))).protobuf.methods["/test.v1.SService/M"];
  expect(request.decode(bytesOf("0a03 010203"), 64, true)).toEqual(["red", "(pink)", "white"]);
  expect(() => request.encode(["white"])).toThrow("one of the enum's values");
  expect(await compile(later.dir)).toEqual([]);
});

test("the tag of an open member is not among its other keys", async () => {
  const payload = z.discriminatedUnion("kind", [z.object({ kind: z.literal("counts") }).catchall(z.int())]);
  const open = await generateInto(withMethod({ payload, grpc: true }));
  const { request } = (await import(join(open.dir, "protobuf.ts"))).protobuf.methods["/test.v1.SService/M"];
  expect(roundTrip(request, { kind: "counts", a: 1 })).toEqual({ kind: "counts", a: 1 });
});

test("views, frames, details and empty messages", () => {
  const tiny = { view: "tiny", value: { id: "a" } };
  expect(roundTrip(storage("Show").response, tiny)).toEqual(tiny);
  expect(hexOf(storage("Watch").request.encode({ payload: { since: 1 } }))).toBe("0a020801");
  expect(roundTrip(storage("Watch").request, { message: "" })).toEqual({ message: "" });
  const detail = storage("Show").details.not_found;
  expect([detail.typeName, roundTrip(detail, { id: "a" })]).toEqual(["cellar.v1.NotFoundError", { id: "a" }]);
  expect(roundTrip(storage("Ping").request, undefined)).toBeUndefined();
});

test("Goa's style has zigzag integers, zeros that are not sent, and one message for all views", () => {
  const { request, response } = protobuf.methods["/calc.Calc/Multiply"];
  expect(request.decode(bytesOf("1003"), 64)).toEqual({ a: 0, b: -2 });
  expect(hexOf(response.encode(6))).toBe("080c");
  expect(response.decode(bytesOf(""), 64)).toBe(0);
  const listed = roundTrip(protobuf.methods["/calc.Calc/List"].response, {
    view: "tiny",
    value: [{ id: "a", rank: 1 }],
  });
  expect(listed).toMatchObject({ value: [{ id: "a", rank: 1, vintage: 0, tags: [] }] });
});

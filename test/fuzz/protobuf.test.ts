import { join } from "node:path";
import { expect, test } from "vitest";
import { everything } from "../codegen/transports/grpc/everything.js";
import { generateInto } from "../support/build.js";
import { bytesOf, damaged, fuzz, leak } from "./mutations.js";

const { dir } = await generateInto(everything);
const { protobuf } = await import(join(dir, "protobuf.ts"));
const codecs = (name: string) => protobuf.methods[`/cellar.v1.StorageService/${name}`];

const winery = { name: "Ré" };
const bottle = {
  id: "a",
  vintage: -1,
  color: "red",
  winery,
  tags: ["x"],
  ratings: [1.5],
  note: null,
  price: null,
  addedAt: new Date(1),
};
const mixed = [
  { count: 2 ** 40, big: "-1", data: "YQ==", grid: [[1, 2], []], byYear: { 7: ["a"] }, pair: ["a", 1], either: winery },
  { anything: { toString: [null, 1, { a: true }] }, loose: { name: "a", constructor: { b: [] } }, either: "a" },
];

test.each([
  ["every kind of field", codecs("Mix").request, mixed],
  [
    "a tagged union",
    codecs("Watch").response,
    [
      { type: "added", bottle },
      { type: "removed", id: "a" },
    ],
  ],
  ["a recursive union", codecs("Grow").response, [{ count: 1, next: { count: 2 ** 40, next: { count: 0 } } }]],
])("damaged bytes of %s give a value or a ProtobufError", async (_, codec, values) => {
  const seeds = values.map((value) => Buffer.from(codec.encode(value)).toString("latin1"));
  const outcomes = await fuzz(damaged(seeds), 1500, async (text) => {
    try {
      codec.decode(bytesOf(text), 8);
      return "a value";
    } catch (error) {
      // The codec wraps whatever is thrown, so a slip of its own would show only in the cause.
      expect(`${error.message} ${error.cause?.message}`).not.toMatch(leak);
      return error.name;
    }
  });
  expect(outcomes).toEqual(new Set(["a value", "ProtobufError"]));
});

import fc from "fast-check";
import { expect, test } from "vitest";
import { parseVariedJson } from "../../../runtime/wire/json-varied.js";
import { parseJson } from "../../../runtime/wire/json.js";
import { heldBytes } from "../../support/memory.js";
import { runs } from "../../support/random/dice.js";

/** With the order of its keys, which `toEqual` does not see. */
function outcome(parse: (text: string) => unknown, text: string) {
  try {
    const value = parse(text);
    return [value, JSON.stringify(value)];
  } catch {
    return "refused";
  }
}

const expectSame = (text: string) =>
  expect(outcome(parseVariedJson, text), text).toStrictEqual(outcome(JSON.parse, text));

test("any JSON is read as JSON.parse reads it, and damaged JSON is refused where that refuses it", () => {
  const damage = fc.constantFrom("", ...'{}[]:,"\\ \n\t\0-+.eE01tn\u00a0\ufeff');
  const check = (value: unknown, indent: number, at: number, cut: number, added: string) => {
    const text = JSON.stringify(value, null, indent);
    expectSame(text);
    expectSame(text.slice(0, at % text.length) + added + text.slice((at % text.length) + cut));
  };
  fc.assert(
    fc.property(fc.jsonValue({ stringUnit: "binary" }), fc.nat(1), fc.nat(), fc.nat(1), damage, check),
    runs(3000),
  );
});

test.each([
  '{"__proto__":{"a":1},"constructor":2}',
  '{"b":1,"a":2,"b":3,"1000":4,"7":5,"1073741824":6}',
  String.raw`{"\u005f_proto__":1,"\u0031\u0030":2,"":"\ud800\/"}`,
  "[-0,1e999,1E-7,0.10,12345678901234567890]",
  ...["", "01", "1.", "-", "tru", "nullx", "[1,]", '{"a":1,}', '{"a",1}', '["a":1]', '"\\', '"\\x"', '"\t"', "{1:1}"],
])("so is %s", expectSame);

const own = (count: number, more = "") =>
  `[${Array.from({ length: count }, (_, at) => `{"k${at}":${at}${more}}`).join()}]`;

test("objects with rare lists of keys are plain, and keep their keys' order", () => {
  const text = own(6000, ',"b":[],"a":{"__proto__":1},"1000":"x"');
  expect(outcome((json) => parseJson(json, 64), text)).toStrictEqual(outcome(JSON.parse, text));
});

test("a list that comes late is common once it has come often", () => {
  const text = own(128).replace(/]$/, `${',{"id":1}'.repeat(5000)}]`);
  expect(parseJson(text, 64, 1 + 128 + 5000 + 250 * 3)).toHaveLength(5128);
  expect(() => parseJson(text, 64, 128 + 5000 + 250 * 3)).toThrow("few others have the same keys");
});

test("digits that are no number make a list of keys too", () => {
  expect(() => parseJson(own(200).replaceAll('"k', '"0'), 64, 400 + 128 * 2)).toThrow("limits.objects");
  expect(parseJson(own(200).replaceAll('"k', '"1'), 64, 601)).toHaveLength(200);
});

test("rare lists count under a raised limit on depth too", () => {
  expect(() => parseJson(own(2000), 10_000, 6003)).toThrow("limits.objects");
});

test("they may nest as deeply as a raised limit allows", () => {
  const text = `[${own(6000)},${"[".repeat(10_000)}${"]".repeat(10_000)}]`;
  expect(parseJson(text, 10_001)).toHaveLength(2);
});

test("a mistake among them is named with its place", () => {
  expect(() => parseJson(own(6000).replace(":5999", ":NaN"), 64)).toThrow(/at position \d+ .*JSON has no NaN/);
});

test("they take no hidden class for each key", async () => {
  const text = own(1500, Array.from({ length: 60 }, (_, at) => `,"f${at}":0`).join(""));
  const before = await heldBytes();
  const value = parseJson(text, 64) as unknown[];
  expect(((await heldBytes()) - before) / value.length).toBeLessThan(5000);
});

test("a string that a service keeps does not hold the body", async () => {
  const before = await heldBytes();
  const kept = Array.from({ length: 20 }, (_, at) => parseVariedJson(`"a text of some length"`.padEnd(1e6 + at)));
  expect(((await heldBytes()) - before) / kept.length).toBeLessThan(250_000);
});

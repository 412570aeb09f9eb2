import { expect, test } from "vitest";
import { json, object, ref } from "../import/round-trip.js";
import { diffOfDocuments } from "./changes.js";

const string = { type: "string" };
const integer = { type: "integer" };
const list = (items: object) => ({ type: "array", items });
const post = (operation: object, schemas = {}) => ({ paths: { "/a": { post: operation } }, components: { schemas } });
const request = (schema: object) => post({ requestBody: json(schema) });
const response = (schema: object, schemas = {}) => post({ responses: { 200: json(schema) } }, schemas);
const query = (schema: object, more = {}) => post({ parameters: [{ name: "q", in: "query", schema, ...more }] });
const tagged = (...kinds: string[]) => kinds.map((kind) => object({ kind: { const: kind } }, "kind"));
const overlapping = [object({ a: string }), object({ b: string })];
const ranges = [
  { ...integer, maximum: 1 },
  { ...integer, minimum: 2 },
];
const pets = (lives: object) =>
  response(ref("Pet"), {
    Pet: { ...object({ kind: string }, "kind"), discriminator: { propertyName: "kind", mapping: { cat: "Cat" } } },
    Cat: { allOf: [ref("Pet"), object({ lives })] },
  });

test.each([
  [
    "anyOf becomes oneOf of overlapping members",
    request({ anyOf: overlapping }),
    request({ oneOf: overlapping }),
    "breaking",
  ],
  [
    "anyOf becomes oneOf of tagged members",
    request({ anyOf: tagged("a", "b") }),
    request({ oneOf: tagged("a", "b") }),
    undefined,
  ],
  ["anyOf becomes oneOf of separate ranges", request({ anyOf: ranges }), request({ oneOf: ranges }), undefined],
  [
    "oneOf gains an overlapping member",
    request({ oneOf: [integer] }),
    request({ oneOf: [integer, { type: "number" }] }),
    "breaking",
  ],
  ["a response's constant is replaced", response({ const: "a" }), response({ const: "b" }), "breaking"],
  ["a response's enum gains a value", response({ const: "a" }), response({ enum: ["a", "b"] }), "risky"],
  [
    "a response's member is replaced",
    response({ oneOf: tagged("a", "b") }),
    response({ oneOf: tagged("a", "c") }),
    "breaking",
  ],
  [
    "a response's union gains a member",
    response({ oneOf: tagged("a", "b") }),
    response({ oneOf: tagged("a", "b", "c") }),
    "risky",
  ],
  ["a query's string becomes a list", query(string), query(list(string)), "safe"],
  ["a query's string becomes a list of integers", query(string), query(list(integer)), "breaking"],
  ["a query's string becomes a list with commas", query(string), query(list(string), { explode: false }), "risky"],
  ["a query's list becomes a string", query(list(string)), query(string), "breaking"],
  [
    "a request's pattern is emptied",
    request({ ...string, pattern: "^a" }),
    request({ ...string, pattern: "" }),
    "safe",
  ],
  [
    "a pattern changes its dialect",
    request({ ...string, pattern: "\\Aa" }),
    request({ ...string, pattern: "^a" }),
    undefined,
  ],
  ["a bound gets a type", request({ maxLength: 5 }), request({ ...string, maxLength: 5 }), "breaking"],
  ["a subtype's field changes", pets(integer), pets(string), "breaking"],
])("%s", (_, before, after, worst) => {
  const levels = diffOfDocuments(before, after).map(({ level }) => level as string);
  expect(["breaking", "risky", "safe"].find((level) => levels.includes(level))).toBe(worst);
});

import { Ajv2020 } from "ajv/dist/2020.js";
import { noopLogger } from "goats/log";
import { expect, test } from "vitest";
import { build } from "../../support/build.js";
import { post } from "../../support/lab.js";
import { documentOf, json, object, opened, ref, roundTrip } from "./round-trip.js";

const string = { type: "string" };
const done = { 204: { description: "Done" } };
const taking = (schema, more = {}) => ({ requestBody: { required: true, ...json(schema) }, responses: done, ...more });
const giving = (content) => ({ responses: { 200: { description: "Lines", content } } });
const inQuery = { parameters: [{ name: "q", in: "query", schema: string }] };
const cases = [
  [taking({ type: "array", items: string, uniqueItems: true }), "z.array(z.string()).check(uniqueItems())"],
  [taking({ type: "object", additionalProperties: string, maxProperties: 5 }), "z.string()).check(maxProperties(5))"],
  [taking({ allOf: [ref("Row"), { minProperties: 2 }] }, inQuery), ".check(minProperties(2))"],
  [taking({ oneOf: [object({ a: string }, "a"), object({ b: string }, "b")] }), "z.xor(["],
  [giving({ "application/jsonl": { schema: ref("Row") } }), 'stream: "jsonl"'],
  [giving({ "application/x-ndjson": { itemSchema: ref("Row") } }), 'contentType: "application/x-ndjson"'],
] as const;

test("unique items, counts of keys, oneOf and JSON Lines come in whole, and survive a second import", async () => {
  const paths = Object.fromEntries(cases.map(([post], index) => [`/a${index}`, { post }]));
  const { source, operations, generated } = await roundTrip(
    opened({ paths, components: { schemas: { Row: object({ a: string }) } } }),
  );
  expect(operations.flatMap(({ notes }) => notes).filter(({ kind }) => kind === "contract")).toEqual([]);
  const again = await roundTrip(documentOf(generated));
  for (const [, code] of cases)
    expect([source, again.source]).toEqual([expect.stringContaining(code), expect.stringContaining(code)]);
});

test.each([
  [[object({ a: string }, "a"), object({ a: string }, "a"), object({ a: string, b: string }, "a", "b")], false],
  [[object({ a: string, n: string }), object({ b: string, n: string })], false],
  [[object({ a: string, n: string }), object({ b: string, n: { type: "integer" } })], true],
  [[object({ a: string }, "a"), object({ a: string, b: string }, "a", "b")], true],
  [[{ type: "integer" }, { type: "number" }], true],
])("a oneOf stays exclusive only where some member has a value of its own: %#", async (oneOf, isWhole) => {
  const body = object({ value: { oneOf } }, "value");
  const paths = { "/a": { post: taking(body), put: giving({ "application/json": { schema: body } }) } };
  const { source, operations } = await roundTrip(opened({ paths }));
  expect(operations.map((each) => each.isWhole)).toEqual([isWhole, isWhole]);
  expect(source.includes("z.xor(")).toBe(isWhole);
});

const neither = { oneOf: [object({ a: string }), object({ b: string })] };

test.each([
  [object({ value: neither }), true],
  [object({ value: neither }, "value"), false],
  [{ allOf: [object({ value: neither }), { required: ["value"] }] }, false],
  [object({ value: { allOf: [neither, object({ c: string })] } }), false],
  [neither, false],
  [{ ...object({ id: string, value: neither }), minProperties: 2, additionalProperties: false }, false],
  [{ allOf: [object({ value: neither }), { minProperties: 1 }] }, false],
  [{ type: "array", minItems: 2, uniqueItems: true, items: object({ value: neither }) }, false],
  [{ ...object({ value: neither }), examples: [{ value: { a: "x" } }] }, true],
  [object({ value: { ...neither, examples: [{ a: "x" }] } }), true],
])(
  "a response keeps a oneOf that refuses all its members only where it may be left out: %#",
  async (schema, isWhole) => {
    const paths = { "/a": { put: giving({ "application/json": { schema } }) } };
    const { source, operations, notes, generated } = await roundTrip(opened({ paths }));
    expect([operations[0]!.isWhole, source.includes("z.xor(")]).toEqual([isWhole, isWhole]);
    expect(
      notes.filter(({ message }) => /lies within|would fit another/.test(message)).map(({ kind }) => kind),
    ).toContain(isWhole ? "documentation" : "contract");
    if (isWhole) expect(JSON.stringify(documentOf(generated).root.value)).toContain('"example":{}');
  },
);

test("one of several bodies is no field that may be left out", async () => {
  const paths = {
    "/a": { put: giving({ "application/json": { schema: neither }, "text/plain": { schema: string } }) },
  };
  const { source, operations } = await roundTrip(opened({ paths }));
  expect([operations[0]!.isWhole, source.includes("z.xor(")]).toEqual([false, false]);
});

test("an example that fits two members of a oneOf is left out, with a note", async () => {
  const oneOf = [object({ a: string }, "a"), object({ b: string }, "b"), object({ a: string, c: string }, "a", "c")];
  const schema = { oneOf, examples: [{ a: "both", c: "" }, { b: "one" }] };
  const { source, notes } = await roundTrip(
    opened({ paths: { "/a": { put: giving({ "application/json": { schema } }) } } }),
  );
  expect([source.includes('"both"'), source.includes('"one"')]).toEqual([false, true]);
  expect(notes.filter(({ message }) => message.includes("example")).map(({ place }) => place.at(-1))).toEqual(["0"]);
});

test("a service can send just the values that Ajv takes for such a oneOf, and they arrive whole", async () => {
  const schema = object({ value: neither });
  const { source } = await roundTrip(opened({ paths: { "/a": { put: giving({ "application/json": { schema } }) } } }));
  const built = await build(source);
  const isValid = new Ajv2020().compile(schema);
  for (const value of [{ a: "x" }, {}, { a: "x", b: "y" }, { a: "x", b: 5 }, { a: 5 }, { a: 5, b: 5 }]) {
    const services = { a: new Proxy({}, { get: () => () => ({ value }) }) };
    const response = await built
      .createServer({ services, validateResults: true, log: noopLogger })
      .fetch("/a", { method: "PUT" });
    expect(response.ok ? await response.json() : response.status).toEqual(isValid({ value }) ? { value } : 500);
  }
});

test("a oneOf that lists a member twice is a difference, also where a tag tells the others apart", async () => {
  const [Cat, Dog] = ["cat", "dog"].map((kind) => object({ kind: { enum: [kind] } }, "kind"));
  const schema = { oneOf: ["Cat", "Dog", "Dog"].map(ref) };
  const paths = { "/a": { put: giving({ "application/json": { schema } }) } };
  const { operations } = await roundTrip(opened({ paths, components: { schemas: { Cat, Dog } } }));
  expect(operations[0]!.isWhole).toBe(false);
});

test("a field that each member has a default for is no tag, so a request may leave it out", async () => {
  const anyOf = ["a", "b"].map((kind) => object({ kind: { ...string, enum: [kind], default: kind } }));
  const { source } = await roundTrip(opened({ paths: { "/a": { post: taking(object({ value: { anyOf } })) } } }));
  const server = (await build(source)).createServer({ services: { a: new Proxy({}, { get: () => () => undefined }) } });
  expect((await server.fetch("/a", post({ value: {} }))).ok).toBe(true);
});

test("a parent whose only field is read-only has subtypes in a request too", async () => {
  const Pet = { ...object({ kind: { ...string, readOnly: true } }), discriminator: { propertyName: "kind" } };
  const Cat = { allOf: [ref("Pet")], properties: { name: string } };
  const paths = { "/a": { post: taking(ref("Pet")), put: giving({ "application/json": { schema: ref("Pet") } }) } };
  const { operations, generated } = await roundTrip(opened({ paths, components: { schemas: { Pet, Cat } } }));
  expect(operations.map(({ isWhole }) => isWhole)).toEqual([true, true]);
  expect(JSON.stringify(documentOf(generated).root.value)).toContain("AnyPetRequest");
});

test("a key in a header that no request could have gets a stand-in, and a note", async () => {
  const components = { securitySchemes: { key: { type: "apiKey", in: "header", name: "API Key" } } };
  const paths = { "/a": { post: taking(string) } };
  const { operations, source } = await roundTrip(opened({ paths, components, security: [{ key: [] }] }));
  expect([operations[0]!.isWhole, source.includes('header: "Authorization"')]).toEqual([false, true]);
});

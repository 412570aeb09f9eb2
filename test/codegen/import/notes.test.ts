import fc from "fast-check";
import { expect, test } from "vitest";
import { importDocument } from "../../../codegen/import/import.js";
import { echo, json, object, opened, ref, roundTrip } from "./round-trip.js";

const string = { type: "string" };
const done = { 204: { description: "Done" } };
const withSchema = (schema: unknown, others: object = {}) => ({
  components: { schemas: { A: schema, ...others } },
  paths: { "/a": { post: { requestBody: { required: true, ...json(ref("A")) }, responses: done } } },
});
const withGet = (get: object, path = "/a") => ({ paths: { [path]: { get: { responses: done, ...get } } } });
const query = (more: object) => withGet({ parameters: [{ name: "q", in: "query", ...more }] });
const A = "#/components/schemas/A";
const get = "#/paths/~1a/get";

test.each([
  [{ explode: false }, ","],
  [{ style: "spaceDelimited" }, " "],
  [{ style: "pipeDelimited", explode: false }, "|"],
])("an array in the style %j has the separator %j", async (style, separator) => {
  const { source, changes } = await roundTrip(opened(query({ ...style, schema: { type: "array", items: string } })));
  expect(source).toContain(`q: { separator: "${separator}" }`);
  expect(changes.filter(({ message }) => /\bq\b/.test(message))).toEqual([]);
});

test.each([
  ["not", withSchema({ ...string, not: { const: "a" } }), `${A}/not`],
  [
    "unique objects with defaults",
    withSchema({ type: "array", items: object({ a: { ...string, default: "a" } }), uniqueItems: true }),
    `${A}/uniqueItems`,
  ],
  [
    "a member with no type beside a string",
    withSchema({ oneOf: [{ properties: {} }, string] }),
    "#/paths/~1a/post/requestBody/content/application~1json/schema",
  ],
  ["a 204 with data", withGet({ responses: { 204: json(object({ a: string })) } }), `${get}/responses/204/content`],
  ["a foreign pattern", withSchema({ ...string, pattern: "(?>a)" }), `${A}/pattern`],
  ["a wrong default", withSchema(object({ n: { type: "integer", default: "one" } })), `${A}/properties/n/default`],
  ["a contradiction", withSchema({ allOf: [string, { type: "integer" }] }), A],
  ["a bound that is no number", withSchema({ ...string, maxLength: "five" }), `${A}/maxLength`],
  ["a required __proto__", withSchema({ type: "object", required: ["__proto__"] }), `${A}/required`],
  ["servers of its own", withGet({ servers: [{ url: "https://example.com/a" }] }), `${get}/servers`],
  ["the root under a path", { ...withGet({}, "/"), servers: [{ url: "/v1" }] }, "#/paths/~1/get"],
  ["a remote reference", withSchema({ $ref: "https://example.com/a.json" }), A],
  ["a circle of references", withSchema(ref("B"), { B: ref("A") }), A],
  ["a union that holds itself", withSchema({ anyOf: [string, ref("A")] }), A],
  [
    "an overlapping oneOf with a member that is not exact",
    withSchema({ oneOf: [object({ a: string }), object({ b: { ...string, not: { const: "" } } })] }),
    `${A}/oneOf`,
  ],
  ["a field __proto__", withSchema(object(JSON.parse('{"__proto__":{"type":"string"}}'))), `${A}/properties/__proto__`],
  [
    "a null inside a deep object",
    query({ style: "deepObject", schema: object({ a: { type: ["string", "null"] } }) }),
    `${get}/parameters/0`,
  ],
  ["a JSON parameter that is no object", query(json({ type: "array", items: string })), `${get}/parameters/0`],
  ["an exploded object with any keys", query({ schema: { type: "object" } }), `${get}/parameters/0`],
  [
    "a required Connection",
    withGet({ parameters: [{ name: "Connection", in: "header", required: true, schema: string }] }),
    `${get}/parameters/0`,
  ],
  [
    "a schema under no media type",
    withGet({ responses: { 200: { content: { ...json(string).content, file: { schema: string } } } } }),
    `${get}/responses/200/content/file`,
  ],
  ["a body on GET", withGet({ requestBody: json(string) }), `${get}/requestBody`],
  ["a range of statuses", withGet({ responses: { ...done, "3XX": { description: "No" } } }), `${get}/responses/3XX`],
  ["callbacks", withGet({ callbacks: { done: {} } }), `${get}/callbacks`],
  ["an undefined scheme", withGet({ security: [{ key: [] }] }), `${get}/security/0/key`],
  ["a path with a query", withGet({}, "/a?b"), "#/paths/~1a?b/get"],
])("%s is listed with its place, and the design still generates", async (_, document, place) => {
  const { operations, unlisted } = await roundTrip(opened(document));
  expect(operations[0]!.notes).toContainEqual(expect.objectContaining({ kind: "contract", place }));
  expect(operations[0]!.isWhole).toBe(false);
  expect(unlisted).toEqual([]);
});

test.each([
  [{ example: { a: 1 } }, `${A}/example`],
  [{ examples: ["a", 1] }, `${A}/examples/1`],
])("an example that does not fit is listed where it is written: %j", (written, place) => {
  const { operations } = importDocument(opened(withSchema({ ...string, ...written })));
  expect(operations[0]!.notes).toMatchObject([{ kind: "documentation", place }]);
});

test("a scheme that goats lacks keeps its method closed", async () => {
  const document = {
    ...withGet({ security: [{ tls: [] }] }),
    components: { securitySchemes: { tls: { type: "mutualTLS" } } },
  };
  expect((await roundTrip(opened(document))).source).toContain("security: [tls]");
});

test("a note on a type counts for the operations that use it, and for no others", () => {
  const schemas = {
    A: object({ b: ref("B") }),
    B: { ...string, not: { const: "" } },
    C: { ...string, externalDocs: { url: "https://example.com" } },
  };
  const { operations } = importDocument(
    opened({ components: { schemas }, paths: { "/a": echo(ref("A")), "/c": echo(ref("C")) } }),
  );
  expect(operations.map(({ isWhole, notes }) => [isWhole, notes.map(({ place }) => place)])).toEqual([
    [false, ["#/components/schemas/B/not"]],
    [true, ["#/components/schemas/C/externalDocs"]],
  ]);
});

test("a difference in how a request is read counts only for the operations that take one", () => {
  const fields = json(ref("A"));
  const { operations } = importDocument(
    opened({
      components: { schemas: { A: object({ b: { oneOf: [{ properties: {} }, string] } }) } },
      paths: { "/a": { get: { responses: { 200: fields } }, post: { requestBody: fields, responses: done } } },
    }),
  );
  expect(operations.map(({ isWhole }) => isWhole)).toEqual([true, false]);
});

test("an example of one part is dropped where the whole refuses it", () => {
  const schema = {
    allOf: [object({ a: { ...string, examples: ["wide", "kept"] } }), object({ a: { const: "kept" } })],
  };
  expect(importDocument(opened(withSchema(schema))).files[0]!.contents).toContain('examples: ["kept"]');
});

test("merging schemas ends, however it multiplies", () => {
  const choice = (key: string) => ({ anyOf: [object({ [`${key}1`]: string }), object({ [`${key}2`]: string })] });
  const wide = { allOf: Array.from({ length: 40 }, (_, index) => choice(`k${index}`)) };
  const loop = (name: string) => object(Object.fromEntries([..."abcdef"].map((key) => [key, ref(name)])));
  for (const document of [
    withSchema(wide),
    withSchema({ allOf: [ref("B"), ref("C")] }, { B: loop("B"), C: loop("C") }),
  ]) {
    const { notes, files } = importDocument(opened(document));
    expect(notes.map(({ message }) => message)).toContainEqual(expect.stringContaining("too involved to merge"));
    expect(files[0]!.contents.length).toBeLessThan(5_000_000);
  }
});

test("a chain of references may be long", () => {
  const schemas = Object.fromEntries(
    Array.from({ length: 5000 }, (_, index) => [`T${index}`, object({ next: ref(`T${(index + 1) % 5000}`) })]),
  );
  expect(importDocument(opened(withSchema(ref("T0"), schemas))).operations[0]!.isWhole).toBe(true);
});

const { schema } = fc.letrec<{ schema: unknown }>((tie) => {
  const inner = tie("schema");
  const several = fc.array(inner, { minLength: 1, maxLength: 3 });
  return {
    schema: fc.oneof(
      { maxDepth: 3 },
      fc.constantFrom<unknown>(
        ...[
          string,
          { ...string, format: "date-time" },
          { ...string, contentEncoding: "base64" },
          { ...string, maxLength: 3, default: "a" },
        ],
        ...[
          { type: "integer", minimum: 1 },
          { type: ["number", "null"] },
          { type: "boolean" },
          { enum: ["a", 1, null] },
          { const: "b" },
          {},
        ],
        ...[ref("A"), ref("B"), ref("C")],
      ),
      fc.record({ type: fc.constant("array"), items: inner }),
      fc.record(
        {
          type: fc.constant("object"),
          properties: fc.dictionary(fc.constantFrom("a", "b", "c"), inner),
          required: fc.subarray(["a", "b"]),
          additionalProperties: fc.oneof(fc.boolean(), inner),
        },
        { requiredKeys: ["type", "properties"] },
      ),
      ...["allOf", "anyOf", "oneOf"].map((keyword) => fc.record({ [keyword]: several })),
    ),
  };
});

test("any schemas give a design with no errors", async () => {
  const property = fc.asyncProperty(fc.record({ A: schema, B: schema, C: schema }), async (schemas) => {
    const { generated } = await roundTrip(opened({ components: { schemas }, paths: { "/a": echo(ref("A")) } }));
    expect(generated.diagnostics).toEqual([]);
  });
  await fc.assert(property, { seed: 8, numRuns: 60 });
});

test("a uri becomes a URL, and the diff sees one format", async () => {
  const { source, changes } = await roundTrip(opened(withSchema({ ...string, format: "uri" })));
  expect(source).toContain("z.url()");
  expect(changes.filter(({ message }) => /format/.test(message))).toEqual([]);
});

test("a server whose variable defaults to a placeholder is left out, and the design still generates", async () => {
  const servers = [{ url: "https://a.test" }, { url: "https://{b}.test", variables: { b: { default: "{b}" } } }];
  const { notes, source } = await roundTrip(opened({ ...withGet({}), servers }));
  expect(notes).toContainEqual(expect.objectContaining({ kind: "contract", place: "#/servers/1" }));
  expect(source).toContain('servers: ["https://a.test"]');
});

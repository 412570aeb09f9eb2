import { expect, test } from "vitest";
import { openDocument } from "../../../codegen/document/document.js";
import { importDocument } from "../../../codegen/import/import.js";
import { documentOf, echo, json, object, opened, ref, roundTrip } from "./round-trip.js";

const string = { type: "string" };
const done = { 204: { description: "No content" } };
const get = (more: object) => ({ get: { responses: done, ...more } });

/** The design of a document that is imported whole and unchanged. */
async function designOf(document: object) {
  const { source, changes, notes } = await roundTrip(opened(document));
  expect(changes.filter(({ subject }) => !subject.includes("WWW-Authenticate"))).toEqual([]);
  expect(notes.filter(({ kind }) => kind === "contract")).toEqual([]);
  return source;
}

test("a shared parameter or header is written once", async () => {
  const operation = get({
    parameters: [{ $ref: "#/components/parameters/per-page" }],
    responses: { 204: { description: "Done", headers: { Link: { $ref: "#/components/headers/link" } } } },
  });
  const source = await designOf({
    components: {
      parameters: { "per-page": { name: "per_page", in: "query", schema: { type: "integer", default: 30 } } },
      headers: { link: { schema: string } },
    },
    paths: { "/a": operation, "/b": operation },
  });
  expect(source).toContain("const perPageParam = z.int().default(30);");
  expect(source.match(/per_page: perPageParam/g)).toHaveLength(2);
  expect(source.match(/link: linkHeader/g)).toHaveLength(2);
});

test("of two errors with one name, the most used keeps it", async () => {
  const missing = (schema: unknown) =>
    get({ responses: { ...done, 404: { description: "Not found", ...json(schema) } } });
  const source = await designOf({
    paths: { "/rare": missing(string), "/a": missing({ type: "integer" }), "/b": missing({ type: "integer" }) },
  });
  expect(source).toContain('const notFound = error("not_found", { status: 404, body: z.int() });');
  expect(source).toContain('className: "RareNotFoundError"');
});

test("a method with no id is named after its route, less its service", async () => {
  const parameters = [{ name: "id", in: "path", required: true, schema: string }];
  const source = await designOf({ paths: { "/v1/pets": get({}), "/v1/pets/{id}/toys": get({ parameters }) } });
  expect(source.match(/\w+(?=: method)/g)).toEqual(["get", "getByIdToys"]);
});

test("a tag in another script stays the tag of a service that is named after its path", async () => {
  const source = await designOf({ paths: { "/pets": get({ tags: ["宠物"] }) } });
  expect(source).toMatch(/service\("pets", \{\s+openapi: \{ tags: \["宠物"\] \}/);
});

test("a read-only type is one type, and an object with such a field is two", async () => {
  const schemas = { Id: { ...string, readOnly: true }, Pet: object({ id: ref("Id"), name: string }) };
  const parameters = [{ name: "id", in: "query", schema: ref("Id") }];
  const source = await designOf({ components: { schemas }, paths: { "/a": echo(ref("Pet"), { parameters }) } });
  expect(source.match(/(?<=export const )\w+/g)).toEqual(["Id", "Pet", "PetRequest"]);
});

test("a service has the security of most of its methods, but is open only if all are", async () => {
  const [closed, open] = [get({ security: [{ key: [] }] }), get({ security: [] })];
  const source = await designOf({
    components: { securitySchemes: { key: { type: "apiKey", in: "header", name: "Key" } } },
    security: [{ key: [] }],
    paths: { "/a/x": open, "/a/y": open, "/a/z": closed },
  });
  expect(source.match(/security: [^,]+/g)).toEqual(['security: "none"', 'security: "none"', "security: [key]"]);
});

test("a long description has a line for each of its own", async () => {
  const description = `${"One. ".repeat(20).trim()}\n\nTwo.\n`;
  const { source, generated } = await roundTrip(opened({ paths: { "/a": get({ description }) } }));
  expect(source).toMatch(/One\.\\n\\n" \+\n +"Two\.",/);
  expect(generated.files.find(({ path }) => path === "openapi.json")!.contents).toContain(
    JSON.stringify(description.trim()),
  );
});

test.each([
  [
    "an envelope that is narrowed to a type",
    { allOf: [object({ data: { type: "object" } }), object({ data: ref("Pet") })] },
    "data: Pet.optional()",
  ],
  [
    "unevaluatedProperties",
    { allOf: [ref("Pet"), object({ age: string })], unevaluatedProperties: false },
    "Pet.extend({ age: z.string().optional() }).strict()",
  ],
  [
    "a oneOf whose members cannot overlap",
    { oneOf: ["a", "b"].map((name) => ({ ...object({ [name]: string }, name), additionalProperties: false })) },
    "z.union([z.strictObject({ a: z.string() }), z.strictObject({ b: z.string() })])",
  ],
  [
    "the default of a member",
    object({ on: { oneOf: [{ type: "boolean", default: false }, string] } }),
    "z.union([z.boolean(), z.string()]).default(false)",
  ],
  [
    "a required key of a record",
    { type: "object", required: ["a"], additionalProperties: string },
    "z.object({ a: z.string() }).catchall(z.string())",
  ],
  [
    "base64 beside any string",
    {
      anyOf: [
        { ...string, contentEncoding: "base64" },
        { ...string, maxLength: 3 },
      ],
    },
    "z.base64()",
  ],
  [
    "a discriminator on a shared enum",
    {
      oneOf: [ref("Pet"), ref("Toy")],
      properties: { kind: { enum: ["Pet", "Toy"] } },
      discriminator: { propertyName: "kind" },
    },
    'Pet.extend({ kind: z.literal("Pet") })',
  ],
])("%s is imported whole", async (_, schema, code) => {
  const schemas = { A: schema, Pet: object({ name: string }), Toy: object({ size: string }) };
  expect(await designOf({ components: { schemas }, paths: { "/a": echo(ref("A")) } })).toContain(code);
});

test.each([
  [[{ type: "integer" }, string], "q: z.string().optional()"],
  [[string, { type: "array", items: string, maxItems: 9 }], "q: z.array(z.string()).max(9).optional()"],
])("a query value of %j is the one type that covers both", async (oneOf, code) => {
  const parameters = [{ name: "q", in: "query", schema: { oneOf } }];
  expect(await designOf({ paths: { "/a": get({ parameters }) } })).toContain(code);
});

test("a query value that is wider alone than in a list is not narrowed", async () => {
  const schema = { oneOf: [string, { type: "array", items: { enum: ["a"] } }] };
  const { source, operations } = await roundTrip(
    opened({ paths: { "/a": get({ parameters: [{ name: "q", in: "query", schema }] }) } }),
  );
  expect(source).toContain("q: z.array(z.string())");
  expect(operations[0]!.isWhole).toBe(false);
});

test("a type that no operation uses is listed, and has a file that the design does not load", () => {
  const schemas = { Used: string, Spare: { type: "array", items: ref("Used") } };
  const { files, notes } = importDocument(opened({ components: { schemas }, paths: { "/a": echo(ref("Used")) } }), {
    split: true,
  });
  expect(files.map(({ path }) => path)).toEqual(["design.ts", "design/services/a.ts", "design/unused-types.ts"]);
  expect(notes.filter(({ kind }) => kind === "documentation").map(({ place }) => place)).toEqual([
    "#/components/schemas/Spare",
  ]);
});

test("a shared response with several statuses gives errors that are named after them", async () => {
  const [problem, gone] = ["Problem", "Withdrawn"].map((name) => ({ $ref: `#/components/responses/${name}` }));
  const source = await designOf({
    components: {
      responses: { Problem: { description: "A problem", ...json(string) }, Withdrawn: { description: "" } },
    },
    paths: {
      "/a": get({ responses: { ...done, 404: problem, 410: gone } }),
      "/b": get({ responses: { ...done, 409: problem, 410: gone } }),
    },
  });
  expect(source.match(/(?<=error\(")\w+/g)?.sort()).toEqual(["conflict", "not_found", "withdrawn"]);
});

test.each([
  [
    ["https://api.example.com/shop/v2/", "http://localhost:81/shop/v2"],
    '["https://api.example.com", "http://localhost:81"]',
  ],
  [["/shop/v2"], '["/"]'],
])("the path of the servers %j is served", async (urls, servers) => {
  const { source, changes, generated } = await roundTrip(
    opened({ servers: urls.map((url) => ({ url })), paths: { "/": get({}), "/a": get({}) } }),
  );
  expect(source).toContain(`servers: ${servers}`);
  expect(documentOf(generated).root.value).toMatchObject({ paths: { "/shop/v2": {}, "/shop/v2/a": {} } });
  expect(changes).toEqual([]);
});

test("servers with different paths keep them, with a note", async () => {
  const { source, notes } = await roundTrip(
    opened({ servers: [{ url: "/v1" }, { url: "/beta" }], paths: { "/a": get({}) } }),
  );
  expect(source).toContain('servers: ["/v1", "/beta"]');
  expect(notes).toContainEqual(expect.objectContaining({ place: "#/servers" }));
});

test("a server that no design can have is left out, with a note", async () => {
  const servers = ["v2", "api.example.com", "wss://example.com", "https://example.com"].map((url) => ({ url }));
  const { source, notes } = await roundTrip(opened({ servers, paths: { "/a": get({}) } }));
  expect(source).toContain('servers: ["https://example.com"]');
  expect(notes.filter(({ kind }) => kind === "contract").map(({ place }) => place)).toEqual(
    [0, 1, 2].map((index) => `#/servers/${index}`),
  );
});

test.each(["1.0", "2.10"])("the version %s keeps its spelling without quotes", (version) => {
  const document = openDocument(`openapi: 3.0.3\ninfo: { title: Test, version: ${version} }\npaths: {}\n`, "test.yaml");
  expect(importDocument(document).files[0]!.contents).toContain(`version: "${version}"`);
});

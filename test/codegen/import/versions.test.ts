import { expect, test } from "vitest";
import { openDocument } from "../../../codegen/document/document.js";
import { lines } from "../diff/changes.js";
import { diffDocuments } from "../../../codegen/diff/diff.js";
import { importDocument } from "../../../codegen/import/import.js";
import { json, object, opened, ref, roundTrip } from "./round-trip.js";

const string = { type: "string" };
const list = { type: "array", items: string };
const done = { 204: { description: "Done" } };
const swagger = (document: object, files: Record<string, object> = {}) =>
  openDocument(
    JSON.stringify({ swagger: "2.0", info: { title: "Test", version: "1" }, ...document }),
    "api.json",
    (path) => JSON.stringify(files[path]),
  );

test("Swagger 2 says what the same API says in OpenAPI 3", async () => {
  const old = swagger(
    {
      host: "example.com",
      basePath: "/v1",
      schemes: ["https"],
      produces: ["application/json"],
      securityDefinitions: { login: { type: "basic" } },
      security: [{ login: [] }],
      parameters: { size: { name: "size", in: "formData", type: "integer", minimum: 1, required: true } },
      responses: { Text: { description: "OK", schema: string } },
      definitions: {
        Pet: { ...object({ kind: string, name: { ...string, "x-nullable": true } }, "kind"), discriminator: "kind" },
        Cat: {
          allOf: [{ $ref: "#/definitions/Pet" }, object({ lives: { type: "integer" } })],
          "x-ms-discriminator-value": "cat",
        },
      },
      paths: {
        "/pets": {
          put: {
            parameters: [{ name: "pets", in: "body", required: true, schema: { $ref: "pets.json" } }],
            responses: done,
          },
          get: {
            produces: ["text/plain"],
            parameters: [{ name: "tags", in: "query", ...list }],
            responses: { 200: { $ref: "#/responses/Text" } },
          },
        },
        "/photos": {
          post: { parameters: [{ name: "photo", in: "formData", type: "file" }], responses: done },
          parameters: [{ $ref: "#/parameters/size" }],
        },
      },
    },
    { "pets.json": { type: "array", items: { $ref: "api.json#/definitions/Pet" } } },
  );
  const pet = (kind: string, more = {}) =>
    object({ kind: { const: kind }, name: { type: ["string", "null"] }, ...more }, "kind");
  const form = object({ size: { type: "integer", minimum: 1 }, photo: { ...string, format: "binary" } }, "size");
  const pets = { type: "array", items: { oneOf: [pet("Pet"), pet("cat", { lives: { type: "integer" } })] } };
  const current = opened({
    servers: [{ url: "https://example.com/v1" }],
    components: { securitySchemes: { login: { type: "http", scheme: "basic" } } },
    security: [{ login: [] }],
    paths: {
      "/pets": {
        put: { requestBody: { required: true, ...json(pets) }, responses: done },
        get: {
          parameters: [{ name: "tags", in: "query", explode: false, schema: list }],
          responses: { 200: { description: "OK", content: { "text/plain": { schema: string } } } },
        },
      },
      "/photos": {
        post: {
          requestBody: { required: true, content: { "multipart/form-data": { schema: form } } },
          responses: done,
        },
      },
    },
  });
  expect(lines(diffDocuments(old, current))).toEqual([]);
  const { operations, unlisted } = await roundTrip(old);
  expect([operations.filter(({ isWhole }) => !isWhole), unlisted]).toEqual([[], []]);
});

test.each([
  ["query", "tsv"],
  ["header", "pipes"],
])("a list in a %s that is separated by %s is not whole", (place, collectionFormat) => {
  const get = { parameters: [{ name: "tags", in: place, ...list, collectionFormat }], responses: done };
  expect(importDocument(swagger({ paths: { "/a": { get } } })).operations[0]!.isWhole).toBe(false);
});

test("a repeated field of a form gets no note", () => {
  const post = { parameters: [{ name: "tags", in: "formData", ...list, collectionFormat: "multi" }], responses: done };
  expect(importDocument(swagger({ paths: { "/a": { post } } })).operations[0]!.notes).toEqual([]);
});

test("Swagger 2 that cannot be converted is refused with the cause", () => {
  const get = { parameters: [{ name: "a" }], responses: done };
  expect(() => swagger({ paths: { "/a": { get } } })).toThrow(/api.json is not valid Swagger 2.*"in"/);
});

test("Swagger 2 that would grow past the limit as it is converted is refused", () => {
  const get = { produces: ["text/xml"], responses: { 200: { $ref: "#/responses/Long" } } };
  const paths = Object.fromEntries(Array.from({ length: 70 }, (_, index) => [`/${index}`, { get }]));
  const responses = { Long: { description: "a".repeat(1024 * 1024) } };
  expect(() => swagger({ paths, responses })).toThrow(/^api.json grows past 64 MiB/);
});

test("OpenAPI 3.2 is read, and what a design cannot say of it is listed", async () => {
  const { operations, source } = await roundTrip(
    opened({
      openapi: "3.2.0",
      components: { schemas: { Pet: object({ name: string }) }, mediaTypes: { Pet: { schema: ref("Pet") } } },
      paths: {
        "/pets": {
          get: { responses: { 200: { content: { "application/json": { $ref: "#/components/mediaTypes/Pet" } } } } },
          delete: { parameters: [{ name: "all", in: "querystring", ...json(string) }], responses: done },
          query: { responses: done },
          additionalOperations: { COPY: { responses: done } },
        },
      },
    }),
  );
  expect(source).toContain("result: Pet");
  expect(operations.map(({ name, isWhole }) => `${name} ${isWhole}`)).toEqual([
    "GET /pets true",
    "DELETE /pets false",
    "QUERY /pets false",
    "COPY /pets false",
  ]);
});

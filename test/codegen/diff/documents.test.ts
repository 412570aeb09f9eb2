// Documents that goats did not write.
import { method } from "goats/dsl";
import { join } from "node:path";
import { expect, test } from "vitest";
import * as z from "zod";
import { readDocument } from "../../../cli/read-document.js";
import { diffDocuments } from "../../../codegen/diff/diff.js";
import { designOf, documentOf } from "../transports/http/openapi/document-of.js";
import { corpus, corpusFolder } from "../import/corpus.js";
import { echo, json, object, ref } from "../import/round-trip.js";
import { diffOfDocuments, lines, verdicts } from "./changes.js";

const text = { type: "string" };
const echoing = (schema: unknown, schemas = {}, openapi = "3.1.0") => ({
  openapi,
  paths: { "/": echo(schema) },
  components: { schemas },
});
const getting = (operation: object) => ({ paths: { "/": { get: operation } } });

test.each<[string, object, object]>([
  ["nullable", { type: "string", nullable: true }, { anyOf: [{ type: "null" }, text] }],
  [
    "an exclusive bound",
    { type: "number", minimum: 1, exclusiveMinimum: true },
    { type: "number", exclusiveMinimum: 1 },
  ],
  ["base64", { type: "string", format: "byte" }, { type: "string", contentEncoding: "base64" }],
  ["a constant", { enum: ["a"] }, { const: "a" }],
  ["allOf", { allOf: [object({ a: text }, "a"), { properties: { b: text } }] }, object({ a: text, b: text }, "a")],
  ["a default that never applies", object({ a: { ...text, default: "x" } }, "a"), object({ a: text }, "a")],
])("%s in 3.0 equals its spelling in 3.1", (_, before, after) => {
  expect(diffOfDocuments(echoing(before, {}, "3.0.3"), echoing(after))).toEqual([]);
});

test("a read-only field is not in requests, nor a write-only one in responses", () => {
  const marked = object({ id: { ...text, readOnly: true }, secret: { ...text, writeOnly: true } }, "id", "secret");
  expect(lines(diffOfDocuments(echoing(object({})), echoing(marked)))).toEqual([
    "breaking request body.secret: required field added",
    "safe response 200 body.id: required field added",
  ]);
});

test("a discriminator's mapping names the members", () => {
  const pets = (tag: string) =>
    echoing(
      { oneOf: [ref("Cat"), ref("Dog")], discriminator: { propertyName: "kind", mapping: { [tag]: "Cat" } } },
      { Cat: object({ kind: text }), Dog: object({ kind: text }) },
    );
  expect(lines(diffOfDocuments(pets("cat"), pets("feline")))).toContain(
    'breaking request body: can no longer be kind="cat"',
  );
});

test("a keyword that holds schemas is compared by its meaning", () => {
  const barring = (not: object) => echoing({ ...text, not }, { Admin: { const: "admin" } });
  expect(diffOfDocuments(barring(ref("Admin")), barring({ enum: ["admin"] }))).toEqual([]);
  expect(verdicts(diffOfDocuments(barring(ref("Admin")), barring({ const: "root" })))).toBe(
    "breaking constraint-changed",
  );
});

test("a list that is written another way breaks callers", () => {
  const listed = (more: object) =>
    getting({ parameters: [{ name: "a", in: "query", schema: { type: "array", items: text }, ...more }] });
  expect(diffOfDocuments(listed({}), listed({ style: "form", explode: true }))).toEqual([]);
  expect(verdicts(diffOfDocuments(listed({}), listed({ explode: false })))).toBe("breaking style-changed");
  const indexed = listed({ style: "deepObject", explode: true });
  expect(verdicts(diffOfDocuments(listed({}), indexed))).toBe("breaking style-changed");
});

test("errors are compared by status, and `default` covers the rest", () => {
  const answering = (responses: object) => getting({ responses: { 204: {}, ...responses } });
  const problem = json(object({ why: text }, "why"));
  expect(verdicts(diffOfDocuments(answering({}), answering({ 404: problem })))).toBe("risky error-added");
  expect(diffOfDocuments(answering({ default: problem }), answering({ default: problem, 404: problem }))).toEqual([]);
  expect(verdicts(diffOfDocuments(answering({ 404: problem }), answering({ 404: json(object({})) })))).toBe(
    "breaking field-removed",
  );
});

test("in a webhook or a callback the directions are reversed", () => {
  const hook = (schema: object) => ({ post: { requestBody: json(schema) } });
  const both = (schema: object) => ({
    ...getting({ callbacks: { done: { "{$request.query.url}": hook(schema) } } }),
    webhooks: { made: hook(schema) },
  });
  const levels = (before: object, after: object) =>
    diffOfDocuments(both(before), both(after)).map(({ level }) => level);
  expect(levels({ ...text, maxLength: 3 }, text)).toEqual(["breaking", "breaking"]);
  expect(levels(text, { ...text, maxLength: 3 })).toEqual(["safe", "safe"]);
});

test("a design is proved against the document that it replaces", () => {
  const written = {
    openapi: "3.0.3",
    paths: {
      "/pets/{petId}": {
        parameters: [{ name: "petId", in: "path", required: true, schema: { type: "integer" } }],
        get: { responses: { 200: json(object({ id: { ...text, format: "uuid" }, name: text }, "id", "name")) } },
      },
    },
  };
  const designed = (name: z.ZodType) =>
    documentOf(
      designOf({ show: method({ payload: { id: z.int() }, result: { id: z.uuid(), name }, http: "GET /pets/{id}" }) }),
    );
  expect(diffOfDocuments(written, designed(z.string()))).toEqual([]);
  expect(lines(diffOfDocuments(written, designed(z.string().nullable())))).toEqual([
    "breaking response 200 body.name: can now be null",
  ]);
});

test("a chain of 5,000 references is followed to its end", () => {
  const chain = (last: object) =>
    echoing(
      ref("T0"),
      Object.fromEntries(
        Array.from({ length: 5000 }, (_, index) => [
          `T${index}`,
          index === 4999 ? last : object({ next: ref(`T${index + 1}`) }),
        ]),
      ),
    );
  expect(verdicts(diffOfDocuments(chain(text), chain({ type: "integer" })))).toBe("breaking type-changed");
});

test("schemas that are made of each other end", () => {
  const circle = (type: string) => echoing(ref("A"), { A: { allOf: [ref("B")] }, B: { allOf: [ref("A"), { type }] } });
  expect(verdicts(diffOfDocuments(circle("string"), circle("boolean")))).toBe("breaking type-changed");
});

test("each published example equals itself", () => {
  const paths = corpus("json");
  expect(paths.length).toBeGreaterThan(40);
  const read = (path: string) => readDocument(join(corpusFolder, path));
  expect(
    paths.flatMap((path) => lines(diffDocuments(read(path), read(path))).map((line) => `${path} ${line}`)),
  ).toEqual([]);
});

test("an operation that closes or opens is said to be public or not", () => {
  const secured = (security: object[]) => ({
    components: { securitySchemes: { login: { type: "http", scheme: "basic" } } },
    paths: { "/": { get: { security, responses: {} } } },
  });
  const [open, closed] = [secured([]), secured([{ login: [] }])];
  expect(lines(diffOfDocuments(open, closed))).toEqual([
    "breaking security: is no longer public: it takes basic authorization",
  ]);
  expect(lines(diffOfDocuments(closed, open))).toEqual(["safe security: is now public"]);
});

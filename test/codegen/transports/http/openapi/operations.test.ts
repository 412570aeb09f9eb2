import { method } from "goats/dsl";
import { describe, expect, test } from "vitest";
import { parse } from "yaml";
import * as z from "zod";
import { examplesIn, schemaJudge } from "../../../../support/json-schema.js";
import { redoclyProblems } from "../../../../support/redocly.js";
import { designOf, documentOf, filesOf } from "./document-of.js";
import { everything } from "./everything.js";

const document = documentOf(everything());
const { paths, components } = document;
const shared = ({ $ref }) => components.responses[$ref.split("/").at(-1)];
const ref = (name) => ({ $ref: `#/components/schemas/${name}` });

test("Redocly's structural rules accept the documents, and refuse a misspelt one", async () => {
  const [standard, problem] = [everything(), everything("problem")].map((design) => filesOf(design)[1]!.contents);
  const misspelt = standard!.replace("type: integer", "type: intger");
  expect(await redoclyProblems([standard!, problem!, misspelt])).toEqual([[], [], [expect.stringContaining("type")]]);
});

describe.each(["standard", "problem"] as const)("with %s errors", (format) => {
  const [json, yaml] = filesOf(everything(format));

  test("the YAML is the JSON", () => {
    expect(parse(yaml!.contents)).toEqual(JSON.parse(json!.contents));
  });

  test("Ajv accepts every example", () => {
    const parsed = JSON.parse(json!.contents);
    const judge = schemaJudge(parsed);
    const examples = examplesIn(parsed);
    expect(examples.length).toBeGreaterThan(30);
    expect(
      examples
        .map((example) => ({ ...example, problem: judge(example.path, example.value) }))
        .filter(({ problem }) => problem),
    ).toEqual([]);
  });
});

test("parameters have the style that the server reads", () => {
  expect(
    paths["/items"].get.parameters.map((p) => [p.name, p.in, p.style, p.explode, p["x-goats-field"]]).sort(),
  ).toEqual([
    ["X-Langs", "header", "simple", false, "langs"],
    ["cursor", "query", undefined, undefined, undefined],
    ["filter", "query", "deepObject", true, undefined],
    ["seen", "cookie", "form", false, undefined],
    ["tags", "query", "form", true, undefined],
  ]);
  expect(paths["/blobs/{path}"].put.parameters).toMatchObject([{ required: true, "x-goats-wildcard": true }]);
  expect(paths["/square/{n}"].get.parameters).toMatchObject([{ name: "n", "x-goats-bare": true }]);
});

test("each route is an operation, and a path has one spelling", () => {
  expect(paths["/items/all"].get).toMatchObject({
    operationId: "items.list.2",
    "x-goats-method": "list",
    "x-goats-route": 2,
  });
  expect(paths["/items/{id}"].delete.parameters).toMatchObject([{ name: "id", "x-goats-field": "itemId" }]);
  expect(paths["/old/{id}"].get.responses[308].headers.Location.required).toBe(true);
  expect(paths["/assets/{path}"].get["x-goats-static"]).toEqual({ kind: "files" });
});

test("a wildcard beside a parameter is not lost", () => {
  const payload = { name: z.string() };
  const both = designOf({
    one: method({ payload, http: "GET /{name}" }),
    rest: method({ payload, http: "GET /{*name}" }),
  });
  expect(documentOf(both).paths).toMatchObject({
    "/{name}": { get: { operationId: "things.one" } },
    "/{name2}": { get: { parameters: [{ name: "name2", "x-goats-field": "name", "x-goats-wildcard": true }] } },
  });
});

test("two errors on one status are both there, and so is a designed 400 beside validation's", () => {
  const missing = shared(paths["/items/{id}"].get.responses[404]);
  expect(missing["x-goats-errors"].map(({ name }) => name)).toEqual(["not_found", "withdrawn"]);
  expect(missing.content["application/json"].schema.anyOf).toMatchObject([
    ref("NotFoundError"),
    { required: ["since"] },
  ]);
  const bad = shared(paths["/items"].post.responses[400]);
  expect(bad.content["application/json"].schema.anyOf).toEqual([ref("UnwantedError"), ref("ServiceError")]);
});

test("an error's headers are not in its body", () => {
  const { 503: busy, 423: locked } = paths["/items/{id}"].get.responses;
  const [entry] = shared(busy)["x-goats-errors"];
  expect(entry).toMatchObject({ temporary: true, headers: { wait: "Retry-After" } });
  expect(Object.keys(entry.meta.properties)).toEqual(["queue"]);
  expect(shared(busy).headers["Retry-After"].required).toBe(true);
  expect(shared(locked).content).toBeUndefined();
  expect(shared(locked)["x-goats-errors"]).toMatchObject([{ body: null, declaredHeaders: ["X-Lock-Until"] }]);
});

test("goats' own errors are listed where they can happen", () => {
  expect(Object.keys(paths["/photo"].get.responses)).toEqual(["200", "500"]);
  expect(Object.keys(paths["/form"].post.responses)).toEqual(["204", "400", "413", "415", "500"]);
  expect(Object.keys(paths["/items/{id}"].delete.responses)).toEqual(["204", "400", "401", "403", "500", "504"]);
});

test("views, statuses, headers and cookies", () => {
  const shown = paths["/items/{id}"].get.responses[200];
  expect(shown["x-goats-views"]).toMatchObject({ default: ref("Item"), tiny: { required: ["id"] } });
  expect(shown.content["application/json"].schema.anyOf).toHaveLength(2);
  const { responses } = paths["/items"].post;
  expect(responses[201]).toMatchObject({
    "x-goats-when": "made",
    "x-goats-field": "item",
    "x-goats-cookies": [{ name: "t", field: "token", attributes: { maxAge: 60 } }],
    headers: { "Last-Modified": { schema: { format: "http-date" }, example: expect.stringMatching(/ GMT$/) } },
  });
  expect(responses[304].content).toBeUndefined();
});

test("forms, multipart, raw bodies and streams", () => {
  const form = paths["/form"].post.requestBody.content["application/x-www-form-urlencoded"];
  expect(form.encoding).toEqual({ size: { style: "deepObject", explode: true } });
  expect(paths["/photos"].post.requestBody.content["multipart/form-data"].encoding).toEqual({
    photo: { contentType: "image/png" },
    about: { contentType: "application/json" },
  });
  expect(paths["/icon"].get.responses[200].content).toEqual({
    "image/png": {
      schema: { type: "string", format: "binary", "x-goats-type": "bytes", "x-goats-checks": [{ minLength: 20 }] },
    },
  });
  expect(paths["/feed"].get["x-goats-stream"]).toMatchObject({
    kind: "sse",
    id: "id",
    result: { required: ["id", "item"] },
  });
  expect(Object.keys(paths["/feed"].get.responses[200].content)).toEqual(["text/event-stream"]);
  expect(paths["/sum"].get["x-goats-stream"]).toMatchObject({
    kind: "websocket",
    payload: { type: "integer" },
    answer: { type: "integer" },
  });
  expect(paths["/chat"].get.responses[101]).toEqual({ description: "Switching Protocols" });
});

test("security", () => {
  expect(paths["/items/{id}"].get.security).toEqual([{ jwt: [] }, { key: [], login: [] }, { session: [] }, {}]);
  expect(paths["/photo"].get.security).toEqual([]);
  expect(components.securitySchemes).toEqual({
    jwt: { type: "http", scheme: "bearer", bearerFormat: "JWT", "x-goats-scheme": { scopes: { read: "Look" } } },
    key: { type: "apiKey", in: "query", name: "api_key" },
    login: { type: "http", scheme: "basic" },
    oauth: {
      type: "oauth2",
      flows: { clientCredentials: { tokenUrl: "https://example.com/token", scopes: { write: "Change" } } },
    },
    session: { type: "apiKey", in: "cookie", name: "sid", "x-goats-scheme": { kind: "bearer" } },
  });
});

test("a hidden method leaves no trace, and extensions land in their places", () => {
  expect(JSON.stringify(document)).not.toMatch(/audit|Secret|X-Staff|denied|public/);
  expect(document).toMatchObject({
    "x-audience": ["staff"],
    tags: [{ name: "items", "x-team": "stock" }, { name: "transfer" }],
  });
  expect(documentOf(designOf({ one: method({ http: "GET /" }) }, { openapi: false })).paths).toEqual({});
});

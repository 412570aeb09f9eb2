// What real documents write. Each operation is whole, and its server takes what the document's author meant.
import { noopLogger } from "goats/log";
import { beforeAll, expect, test } from "vitest";
import { build } from "../../support/build.js";
import { compile } from "../../support/compile.js";
import { echo, json, object, opened, ref, roundTrip } from "./round-trip.js";

const string = { type: "string" };
const digits = { type: ["integer", "string"], format: "int32", pattern: String.raw`^-?(?:0|[1-9]\d*)$` };
const cat = { kind: "cat", lives: 9 };

/** A schema, values that come back as they were sent, and values that are refused. */
const cases: Record<string, [schema: object, taken: unknown[], refused: unknown[]]> = {
  letters: [{ ...string, pattern: String.raw`^[\p{L}\_ ]+$` }, ["Anna"], ["1"]],
  ruby: [{ ...string, pattern: String.raw`\A[a-z]+\z` }, ["abc"], ["Aaz"]],
  slashes: [{ ...string, pattern: "/^[a-z]+$/i" }, ["Anna"], ["1"]],
  astral: [{ ...string, pattern: "^.$" }, ["😀"], ["ab"]],
  uuid: [{ ...string, format: "uuid" }, ["00000000-0000-0000-0000-000000000001"], ["1"]],
  email: [{ ...string, format: "email" }, ["r&d@example.com"], ["a..b@example.com"]],
  time: [{ ...string, format: "time" }, ["09:30:00+02:00"], ["09:30:00"]],
  nullable: [{ allOf: [ref("Name"), { nullable: true }] }, [null, "a"], [1]],
  quoted: [{ ...string, maxLength: "5" }, ["12345"], ["123456"]],
  keys: [{ type: "object", propertyNames: { enum: ["en", "fr"] } }, [{}, { en: 1 }], [{ de: 1 }]],
  nokeys: [{ type: "object", propertyNames: false }, [{}], [{ a: 1 }]],
  patterned: [
    { type: "object", patternProperties: { "^x": string }, additionalProperties: false },
    [{ x: "" }],
    [{ y: "" }],
  ],
  untyped: [{ maxLength: 5 }, [7, null, "a", { a: [] }], ["123456"]],
  fields: [ref("Holder"), [{ a: "x" }, 7, "a", [], null].map((one) => ({ one })), [{ one: {} }, { one: { a: 1 } }]],
  items: [ref("Holder"), [["a"], 7, { a: 1 }].map((many) => ({ many })), [{ many: [1] }]],
  extended: [{ type: "object", allOf: [ref("Untyped")] }, [{ a: "x" }], [7, {}]],
  either: [{ oneOf: [ref("Untyped"), { properties: { b: string }, required: ["b"] }] }, [{ b: "x" }], [7, null]],
  unique: [
    ref("Unique"),
    [
      [
        { a: "x", b: 1 },
        { a: "x", b: 2 },
      ],
    ],
    [[{ a: "x" }, { a: "x" }]],
  ],
  nested: [
    { oneOf: [object({ a: { oneOf: [string, { ...string, maxLength: 1 }] } }, "a"), object({ b: string }, "b")] },
    [{ a: "xx" }],
    [{ a: "x" }, { a: "xx", b: "x" }],
  ],
  numerals: [{ type: "integer", enum: ["1", "2"] }, [1], ["1", 3]],
  choices: [{ type: "array", items: string, enum: ["a", "b"] }, [["b", "a"]], [["c"], "a"]],
  iri: [{ ...string, format: "iri-reference" }, ["/café?q=😀"], ["a b"]],
  lone: [{ ...object({ kind: { enum: ["a", "b"] } }), discriminator: { propertyName: "kind" } }, [{ kind: "b" }], [{}]],
  single: [{ oneOf: [ref("Kinded")], discriminator: { propertyName: "kind" } }, [{ kind: "Kinded" }], [{ kind: "b" }]],
  label: [{ ...string, format: "int64" }, ["12"], [12]],
  whole: [{ type: "number", format: "int32" }, [3], [3.75]],
  map: [{ type: "object", unevaluatedProperties: { type: "integer" } }, [{ a: 1 }], [{ a: "1" }]],
  digits: [digits, [1, "1"], ["a"]],
  mapped: [ref("Pet"), [cat, { kind: "Dog", barks: true }], [{ ...cat, lives: "9" }, { kind: "eel" }]],
  listed: [
    ref("Shape"),
    [
      { kind: "Dot", x: 1 },
      { kind: "Line", length: 1 },
    ],
    [{ kind: "Shape" }],
  ],
  ring: [ref("Ring0"), [{ next: { next: "id" } }], [{ next: 1 }]],
};

const ring = (index: number) => {
  const link = (step: number) => ({ nullable: true, anyOf: [string, ref(`Ring${(index + step) % 30}`)] });
  return [`Ring${index}`, object({ next: link(1), other: link(2) })];
};
const schemas = {
  Name: string,
  Untyped: { properties: { a: string }, required: ["a"] },
  Holder: object({ one: ref("Untyped"), many: { items: string } }),
  Both: object({ one: ref("Untyped"), note: { type: ["string", "null"] } }),
  Unique: { type: "array", items: object({ a: string }), uniqueItems: true },
  Kinded: object({ kind: string }, "kind"),
  Pet: {
    ...object({ kind: string }, "kind"),
    discriminator: { propertyName: "kind", mapping: { cat: ref("Cat").$ref } },
  },
  Shape: {
    ...object({ kind: string }, "kind"),
    discriminator: { propertyName: "kind" },
    oneOf: [ref("Dot"), ref("Line")],
  },
  Dot: { allOf: [ref("Shape"), object({ x: { type: "integer" } })] },
  Line: { allOf: [ref("Shape"), object({ length: { type: "integer" } })] },
  Cat: { allOf: [ref("Pet"), object({ lives: { type: "integer" } })] },
  Dog: { allOf: [ref("Pet"), object({ barks: { type: "boolean" } })] },
  ...Object.fromEntries(Array.from({ length: 30 }, (_, index) => ring(index))),
};
const named = (operationId: string) => ({ operationId, tags: ["all"] });
const servers = [{ url: "https://example.com" }];
const key = { type: "apiKey", in: "query", name: "key" };
const formType = "application/x-www-form-urlencoded";
const maybe = { type: ["string", "null"] };
const returned = { 200: { description: "OK", ...json({}) } };
const order = {
  schema: object({
    note: maybe,
    chat: { anyOf: [{ type: "integer" }, string] },
    owner: object({ name: maybe }),
    lines: { type: "array", items: object({ count: { type: "integer" } }) },
  }),
};
const document = {
  servers,
  components: { schemas, securitySchemes: { first: key, second: key } },
  paths: {
    ...Object.fromEntries(
      Object.entries(cases).map(([name, [value]]) => [`/${name}`, echo(object({ value }, "value"), named(name))]),
    ),
    "/upload": {
      servers,
      post: {
        ...named("upload"),
        requestBody: { required: true, content: { "multipart/form-data": { schema: object({ photo: {} }, "photo") } } },
        responses: { 200: { description: "OK", ...json({ type: "integer" }) } },
      },
    },
    "/orders": {
      post: {
        ...named("order"),
        requestBody: { required: true, content: { "application/json": order, [formType]: order } },
        responses: returned,
      },
    },
    "/avatar": {
      post: {
        ...named("avatar"),
        requestBody: {
          required: true,
          content: {
            "multipart/form-data": {
              schema: object({ photo: { ...string, format: "binary" }, owner: object({ name: string }) }, "photo"),
              encoding: { photo: { contentType: "image/png, image/gif" }, owner: { contentType: "application/json" } },
            },
          },
        },
        responses: { 200: { content: { "image/png": { schema: { type: "object" } } } } },
      },
    },
    "/photo": {
      head: {
        ...named("peek"),
        parameters: [{ name: "as", in: "query", schema: string }],
        responses: { 200: { content: { "image/*": {}, ...json(ref("Name")).content } } },
      },
    },
    "/pets": {
      post: {
        ...named("pets"),
        requestBody: {
          required: true,
          content: Object.fromEntries(
            ["application/xml", "application/*+xml"].map((type) => [
              type,
              { schema: object({ name: string }, "name") },
            ]),
          ),
        },
        responses: returned,
      },
    },
    "/both": {
      post: {
        ...named("both"),
        requestBody: {
          required: true,
          content: Object.fromEntries(
            ["application/json", "application/xml", formType].map((type) => [type, { schema: ref("Both") }]),
          ),
        },
        responses: returned,
      },
    },
    "/search/{id}": {
      get: {
        ...named("search"),
        parameters: [
          { name: "id", in: "path", content: { "text/plain": { schema: { type: "integer" } } } },
          { name: "where", in: "query", ...json(object({ age: { type: ["integer", "null"] } }, "age")) },
          { name: "sort", in: "query", schema: { type: "array", items: object({ by: string }) } },
          { name: "tags", in: "query", schema: { type: "array", items: maybe } },
          { name: "any", in: "query", explode: false, schema: { type: "array", items: {} } },
          { name: "If-Modified-Since", in: "header", schema: { ...string, format: "date-time" } },
          { name: "Connection", in: "header", schema: string },
        ],
        responses: {
          200: {
            headers: { Connection: { schema: string }, "Content-Type": { schema: string } },
            content: { "application/json, charset=utf-8": { schema: {} }, total: { example: 1 } },
          },
        },
      },
    },
    "/alerts?at={latitude}&kind=storm#one": {
      get: {
        ...named("alerts"),
        parameters: [
          { name: "latitude", in: "path", schema: { type: "number" } },
          { name: "pageable", in: "query", schema: object({ page: { type: "integer" } }) },
        ],
        responses: {
          200: {
            content: { "application/json": {}, "application/json; charset=utf-8": { schema: { type: "object" } } },
          },
        },
      },
    },
    "/find": {
      get: {
        ...named("find"),
        security: [{ first: [], second: [] }],
        parameters: [
          { name: "key", in: "query", required: true, schema: string },
          { name: "page", in: "query", schema: digits },
          { name: "size", in: "query", schema: { type: "integer", default: "20" } },
          ...["Authorization", "Accept", "Content-Type"].map((name) => ({
            name,
            in: "header",
            required: true,
            schema: string,
          })),
        ],
        requestBody: {
          content: { "application/x-www-form-urlencoded": { schema: { ...object({}), additionalProperties: false } } },
        },
        responses: {
          409: { headers: { "Set-Cookie": { schema: string } } },
          200: { description: "OK", headers: { "Set-Cookie": { schema: string } }, ...json({}) },
        },
      },
    },
  },
};

let trip: Awaited<ReturnType<typeof roundTrip>>;
let call: (path: string, init?: RequestInit) => Promise<Response>;
beforeAll(async () => {
  trip = await roundTrip(opened(document));
  const all = {
    ...Object.fromEntries(Object.keys(cases).map((name) => [name, (payload: unknown) => payload])),
    ...Object.fromEntries(
      ["alerts", "both", "order", "pets", "search"].map((name) => [name, (payload: unknown) => payload]),
    ),
    peek: ({ as }: { as: string }) => ({ contentType: as }),
    avatar: ({ photo }: { photo: File }) => photo,
    upload: ({ photo }: { photo: File }) => photo.size,
    find: (body: unknown) => ({ body, setCookie: "id=1; Secure" }),
  };
  const { createServer } = await build(trip.generated.design);
  const server = createServer({
    services: { all },
    auth: { first: () => ({}) },
    log: noopLogger,
    validateResults: true,
  });
  call = (path, init) => server.fetch(new Request(`http://localhost${path}`, init));
});
const post = (name: string, value: unknown) =>
  call(`/${name}`, {
    method: "POST",
    headers: { "content-type": "application/json" },
    body: JSON.stringify({ value }),
  });

test("every operation is whole, and the diff finds no change", () => {
  expect(trip.notes.filter(({ kind }) => kind === "contract")).toEqual([]);
  expect(trip.unlisted).toEqual([]);
});

test("the design compiles", async () => {
  expect(await compile(`${trip.generated.project}/design.ts`)).toEqual([]);
});

test.each(Object.entries(cases))("%s", async (name, [, taken, refused]) => {
  for (const value of taken) expect(await (await post(name, value)).json()).toEqual({ value });
  for (const value of refused) expect((await post(name, value)).status, JSON.stringify(value)).toBe(400);
});

test("a refused time is shown one that passes", async () => {
  expect(await (await post("time", "09:30:00")).text()).toContain("such as 09:30:00Z");
});

test("a part with an empty schema takes any bytes", async () => {
  const body = new FormData();
  body.set("photo", new Blob([new Uint8Array([0xff, 0xd8, 0xff])]));
  expect(await (await call("/upload", { method: "POST", body })).json()).toBe(3);
});

test("parameters and headers reach the service, and its cookie the caller", async () => {
  const response = await call("/find?key=k&page=2", { headers: { authorization: "Token t" } });
  expect(await response.json()).toEqual({ page: 2, size: 20, authorization: "Token t" });
  expect(response.headers.get("set-cookie")).toBe("id=1; Secure");
});

test("a query in a path and an exploded object are plain parameters", async () => {
  expect(await (await call("/alerts?at=1.5&kind=storm&page=2")).json()).toEqual({ at: 1.5, kind: "storm", page: 2 });
  expect((await call("/alerts?at=1.5&kind=sun")).status).toBe(400);
});

test("a schema with no type stays an object, and only a request's use of it takes more", () => {
  expect(trip.source).toMatch(/const Untyped = z\s*\.object\(/);
  expect(trip.source).toContain("z.union([Untyped, NotAnObject])");
});

test("a schema with no type takes other values as JSON, though it travels as XML and a form too", async () => {
  const send = (type: string, body: string) =>
    call("/both", { method: "POST", headers: { "content-type": type }, body });
  const nil = '<note xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:nil="true"/>';
  expect(await (await send("application/json", '{"one":7}')).json()).toEqual({ json: { one: 7 } });
  expect((await send("application/json", '{"one":{}}')).status).toBe(400);
  expect(await (await send("application/xml", `<Both><one><a>7</a></one>${nil}</Both>`)).json()).toEqual({
    xml: { one: { a: "7" }, note: null },
  });
  expect(await (await send(formType, 'one={"a":"7"}')).json()).toEqual({ form: { one: { a: "7" } } });
  expect(await (await send(formType, "")).json()).toEqual({ form: {} });
  expect((await send("application/json", "")).status).toBe(400);
  expect(trip.source).toMatch(/const BothJson = Both\s*\.extend\(\{\s*one: z.union/);
});

test("what OpenAPI 3.0 documents plainly mean is whole", async () => {
  const flow = { authorizationUrl: "https://example.com/a", scopes: { read: "" } };
  const securitySchemes = {
    key,
    token: { ...key, name: "token" },
    implicit: { type: "oauth2", flows: { implicit: flow } },
    code: { type: "oauth2", flows: { authorizationCode: { ...flow, tokenUrl: "https://example.com/t" } } },
  };
  const closed = { additionalProperties: false, allOf: [object({ state: { ...string, enum: ["open", null] } })] };
  const responses = { 204: json({ type: "object" }) };
  const get = {
    servers,
    security: [{ key: [] }, { token: [] }],
    parameters: [
      ...["key", "token"].map((name) => ({ name, in: "query", required: true, schema: string })),
      { name: "sort", in: "query", schema: { type: "array", items: string, default: "a,b" } },
      { name: "tags", in: "query", schema: { type: "array", items: string, default: "" } },
      { name: "all", in: "query", schema: { type: "boolean", default: 1 } },
    ],
    requestBody: { content: { "text/plain": {} } },
    responses,
  };
  const post = { servers, security: [{ implicit: ["read"], code: ["read"] }], requestBody: json(closed), responses };
  const { source, operations, unlisted } = await roundTrip(
    opened({
      openapi: "3.0.3",
      servers: [{ url: "https://unused.example.com" }],
      components: { securitySchemes },
      paths: { "/a": { get, post } },
    }),
  );
  expect([operations.map(({ isWhole }) => isWhole), unlisted]).toEqual([[true, true], []]);
  const tight = source.replace(/\s/g, "");
  for (const code of [
    'servers:["https://example.com"]',
    "allOf(key,token)",
    '.default(["a","b"])',
    "z.array(z.string()).default([])",
    "z.boolean().default(true)",
    'z.strictObject({state:z.literal("open").nullable()',
  ])
    expect(tight).toContain(code);
  expect(tight).toMatch(/oauth2\("implicit",\{flows:\{authorizationCode:.*implicit:/);
});

test("a form has its objects as JSON, and text for what JSON could type in two ways", async () => {
  const body = new URLSearchParams(`note=a&chat=007&owner={"name":null}&lines={"count":1}&lines={"count":2}`);
  expect(await (await call("/orders", { method: "POST", body })).json()).toEqual({
    form: { note: "a", chat: "007", owner: { name: null }, lines: [{ count: 1 }, { count: 2 }] },
  });
});

test("parameters with a media type, and arrays whose items text cannot type", async () => {
  const at = "2026-01-05T00:00:00Z";
  const path = `/search/7?where={"age":null}&sort={"by":"age"}&tags=a&any=1,b`;
  expect(await (await call(path, { headers: { "if-modified-since": at } })).json()).toEqual({
    ...{ id: 7, where: { age: null }, sort: [{ by: "age" }], tags: ["a"], any: ["1", "b"], ifModifiedSince: at },
  });
  expect((await call(`/search/7?where={"age":"1"}`)).status).toBe(400);
  expect((await call("/search/7", { headers: { "if-modified-since": "today" } })).status).toBe(400);
});

test.each([
  ["image/gif", 200],
  ["image/jpeg", 400],
])("a part of the type %s, where encoding lists others, is a %i", async (type, status) => {
  const body = new FormData();
  body.set("photo", new Blob(["x"], { type }));
  expect((await call("/avatar", { method: "POST", body })).status).toBe(status);
});

test("an answer to HEAD names one of its media types", async () => {
  const peek = (as: string) => call(`/photo?as=${as}`, { method: "HEAD" });
  for (const type of ["image/png", "application/json;charset=utf-8"]) {
    const { status, headers } = await peek(type);
    expect([status, headers.get("content-type")]).toEqual([200, type]);
  }
  expect((await peek("text/html")).status).toBe(500);
});

test("a range of XML types is read as XML", async () => {
  const init = { method: "POST", headers: { "content-type": "application/pet+xml" }, body: "<a><name>Rex</name></a>" };
  expect(await (await call("/pets", init)).json()).toEqual({ name: "Rex" });
});

test("a design's own Set-Cookie field comes back from its document", async () => {
  const again = await roundTrip(
    opened(JSON.parse(trip.generated.files.find(({ path }) => path === "openapi.json")!.contents)),
  );
  expect(again.changes).toEqual([]);
});

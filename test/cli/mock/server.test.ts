import { api, error, interceptor, method, service } from "goats/dsl";
import { serve } from "goats/node";
import { beforeAll, expect, test } from "vitest";
import * as z from "zod";
import { designOf, documentOf } from "../../codegen/transports/http/openapi/document-of.js";
import { everything } from "../../codegen/transports/http/openapi/everything.js";
import { build } from "../../support/build.js";
import { schemaJudge } from "../../support/json-schema.js";
import { mockOf } from "./mock-of.js";

const document = documentOf(everything());
const item = "/items/7c9e6679-7425-40de-944b-e07fc1f90ae7";
let mock;
let call;
let gen;
let client;

beforeAll(async () => {
  mock = await mockOf(everything());
  call = mock.call;
  gen = await build(everything());
  client = gen.createClient({
    url: "http://localhost",
    fetch: mock.server.fetch,
    credentials: { jwt: "a", oauth: "b" },
  });
});

const collect = async (items) => {
  const all = [];
  for await (const each of items) all.push(each);
  return all;
};

test("an answer is the document's example", async () => {
  const { example } = document.paths["/items"].get.responses[200].content["application/json"];
  expect(await (await call("/items")).json()).toEqual(example);
  expect(mock.warnings).toEqual([]);
});

test("validation is real, and a credential is needed though any but one will do", async () => {
  expect(await (await call("/items/7")).json()).toMatchObject({ name: "invalid_format", issues: [{ in: "path" }] });
  expect((await call("/items", { authorization: "" })).status).toBe(401);
  expect((await call("/items", { authorization: "Bearer goats-wrong-credential" })).status).toBe(401);
});

test("a header asks for a view or a status", async () => {
  expect((await call(item)).headers.get("goa-view")).toBe("default");
  expect(Object.keys(await (await call(item, { "goats-mock-view": "tiny" })).json())).toEqual(["id"]);
  const body = JSON.stringify(document.paths["/items"].post.requestBody.content["application/json"].example);
  const save = (headers) =>
    call("/items", { "content-type": "application/json", ...headers }, { method: "POST", body });
  const usual = await save({});
  expect([usual.status, usual.headers.get("set-cookie")]).toEqual([200, expect.stringMatching(/^t=\w+; Max-Age=60/)]);
  expect((await save({ "goats-mock-status": "304" })).status).toBe(304);
});

test("a header asks for a designed error, and it is as the document says", async () => {
  const judge = schemaJudge(document);
  for (const [name, status] of Object.entries({ not_found: 404, withdrawn: 404, busy: 503 })) {
    const response = await call(item, { "goats-mock-error": name });
    const shared = document.paths["/items/{id}"].get.responses[status].$ref.split("/").slice(1);
    expect([response.status, response.headers.get("goa-error")]).toEqual([status, name]);
    expect(judge([...shared, "content", "application/json", "schema"], await response.json())).toBe("");
  }
  expect((await call(item, { "goats-mock-error": "locked" })).headers.get("x-lock-until")).toMatch(/^2025-/);
  expect((await call("/feed", { "goats-mock-error": "not_found" })).status).toBe(404);
});

test("a choice that the method lacks is refused with those that it has", async () => {
  const response = await call(item, { "goats-mock-view": "huge" });
  expect([response.status, (await response.json()).message]).toEqual([400, expect.stringContaining("default, tiny")]);
});

test("a status asks for a designed error too", async () => {
  const response = await call(item, { "goats-mock-status": "404" });
  expect([response.status, response.headers.get("goa-error")]).toEqual([404, "not_found"]);
});

test("the routes answer under the path of a server's URL too", async () => {
  const get = method({ result: z.literal("here"), errors: [error("gone", { status: 410 })], http: "GET /a" });
  const servers = ["http://localhost:81/v2/", "https://example.com/v2", "/docs"];
  const prefixed = await mockOf(api("test", { servers, services: [service("things", { methods: { get } })] }));
  for (const path of ["/a", "/v2/a", "/docs/a"]) expect(await (await prefixed.call(path)).json()).toBe("here");
  const failed = await prefixed.call("/v2/a", { "goats-mock-error": "gone", origin: "http://localhost:82" });
  expect([failed.status, failed.headers.get("access-control-allow-origin")]).toEqual([410, "*"]);
});

test("pages end", async () => {
  expect(await collect(client.items.list.all({}))).toHaveLength(4);
});

test("interceptors' fields are there", async () => {
  const interceptors = [interceptor("timing", { writeResult: { tookMs: z.int() } })];
  const timed = await mockOf(designOf({ get: method({ result: { tookMs: z.int() }, interceptors, http: "GET /" }) }));
  expect(await (await timed.call("/")).json()).toMatchObject({ tookMs: expect.any(Number) });
});

test("files and raw bodies go both ways", async () => {
  const photo = await client.transfer.photo();
  expect([photo.name, photo.type, photo.size]).toEqual([expect.stringMatching(/\.png$/), "image/png", 200]);
  await client.transfer.upload({ photo, about: { title: "a" } });
  await client.transfer.put({ path: "a/b", data: new Blob(["data"]) });
  const { data, size } = await client.transfer.get({ path: "a/b" });
  expect((await new Response(data).arrayBuffer()).byteLength).toBe(size);
  expect(await client.transfer.icon()).toHaveLength(20);
});

test("a feed has three messages, and a two-way stream one for each that it gets", async () => {
  const running = await serve(mock.server, { port: 0, signals: [] });
  try {
    const { transfer } = gen.createClient({ url: running.url });
    expect(new Set((await collect(transfer.feed())).map(({ id }) => id)).size).toBe(3);
    expect(await collect(transfer.chat(ReadableStream.from([{ text: "a" }, { text: "b" }])))).toHaveLength(2);
    expect(await transfer.sum(ReadableStream.from([1, 2]))).toBeTypeOf("number");
  } finally {
    await running.close();
  }
});

test("pages of other origins may call, and the docs are served", async () => {
  const preflight = { origin: "http://localhost:5173", "access-control-request-method": "GET" };
  const { headers } = await call("/items", preflight, { method: "OPTIONS" });
  expect(headers.get("access-control-allow-origin")).toBe("*");
  expect(headers.get("access-control-allow-headers")).toContain("goats-mock-error");
  expect(await (await call("/docs/openapi.json")).json()).toEqual(document);

  const own = await mockOf(designOf({ docs: method({ http: "GET /docs" }) }), { origins: [preflight.origin] });
  expect(own.docsPath).toBe("/docs2");
  expect((await own.call("/docs", { origin: preflight.origin })).headers.get("access-control-allow-credentials")).toBe(
    "true",
  );
  expect((await own.call("/docs", { origin: "http://localhost:1" })).headers.has("access-control-allow-origin")).toBe(
    false,
  );
});

test("refinements are met by trying, and the mock says where none passes", async () => {
  const Span = z
    .object({ from: z.date(), to: z.date(), size: z.int().refine((size) => size % 7 === 0) })
    .refine(({ from, to }) => from < to);
  const magic = z.string().refine((text) => text === "xyzzy");
  const refined = await mockOf(
    designOf({
      spans: method({ result: z.array(Span).min(30), http: "GET /spans" }),
      magic: method({ result: { magic }, errors: [error("odd", { meta: { magic } })], http: "GET /magic" }),
      short: method({
        result: z
          .string()
          .max(2)
          .refine((text) => text.length === 1),
        http: "GET /short",
      }),
      helped: method({ result: magic.meta({ examples: ["xyzzy"] }), http: "GET /helped" }),
    }),
  );
  const spans = await (await refined.call("/spans")).json();
  expect(spans.filter(({ from, to, size }) => from < to && size % 7 === 0)).toHaveLength(30);
  expect(await (await refined.call("/short")).json()).toHaveLength(1);
  expect(await (await refined.call("/helped")).json()).toBe("xyzzy");
  expect(refined.warnings).toEqual([
    expect.stringContaining("things.magic.result passes its refinements"),
    expect.stringContaining("OddError"),
  ]);
  const response = await refined.call("/magic");
  expect([response.status, (await response.json()).message]).toEqual([501, refined.warnings[0]]);
});

test("a media type that needs its author's codec is JSON, with a warning", async () => {
  const cbor = await mockOf(
    designOf({ one: method({ result: z.literal(1), http: "GET /" }) }, { http: { produces: ["application/cbor"] } }),
  );
  expect([await (await cbor.call("/")).text(), cbor.warnings]).toEqual([
    "1",
    [expect.stringContaining("application/cbor")],
  ]);
});

test("a time that needs an offset is a plain one", async () => {
  const result = z.stringFormat("time", /^\d\d:\d\d:\d\d(\.\d+)?([Zz]|[+-]\d\d:\d\d)$/);
  const timed = await mockOf(designOf({ get: method({ result, http: "GET /" }) }));
  expect(await (await timed.call("/")).json()).toMatch(/^([01]\d|2[0-3]):[0-5]\d:[0-5]\dZ$/);
});

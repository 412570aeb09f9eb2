import { api, bytes, method, service } from "goats/dsl";
import { serve } from "goats/node";
import { afterAll, describe, expect, test } from "vitest";
import * as z from "zod";
import { build } from "../../support/build.js";
import { scripted, text, thrownBy } from "./servers.js";

const echo = (payload, http) => method({ payload, result: payload, http });
const optional = z.string().optional();
const methods = {
  path: echo({ id: z.string() }, "GET /path/{id}"),
  mixed: echo({ file: z.string(), ext: z.string() }, "GET /mixed/{file}.{ext}"),
  rest: echo({ rest: z.string() }, "GET /rest/{*rest}"),
  defaulted: echo({ page: z.int().default(1) }, { route: ["GET /defaulted/{page}", "GET /defaulted"] }),
  bare: echo(z.array(z.string()), "GET /bare/{ids}"),
  query: echo(
    z
      .object({
        q: z.string(),
        on: z.boolean(),
        n: z.number(),
        tags: z.array(z.string()),
        at: z.date(),
        m: z.record(z.string(), z.int()),
      })
      .partial(),
    "GET /query",
  ),
  fields: echo(
    { key: optional, since: z.date().optional(), a: optional, b: optional },
    { route: "GET /fields", headers: { key: "X-Key", since: "If-Modified-Since" }, cookies: ["a", "b"] },
  ),
  body: echo(
    { id: z.string(), n: z.number().default(5), big: z.bigint().optional(), data: bytes().optional() },
    "POST /body/{id}",
  ),
  falsy: echo(z.union([z.number(), z.boolean(), z.string()]).nullable(), "POST /falsy"),
  inherited: echo({ constructor: optional, toString: optional }, "POST /inherited"),
  ping: method({ http: "POST /ping" }),
};
const variables = { region: { default: "eu", enum: ["eu", "us"] }, tenant: "demo" };
const servers = [{ url: "https://{region}.example.test/{tenant}", variables }];
const { createClient, createServer } = await build(api("echo", { servers, services: [service("echo", { methods })] }));

const echoes = Object.fromEntries(Object.keys(methods).map((name) => [name, (payload) => payload]));
const server = createServer({ services: { echo: { ...echoes, ping() {} } } });
const running = await serve(server, { port: 0, host: "127.0.0.1" });
afterAll(() => running.close());
const client = createClient({ url: running.url }).echo;

describe("values arrive unchanged", () => {
  const awkward = ["a/b", "100%", "%2F", "%2e", "é ?#", "0", "...", "a\\b", "{id}", "$&", "x".repeat(500)];
  test.each([
    ...awkward.map((id) => ["path", { id }]),
    ["mixed", { file: "data.tar", ext: "g.z" }],
    ["rest", { rest: "a/b c/%2F/" }],
    ["rest", { rest: "" }],
    ["bare", ["a,b", " c"]],
    ["query", { q: "a b+c&d='", on: false, n: 0, tags: ["a,b", ""], at: new Date(0), m: { "a b": 1 } }],
    ["query", { q: "", tags: [], m: {} }],
    ["query", { tags: [""] }],
    ["fields", { key: "a b", since: new Date(1000), a: 'x; b="é"', b: "100%=/+" }],
    ["body", { id: "a", n: 0, big: 2n ** 70n, data: new Uint8Array([0, 255]) }],
    ...[null, 0, false, ""].map((value) => ["falsy", value]),
    ["inherited", {}],
  ])("%s %o", async (name, payload) => expect(await client[name](payload)).toEqual(payload));

  test("a payload of optional fields may be left out", async () => {
    expect(await client.query()).toEqual({});
  });

  test("a later route is taken only where the payload cannot fill the first", async () => {
    expect(await client.defaulted()).toEqual({ page: 1 });
    expect(client.defaulted.url({ page: 2 })).toBe(`${running.url}/defaulted/2`);
  });

  test("with no socket and no url", async () => {
    expect(await createClient({ fetch: server.fetch, url: "" }).echo.path({ id: "a" })).toEqual({ id: "a" });
  });
});

test.each([
  ...["", ".", "..", undefined].map((id) => ["path", { id }, "payload.id"]),
  ["mixed", { file: "", ext: "x" }, "payload.file"],
  ["rest", { rest: "a/../b" }, "payload.rest"],
  ["bare", [], "payload.ids"],
  ["fields", { key: "a\r\nX-Other: b" }, "X-Key"],
  ["fields", { key: "a " }, "X-Key"],
  ["body", { id: "a", n: NaN }, "payload.n"],
  ["body", "a", "payload must be an object"],
  ["query", { at: new Date(NaN) }, "payload.at"],
])("%s %o is refused before any request", async (name, payload, cause) => {
  const { url, seen } = await scripted(text(204));
  const error = await thrownBy(createClient({ url }).echo[name](payload));
  expect(error).toMatchObject({ name: "ClientError", kind: "request", message: expect.stringContaining(cause) });
  expect(seen).toEqual([]);
});

test("constraints and types are the server's to judge", async () => {
  expect(await thrownBy(client.body({ id: "a", n: "five" }))).toMatchObject({
    name: "invalid_field_type",
    issues: [{ in: "body", path: ["n"] }],
  });
});

test("only designed fields that are set are sent, each in one place", async () => {
  const { url, seen } = await scripted(text(200, '{"id":"a"}'));
  const { echo } = createClient({ url, headers: { "X-A": "client", "X-B": "client" } });
  await echo.body({ id: "a", password: "secret" }, { headers: { "x-b": "call" } });
  await echo.fields({});
  expect(seen[0]).toMatchObject({
    body: "{}",
    headers: { "x-a": "client", "x-b": "call", "content-type": "application/json" },
  });
  expect(Object.keys(seen[1].headers).filter((name) => /key|since|cookie|content|request-id/.test(name))).toEqual([]);
});

describe("urls", () => {
  test.each(["http://h.test/v1", "http://h.test/v1/", new URL("http://h.test/v1")])("%s keeps its path", (url) => {
    expect(createClient({ url }).echo.path.url({ id: "a b" })).toBe("http://h.test/v1/path/a%20b");
  });

  test("a base's query is kept", () => {
    expect(createClient({ url: "http://h.test?v=1" }).echo.query.url({ on: true })).toBe(
      "http://h.test/query?v=1&on=true",
    );
  });

  test.each(["HOST", "/api", "http://me:secret@HOST"])("%s is refused, and not repeated", async (pattern) => {
    const url = pattern.replace("HOST", new URL(running.url).host);
    const error = await thrownBy(createClient({ url }).echo.ping());
    expect(error).toMatchObject({ kind: "request", message: expect.stringContaining("url must be") });
    expect(error.message).not.toContain(url);
  });

  test("server variables fill the design's first server", () => {
    expect(createClient().echo.ping.url()).toBe("https://eu.example.test/demo/ping");
    expect(createClient({ variables: { region: "us", tenant: "acme" } }).echo.ping.url()).toBe(
      "https://us.example.test/acme/ping",
    );
    expect(() => createClient({ variables: { region: "mars" } })).toThrow("one of eu, us");
    expect(() => createClient({ variables: { tenant: "a/b" } })).toThrow("tenant");
  });
});

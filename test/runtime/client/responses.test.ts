import { withResponse } from "goats/client";
import { api, method, service, views } from "goats/dsl";
import { describe, expect, test } from "vitest";
import * as z from "zod";
import { build } from "../../support/build.js";
import { collect, json, scripted, text, thrownBy } from "./servers.js";

const Tiny = z.object({ id: z.string() });
const Full = Tiny.extend({ at: z.date() });
const Cached = z.discriminatedUnion("state", [
  z.object({ state: z.literal("fresh"), etag: z.string(), at: z.date() }),
  z.object({ state: z.literal("unchanged"), etag: z.string() }),
]);
const methods = {
  show: method({ payload: { view: z.string() }, result: views({ default: Full, tiny: Tiny }), http: "GET /show" }),
  add: method({
    result: { item: Full, location: z.string(), tags: z.array(z.string()), session: z.string(), visits: z.int() },
    http: {
      route: "POST /add",
      status: 201,
      response: { body: "item", headers: { location: "Location", tags: "X-Tags" }, cookies: ["session", "visits"] },
    },
  }),
  cached: method({
    payload: { etag: z.string() },
    result: Cached,
    http: {
      route: "GET /cached",
      status: { by: "state", cases: { fresh: 200, unchanged: 304 } },
      response: { headers: { etag: "ETag" } },
    },
  }),
  go: method({
    result: { to: z.string() },
    http: { route: "GET /go", status: 302, response: { headers: { to: "Location" } } },
  }),
  size: method({ result: { size: z.int() }, http: { route: "HEAD /size", response: { headers: { size: "X-Size" } } } }),
  nothing: method({ http: "DELETE /nothing" }),
  loose: method({
    result: {
      note: z.string().optional(),
      list: z.array(z.int()).default([]),
      map: z.record(z.string(), z.int()).optional(),
    },
    http: "GET /loose",
  }),
  strict: method({ result: { list: z.array(z.int()), map: z.record(z.string(), z.int()) }, http: "GET /strict" }),
  list: method({
    payload: { cursor: z.string().optional(), size: z.int().optional() },
    result: { items: z.array(z.int()), next: z.string().nullable().optional() },
    paginate: { cursor: "cursor", next: "next", items: "items" },
    http: "GET /list",
  }),
};
const { createClient, createServer } = await build(api("shop", { services: [service("shop", { methods })] }));

const item = { id: "a", at: new Date(0) };
const added = { item, location: "/a", tags: ["a,b", "c"], session: "x; é", visits: 2 };
const shop = {
  ...Object.fromEntries(Object.keys(methods).map((name) => [name, () => undefined])),
  show: ({ view }) => ({ view, value: item }),
  add: () => added,
  cached: ({ etag }) => (etag === "1" ? { state: "unchanged", etag } : { state: "fresh", etag: "1", at: item.at }),
  go: () => ({ to: "/elsewhere" }),
  size: () => ({ size: 7 }),
};
const client = createClient({ fetch: createServer({ services: { shop } }).fetch }).shop;
const against = async (...steps) => createClient({ url: (await scripted(...steps)).url }).shop;

test("each view has its own fields", async () => {
  expect(await client.show({ view: "default" })).toEqual({ view: "default", value: item });
  expect(await client.show({ view: "tiny" })).toEqual({ view: "tiny", value: { id: "a" } });
});

test("a result is gathered from the body, the headers and the cookies", async () => {
  const { value, status, headers } = await withResponse(client.add());
  expect(value).toEqual(added);
  expect([status, headers.get("location")]).toEqual([201, "/a"]);
});

test("cookie fields may be missing, as in a browser, and header fields may not", async () => {
  const hidden = await against(json(201, item, { location: "/a", "x-tags": "" }), json(201, item, { "x-tags": "" }));
  expect(await hidden.add()).toEqual({ item, location: "/a", tags: [] });
  expect((await thrownBy(hidden.add())).message).toContain("result.location is missing");
});

test("the status gives the field that chose it", async () => {
  expect(await client.cached({ etag: "0" })).toEqual({ state: "fresh", etag: "1", at: item.at });
  expect(await client.cached({ etag: "1" })).toEqual({ state: "unchanged", etag: "1" });
});

test("a designed redirect is returned and not followed", async () => {
  expect(await client.go()).toEqual({ to: "/elsewhere" });
  expect(await (await against(text(302, "", { location: "/go" }))).go()).toEqual({ to: "/go" });
});

test("a HEAD, a 204 and an empty 200 need no JSON", async () => {
  expect(await client.size()).toEqual({ size: 7 });
  expect(await client.nothing()).toBeUndefined();
  const empty = await against(text(200));
  expect(await empty.nothing()).toBeUndefined();
  expect(await empty.loose()).toEqual({ list: [] });
});

test("null is read as Go writes it, and a BOM is skipped", async () => {
  const go = await against(text(200, '\ufeff{"note":null,"list":null,"map":null}'));
  expect(await go.loose()).toEqual({ list: [] });
  expect(await go.strict()).toEqual({ list: [], map: {} });
});

test("a wrong type is named by its path, and no prototype changes", async () => {
  const wrong = await against(
    json(200, { list: [1, "2"], map: {} }),
    text(200, '{"list":[],"map":{"__proto__":1,"a":2}}'),
  );
  expect(await thrownBy(wrong.strict())).toMatchObject({
    kind: "response",
    message: expect.stringContaining("result.list.1"),
  });
  expect((await wrong.strict()).map).toStrictEqual({ a: 2 });
});

describe("all", () => {
  test.each([undefined, null, ""])("follows cursors through empty pages until %j", async (last) => {
    const pages = [
      { items: [1, 2], next: "a" },
      { items: [], next: "b" },
      { items: [3], next: last },
    ];
    const { url, seen } = await scripted(...pages.map((page) => json(200, page)));
    expect(await collect(createClient({ url }).shop.list.all({ size: 2 }))).toEqual([1, 2, 3]);
    expect(seen.map((request) => request.url)).toEqual([
      "/list?size=2",
      "/list?cursor=a&size=2",
      "/list?cursor=b&size=2",
    ]);
  });

  test("throws on a cursor that repeats", async () => {
    const looping = await against(...["a", "b", "a"].map((next) => json(200, { items: [1], next })));
    await expect(collect(looping.list.all())).rejects.toThrow("repeated a cursor");
  });

  test("fetches no page that is not read", async () => {
    const { url, seen } = await scripted(json(200, { items: [1, 2], next: "a" }));
    for await (const number of createClient({ url }).shop.list.all()) if (number === 2) break;
    expect(seen).toHaveLength(1);
  });
});

test("yesterday's client reads today's fields, enum values, members, views and statuses", async () => {
  const cat = z.object({ kind: z.literal("cat"), born: z.date() });
  const dog = z.object({ kind: z.literal("dog") });
  const version = (pet, shapes, status) =>
    build(
      api("zoo", {
        services: [
          service("zoo", {
            methods: {
              pet: method({ result: pet, http: { route: "GET /pet", status } }),
              viewed: method({ result: views(shapes), http: "GET /viewed" }),
            },
          }),
        ],
      }),
    );
  const yesterday = await version(
    {
      size: z.enum(["s"]),
      name: z.string().max(2),
      pets: z.array(z.discriminatedUnion("kind", [cat, dog])),
      tag: z.union([z.int(), z.boolean()]),
    },
    { default: Full, tiny: Tiny },
    200,
  );
  const fish = z.object({ kind: z.literal("fish"), fins: z.int() });
  const today = await version(
    {
      size: z.enum(["s", "xl"]),
      name: z.string(),
      pets: z.array(z.discriminatedUnion("kind", [cat, dog, fish])),
      tag: z.string(),
      age: z.int(),
    },
    { default: Full, bare: Tiny },
    202,
  );
  const known = {
    size: "xl",
    name: "longer",
    pets: [
      { kind: "cat", born: item.at },
      { kind: "fish", fins: 3 },
    ],
    tag: "new",
  };
  const zoo = { pet: () => ({ ...known, age: 4 }), viewed: () => ({ view: "bare", value: item }) };
  const old = yesterday.createClient({ fetch: today.createServer({ services: { zoo } }).fetch }).zoo;
  expect(await old.pet()).toEqual(known);
  expect(await old.viewed()).toEqual({ view: "bare", value: { id: "a" } });
});

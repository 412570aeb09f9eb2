// Nested values in queries and forms: from the generated client, from qs, and through an imported design.
import fc from "fast-check";
import { api, method, service } from "goats/dsl";
import qs from "qs";
import { describe, expect, test } from "vitest";
import * as z from "zod";
import { opened, roundTrip } from "../codegen/import/round-trip.js";
import { build } from "../support/build.js";
import { runs } from "../support/random/index.js";
import { echoing, run } from "./running.js";

const formType = "application/x-www-form-urlencoded";
const unset = (schema) => z.union([schema, z.literal("")]);
const Tree = z
  .object({
    name: z.string(),
    get children() {
      return z.array(Tree).optional();
    },
  })
  .meta({ id: "Tree" });
const Payload = z
  .object({
    created: z.union([z.object({ gte: z.int(), lt: z.int() }).partial(), z.int()]),
    items: unset(z.array(z.object({ price: z.string(), count: unset(z.int()), rates: unset(z.array(z.string())) }))),
    metadata: unset(z.record(z.string(), z.string())),
    grid: z.array(z.array(z.int())),
    byName: z.record(z.string(), z.array(z.object({ on: z.boolean().optional() }))),
    rules: z.array(
      z.discriminatedUnion("op", [
        z.object({ op: z.literal("like"), value: z.string() }),
        z.object({ op: z.literal("in"), value: z.array(z.int()) }),
      ]),
    ),
    card: z.union([z.object({ a: z.object({ n: z.int() }) }), z.object({ a: z.object({ on: z.boolean() }) })]),
    tree: Tree,
    free: unset(z.record(z.string(), z.unknown())),
    expand: z.array(z.string()),
  })
  .partial();
const echo = (http) => method({ payload: Payload, result: Payload, http });
const methods = {
  query: echo("GET /query"),
  form: echo({ route: "POST /form", contentType: formType }),
  indexedQuery: echo({ route: "GET /indexed", arrayFormat: "indices" }),
  indexedForm: echo({ route: "POST /indexed", contentType: formType, arrayFormat: "indices" }),
};
const names = Object.keys(methods);
const inherited = method({ payload: Payload, http: "POST /inherited" });
const Loose = z.object({ at: z.date().nullable(), id: z.union([z.string(), z.int()]) }).partial();
const Objects = z
  .object({
    one: Loose,
    many: z.array(Loose),
    free: z.record(z.string(), z.unknown()),
    text: z.string(),
    ids: z.array(z.int()),
  })
  .partial();
const asJson = (http) => method({ payload: Objects, result: Objects, http: { ...http, objectFormat: "json" } });
const jsonMethods = {
  jsonQuery: asJson({ route: "GET /json" }),
  jsonForm: asJson({ route: "POST /json", contentType: formType }),
};
const built = await build(
  api("shop", {
    http: { consumes: [formType, "application/json"] },
    services: [service("items", { methods: { ...methods, ...jsonMethods, inherited } })],
  }),
);
const { client, send, url } = await run(built, { items: echoing(...names, ...Object.keys(jsonMethods), "inherited") });
const ways = {
  query: (text) => send(`GET /query?${text}`),
  form: (text) => send("POST /form", text, { "content-type": formType }),
};

/** With `minLength` 1 nothing is empty, since qs writes nothing for an empty array or object. */
function payloads(minLength: number) {
  const text = fc.string({ unit: fc.constantFrom(..."a0 +&=%[].,é"), maxLength: 3 });
  const word = fc.constantFrom("a", "0", "x.y", "é &", "toString");
  const list = (item) => fc.array(item, { minLength, maxLength: 3 });
  const orUnset = (value) => fc.oneof(value, fc.constant(""));
  const some = (fields) =>
    fc.record(fields, { requiredKeys: [] }).filter((value) => Object.keys(value).length >= minLength);
  const record = (key, value) => fc.dictionary(key, value, { minKeys: minLength, maxKeys: 2 });
  const leaf = fc.record({ name: text });
  return some({
    created: fc.oneof(some({ gte: fc.nat(), lt: fc.nat() }), fc.nat()),
    items: orUnset(list(fc.record({ price: text, count: orUnset(fc.nat()), rates: orUnset(list(text)) }))),
    metadata: orUnset(record(fc.oneof(word, fc.constantFrom("a]", "b[c]")), text)),
    grid: list(list(fc.nat())),
    byName: record(word, list(some({ on: fc.boolean() }))),
    rules: list(
      fc.oneof(
        fc.record({ op: fc.constant("like"), value: text }),
        fc.record({ op: fc.constant("in"), value: list(fc.nat()) }),
      ),
    ),
    card: fc.record({ a: fc.oneof(fc.record({ n: fc.nat() }), fc.record({ on: fc.boolean() })) }),
    tree: fc.record({ name: text, children: list(fc.record({ name: text, children: list(leaf) })) }),
    expand: list(text),
    free: orUnset(record(word, text)),
  });
}

test.each(names)("the client's %s arrives whole", async (name) => {
  const property = fc.asyncProperty(payloads(0), async (payload) => {
    expect(await client.items[name](payload)).toEqual(payload);
  });
  await fc.assert(property, runs(60));
});

test("arrayFormat gives every item an index, as qs does", async () => {
  const payload = { items: [{ price: "p", count: 1, rates: ["r"] }], expand: ["a", "b"] };
  expect(client.items.indexedQuery.url(payload)).toBe(`${url}/indexed?${qs.stringify(payload)}`);
  expect(decodeURIComponent(client.items.query.url(payload))).toContain("items[0][rates]=r&expand=a&expand=b");
  let body;
  const spy = async (request) => ((body = await request.text()), Response.json({}));
  await built.createClient({ url, fetch: spy }).items.indexedForm(payload);
  expect(body).toBe(qs.stringify(payload));
});

test("the client refuses a key that would be read as another", async () => {
  for (const name of names) {
    await expect(client.items[name]({ byName: { "a]": [{}] } })).rejects.toThrow('the key "a]" holds a bracket');
  }
});

test("the client refuses a null among untyped values, which would arrive as text", async () => {
  for (const name of names) {
    for (const a of [null, ["b", null]])
      await expect(client.items[name]({ free: { a } })).rejects.toThrow("free[a] holds null");
  }
});

describe.each(Object.entries(ways))("in a %s", (_, sendText) => {
  test("what qs writes arrives whole", async () => {
    const property = fc.asyncProperty(payloads(1), async (payload) => {
      expect((await sendText(qs.stringify(payload))).json).toEqual(payload);
    });
    await fc.assert(property, runs(60));
  });

  test.each([
    ["items[][price]=a", "is an array: write items[0], items[1]"],
    ["items[1][price]=a", "has no item 0"],
    ["items=&items[0][price]=a", "with and without indexes"],
    ["metadata=&metadata[a]=b", "both as one value and by its keys"],
    ["created=1&created[gte]=2", "both as one value and by its keys"],
    ["created[gte][x]=2", "created.gte takes one value"],
    ["free[a][b]=x", "takes text or an array"],
    ["grid[0][0]=x", "grid[0][0] must be"],
    ["rules[0][op]=near&rules[0][value]=1", "rules[0].op must be"],
    [`tree${"[children][0]".repeat(16)}[name]=a`, "nested more than 32 levels"],
  ])("%s is refused", async (text, cause) => {
    expect(await sendText(text)).toMatchObject({ status: 400, json: { message: expect.stringContaining(cause) } });
  });
});

describe.each([
  ["jsonQuery", (text) => send(`GET /json?${text}`), "query"],
  ["jsonForm", (text) => send("POST /json", text, { "content-type": formType }), "body"],
])("objectFormat in %s", (name, sendText, place) => {
  test("the client's values arrive whole", async () => {
    const text = fc.string({ unit: fc.constantFrom(...'1 +&=%[]{}"é'), maxLength: 3 });
    const at = fc.option(fc.date({ min: new Date(0), max: new Date(2e12), noInvalidDate: true }));
    const one = fc.record({ at, id: fc.oneof(text, fc.nat()) }, { requiredKeys: [] });
    const free = fc.dictionary(text, fc.oneof(text, fc.constant(null), fc.array(fc.boolean())));
    const all = fc.record({ one, many: fc.array(one), free, text, ids: fc.array(fc.nat()) }, { requiredKeys: [] });
    const property = fc.asyncProperty(all, async (payload) => {
      expect(await client.items[name](payload)).toEqual(payload);
    });
    await fc.assert(property, runs(60));
  });

  test.each([
    ['one={"id":"1"}&text={}', { one: { id: "1" }, text: "{}" }],
    ['many={"id":1}&many={}', { many: [{ id: 1 }, {}] }],
    ['many=[{"id":1},{}]', { many: [{ id: 1 }, {}] }],
    ["one[id]=a&many[0].id=b", { one: { id: "a" }, many: [{ id: "b" }] }],
    ["one=", {}],
  ])("%s is read", async (text, payload) => {
    expect((await sendText(text)).json).toEqual(payload);
  });

  test.each([
    ["one={id:1}", `${place}.one is not valid JSON`],
    ["one=[]", `${place}.one must be an object`],
    ['many={"id":true}', `${place}.many[0].id must be`],
    ["one={}&one={}", "it was sent twice"],
    ["one={}&one[id]=1", "both as one value and by its keys"],
    [`free={"a":${"[".repeat(40)}`, `${place}.free is nested more than 32 levels`],
  ])("%s is refused", async (text, cause) => {
    expect(await sendText(text)).toMatchObject({ status: 400, json: { message: expect.stringContaining(cause) } });
  });
});

test("limits.objects counts the JSON of all a form's values", async () => {
  const sendMany = (count) =>
    send("POST /json", `many=[${Array(count).fill("{}").join()}]&`.repeat(2), { "content-type": formType });
  expect((await sendMany(88_000)).json.message).toContain("limits.objects");
  expect((await sendMany(87_000)).json.message).toContain("many[0] must be an object");
});

test("objectFormat is written as OpenAPI says, and so is imported from anybody's document", async () => {
  const url = client.items.jsonQuery.url({ one: { id: 1 }, many: [{}, { at: null }] });
  expect(decodeURIComponent(url)).toContain('/json?one={"id":1}&many={}&many={"at":null}');
  const { get, post } = built.openapi.paths["/json"];
  expect(get.parameters.slice(0, 2)).toMatchObject([
    { content: { "application/json": { schema: { type: "object" } } } },
    { style: "form", explode: true },
  ]);
  expect(post.requestBody.content[formType].encoding.one).toEqual({ contentType: "application/json" });

  const foreign = JSON.stringify({ ...built.openapi, paths: { "/json": { get, post } } }, (key, value) =>
    key.startsWith("x-goats") ? undefined : value,
  );
  const { source, notes } = await roundTrip(opened(JSON.parse(foreign)));
  expect(notes.filter(({ kind, place }) => kind === "contract" && !place.includes("/responses/"))).toEqual([]);
  expect(source.match(/objectFormat: "json"/g)).toHaveLength(2);
});

test("a nested body does not inherit the API's form", () => {
  expect(Object.keys(built.openapi.paths["/inherited"].post.requestBody.content)).toEqual(["application/json"]);
});

test("the document says where brackets go, and is imported whole as anybody's", async () => {
  const { paths } = built.openapi;
  const plain = (operation) => operation.parameters.filter(({ style }) => style !== "deepObject");
  expect(plain(paths["/query"].get)).toMatchObject([{ name: "expand", style: "form" }]);
  expect(plain(paths["/indexed"].get)).toEqual([]);

  const foreign = JSON.stringify({ ...built.openapi, paths: { "/indexed": paths["/indexed"] } }, (key, value) =>
    key.startsWith("x-goats") ? undefined : value,
  );
  const { source, operations } = await roundTrip(opened(JSON.parse(foreign)));
  const notes = operations.flatMap(({ notes }) => notes);
  expect(notes.filter(({ kind, place }) => kind === "contract" && !place.includes("/responses/"))).toEqual([]);
  expect(source.match(/arrayFormat: "indices"/g)).toHaveLength(2);
});

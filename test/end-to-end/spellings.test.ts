// Another spelling of a designed name is read, or refused with its cause.
import { once } from "node:events";
import type { AddressInfo } from "node:net";
import express from "express";
import { api, apiKey, method, service } from "goats/dsl";
import { toNodeHandler } from "goats/node";
import { afterAll, describe, expect, test } from "vitest";
import * as z from "zod";
import { build } from "../support/build.js";
import { echoing, run } from "./running.js";

const formType = "application/x-www-form-urlencoded";
const Search = z
  .object({
    ids: z.array(z.int()),
    tags: z.array(z.string()),
    n: z.int(),
    paid: z.boolean(),
    at: z.date(),
    email: z.email(),
    filter: z.object({ status: z.string(), "a.b": z.int(), sizes: z.array(z.int()) }).partial(),
    m: z.record(z.string(), z.string()),
    lists: z.record(z.string(), z.array(z.int())),
    created: z.int(),
    "created[gte]": z.int(),
  })
  .partial();
const Note = z.object({ title: z.string().optional(), draft: z.boolean().optional(), key: z.string().optional() });
const Page = z.object({ text: z.string().optional(), draft: z.string().optional() });
const Open = z.looseObject({ name: z.string().optional(), draft: z.boolean().optional() });
const echo = (payload, http, rest = {}) => method({ payload, result: payload, http, ...rest });
const placed = { query: ["draft"], headers: { key: "X-Key" } };
const methods = {
  find: echo(Search, "GET /find"),
  remove: echo(Search, "DELETE /find"),
  post: echo(Search, { route: "POST /find", contentType: formType }),
  either: echo(
    {
      u: z.discriminatedUnion("kind", [
        z.object({ kind: z.literal("one"), to: Page }),
        z.object({ kind: z.literal("many"), to: z.array(Page) }),
      ]),
    },
    { route: "POST /either", contentType: formType },
  ),
  note: echo(Note, { route: "POST /note", contentType: ["application/json", formType, "text/xml"], ...placed }),
  open: echo(Open, { route: "POST /open", contentType: ["application/json", formType], query: ["draft"] }),
  page: echo(Note.extend({ page: Page }).omit({ title: true }), { route: "POST /page", body: "page", ...placed }),
  file: method({
    payload: { file: z.file(), name: z.string().optional() },
    result: { name: z.string().optional() },
    http: { route: "PUT /file", body: "file", query: ["name"] },
  }),
  upload: method({
    payload: { file: z.file().optional(), ids: z.array(z.int()).optional() },
    http: { route: "POST /upload", query: ["ids"] },
  }),
  empty: echo(z.object({ m: z.record(z.string(), z.string()).default({}), n: z.int() }), "GET /empty"),
  need: echo(z.object({ n: z.int() }), "GET /need/"),
  keyed: echo(Note, "POST /keyed", { security: [apiKey("key", { query: "key" })] }),
};
const built = await build(api("shop", { services: [service("items", { methods })] }));
const auth = { key: () => ({ principal: {} }) };
const { client, send, server } = await run(built, { items: echoing(...Object.keys(methods)) }, { auth });
const asForm = { "content-type": formType };

const read: [string, object][] = [
  ["ids[0]=1&ids[1]=2", { ids: [1, 2] }],
  ["ids%5B1%5D=2&ids%5B0%5D=1", { ids: [1, 2] }],
  ["ids.0=1&ids.1=2", { ids: [1, 2] }],
  ["tags[]=x&m[k]=v", { tags: ["x"], m: { k: "v" } }],
  ["tags[]&m[]&ids[]", { tags: [], m: {}, ids: [] }],
  ["filter.status=x&filter.a.b=1&filter.sizes[0]=2", { filter: { status: "x", "a.b": 1, sizes: [2] } }],
  ["filter[sizes][]=1&filter[sizes][]=2&filter[other][x]=3", { filter: { sizes: [1, 2] } }],
  ["lists[a][0]=1&lists.b=2&lists.b=3", { lists: { a: [1], b: [2, 3] } }],
  ["m.a=1&m[b.c]=2", { m: { a: "1", "b.c": "2" } }],
  ["n.op=and&n=1&tags=a&tags.mode=all", { n: 1, tags: ["a"] }],
  ["n=&other[0]=1&idsx[0]=1&other.n=2", {}],
];

const refused: [string, string][] = [
  ["m[a][b]=c", "m.a takes one value, not an array or an object: write m[a]=value"],
  ["m.a.b=c", "m.a takes one value, not an array or an object: write m[a]=value"],
  ["m[a=1", "m has a key that cannot be read: write m[key]=value"],
  ["m=x&m[a]=1", "m was sent both as one value and by its keys"],
  ['m={"a":1}', "m must be an object (write m[key]=value)"],
  ["n[gt]=1", "n takes one value, not an array or an object: write n=value"],
  ["n.gt=1", "n takes one value, not an array or an object: write n=value"],
  ["n=&n.gt=1", "n takes one value, not an array or an object: write n=value"],
  ["n=1&n[gt]=1", "n takes one value, not an array or an object: write n=value"],
  ["ids=1&ids[a]=1", "ids is an array: repeat ids, or write ids[0], ids[1] and so on"],
  ["n[]=1", "n takes one value, not an array or an object: write n=value"],
  ["ids[99999999]=1", "ids has no item 0: indexes count from 0, with no gap"],
  ["ids=1&ids[0]=2", "ids was sent both with and without indexes"],
  ["ids[a]=1", "ids is an array: repeat ids, or write ids[0], ids[1] and so on"],
  ["ids%255B0%255D=1", "ids is an array: repeat ids, or write ids[0], ids[1] and so on"],
  ["ids[0]=1&ids[0]=2", "ids[0] must be an integer (it was sent twice)"],
  ["ids=1,2", "ids[0] must be an integer (repeat the key for each item, in place of commas)"],
  ["n=1&n=1", "n must be an integer (it was sent twice)"],
];

describe.each([
  ["query", "query", (text: string) => send(`DELETE /find?${text}`)],
  ["form", "body", (text: string) => send("POST /find", text, asForm)],
])("in a %s", (kind, place, call) => {
  test.each(read)("%s is read", async (text, value) => {
    expect((await call(text)).json).toEqual(value);
  });

  test.each(refused)("%s is refused", async (text, message) => {
    expect(await call(text)).toMatchObject({ status: 400, json: { message: `${place}.${message}` } });
  });

  test.each(["at=2026-01-05T10:00:00+02:00", "email=a+b@example.com", "ids=1e+3"])("%s blames the +", async (text) => {
    expect((await call(text)).json.message).toContain(`(+ is a space in a ${kind}: write %2B)`);
  });

  test("a designed name with brackets is no part of a shorter one", async () => {
    expect((await call("created[gte]=1&created=2")).json).toEqual({ "created[gte]": 1, created: 2 });
  });

  test("a long key gives a short answer", async () => {
    const { status, text } = await call(`m[${"k".repeat(5000)}]${"[0]".repeat(2000)}=1`);
    expect([status, text.length < 1000]).toEqual([400, true]);
  });
});

test("a record's keys may hold brackets and dots", async () => {
  const keys = ["x[0][1]", "[]", "a[b]", "]", "a].b", ".", "", "0"];
  const value = {
    m: Object.fromEntries(keys.map((key) => [key, key])),
    lists: Object.fromEntries(keys.map((key, at) => [key, at % 2 ? [] : [at]])),
  };
  expect([await client.items.find(value), await client.items.post(value)]).toEqual([value, value]);
});

test("an empty record that is the default has no key, which is how Goa says an empty map", async () => {
  expect(new URL(client.items.empty.url({ m: {}, n: 1 })).search).toBe("?n=1");
  expect(await client.items.empty({ m: {}, n: 1 })).toEqual({ m: {}, n: 1 });
  // With no default, absence would be another value.
  expect(await client.items.find({ m: {} })).toEqual({ m: {} });
});

test("an open form keeps a key that fits no field", async () => {
  expect((await send("POST /open", "name=a&name.first=b", asForm)).json).toEqual({ name: "a", "name.first": "b" });
});

describe("a field in another place", () => {
  const boundary = { "content-type": "multipart/form-data; boundary=b" };
  const multipart = '--b\r\nContent-Disposition: form-data; name="ids[]"\r\n\r\n1\r\n--b--\r\n';
  test.each<[string, unknown, Record<string, string>, string]>([
    ["DELETE /find", { ids: [1] }, {}, "body.ids belongs in the query, as ids"],
    ["DELETE /find", { ids: [1] }, asForm, "body.ids belongs in the query, as ids"],
    ["DELETE /find", [1], {}, "body belongs in the query, as ids"],
    ["DELETE /find", "ids%5B0%5D=1", asForm, "body.ids belongs in the query, as ids"],
    ["DELETE /find", multipart, boundary, "body.ids belongs in the query, as ids"],
    ["DELETE /find", "<a><ids>1</ids></a>", { "content-type": "text/xml" }, "body.ids belongs in the query, as ids"],
    ["POST /note", { draft: true }, {}, "body.draft belongs in the query, as draft"],
    ["POST /note", "draft=true", asForm, "body.draft belongs in the query, as draft"],
    [
      "POST /note",
      "<a><draft>1</draft></a>",
      { "content-type": "text/xml" },
      "body.draft belongs in the query, as draft",
    ],
    ["POST /upload", multipart, boundary, "body.ids belongs in the query, as ids"],
    ["POST /note", { key: "k" }, {}, "body.key belongs in the header X-Key"],
    ["POST /open", { draft: true }, {}, "body.draft belongs in the query, as draft"],
    ["POST /page", { key: "k" }, {}, "body.key belongs in the header X-Key"],
    ["POST /note?title=a", {}, {}, "query.title belongs in the body"],
    ["POST /note?title=a", undefined, {}, "query.title belongs in the body"],
    ["POST /page?text=a", {}, {}, "query.text belongs in the body"],
    ["POST /note?x-key=k", {}, {}, "query.x-key belongs in the header X-Key"],
    ["GET /need/", undefined, { n: "1" }, "query.n is missing (a header of that name is not read)"],
    ["GET /need/", undefined, { cookie: "n=1" }, "query.n is missing (a cookie of that name is not read)"],
  ])("%s with %j is refused", async (route, body, headers, message) => {
    expect(await send(route, body, headers)).toMatchObject({ status: 400, json: { message } });
  });

  test.each<[string, unknown, object]>([
    ["DELETE /find", { other: 1, ids: null }, {}],
    ["DELETE /find", "null", {}],
    ["DELETE /find?ids=1", { ids: [1] }, { ids: [1] }],
    ["POST /note?draft=true&title=a&other=1", { draft: true, title: "a", key: null }, { draft: true, title: "a" }],
    ["POST /page", { draft: "its own" }, { page: { draft: "its own" } }],
    ["PUT /file", "text", {}],
    ["POST /keyed?key=secret", {}, {}],
  ])("%s with %j loses nothing", async (route, body, value) => {
    expect((await send(route, body)).json).toEqual(value);
  });
});

describe.each([false, true])("behind Express's urlencoded({ extended: %s })", async (extended) => {
  const app = express().use(express.json(), express.urlencoded({ extended }), toNodeHandler(server));
  const host = app.listen(0, "127.0.0.1");
  await once(host, "listening");
  afterAll(() => host.close().closeAllConnections());
  const call = async (body: string, method = "POST", headers = asForm, path = "find") =>
    (await fetch(`http://127.0.0.1:${(host.address() as AddressInfo).port}/${path}`, { method, body, headers })).json();

  test.each([...read, ["paid=on&tags=1+%2B", { paid: true, tags: ["1 +"] }]])("%s is read", async (text, value) => {
    expect(await call(text)).toEqual(value);
  });

  test.each(["m[a][b]=c", "n=1&n=1", "n[gt]=1"])("%s is refused as without it", async (text) => {
    expect(await call(text)).toMatchObject({ message: (await send("POST /find", text, asForm)).json.message });
  });

  test("a record's numeric keys arrive, or their loss is named", async () => {
    const lost = { message: expect.stringContaining("the server's form parser has dropped them") };
    expect(await call("m[17]=a&m[42]=b")).toMatchObject(extended ? lost : { m: { 17: "a", 42: "b" } });
  });

  test("a list is read where any member of a union takes one", async () => {
    const answer = await call("u[kind]=many&u[to][0][text]=a", "POST", asForm, "either");
    expect(answer).toEqual({ u: { kind: "many", to: [{ text: "a" }] } });
  });

  test("a parsed body where none is designed is searched", async () => {
    const json = { "content-type": "application/json" };
    const answers = [call("ids[]=1", "DELETE"), call('{"ids":[1]}', "DELETE"), call('{"ids":[1]}', "DELETE", json)];
    for (const answer of await Promise.all(answers)) {
      expect(answer).toMatchObject({ message: "body.ids belongs in the query, as ids" });
    }
  });
});

test.each([
  ['{\n  // a note\n  "a": 1}', "4 (line 2, column 3): JSON has no comments"],
  ['{"a": 1 /* one */}', "8 (line 1, column 9): JSON has no comments"],
  ['{"a": NaN}', "6 (line 1, column 7): JSON has no NaN"],
  ["[-Infinity]", "1 (line 1, column 2): JSON has no Infinity"],
  ["[True]", "1 (line 1, column 2): write true, false or null"],
  ["{'a': 1}", "1 (line 1, column 2): a string needs straight double quotes"],
  ["{a: 1}", "1 (line 1, column 2): expected a key in double quotes"],
  ['{"a": [1, ]}', "10 (line 1, column 11): no comma may come before ]"],
  ['{"a": 1 "b": 2}', "8 (line 1, column 9): expected a comma or }"],
  ['{"a" 1}', "5 (line 1, column 6): expected a colon"],
  ["[01]", "1 (line 1, column 2): this number is not valid"],
  ['["C:\\dir"]', "4 (line 1, column 5): this escape is not valid; write a backslash as \\\\"],
  ['["a\nb"]', "3 (line 1, column 4): a line break or a control character in a string must be escaped"],
  ['["a', "1 (line 1, column 2): this string is never closed"],
  ['{"a": {"b": ["\\u00e9", -1.5e3, null, {}, []]}', "45 (line 1, column 46): it ends too soon"],
  ["{} {}", "3 (line 1, column 4): text follows the value"],
])("the JSON %j is refused with where and what", async (text, message) => {
  expect((await send("POST /note", text)).json.message).toBe(`body is not valid JSON at position ${message}`);
});

test.each([
  ["/find/", "no route has this path (one has it without the last /)"],
  ["/need", "no route has this path (one has it with a / at the end)"],
  ["/other/", "no route has this path"],
])("the 404 for %s says whether the last slash is its cause", async (path, message) => {
  expect(await send(`GET ${path}`)).toMatchObject({ status: 404, json: { message } });
});

test("a query key in another letter case is refused, unless the field is there too", async () => {
  for (const key of ["IDS", "Ids[0]"]) {
    const { status, json } = await send(`DELETE /find?${key}=1`);
    expect([status, json.message]).toEqual([400, expect.stringMatching(/belongs in the query, as ids$/)]);
  }
  expect((await send("DELETE /find?IDS=1&ids=2")).json).toEqual({ ids: [2] });
});

test("the client refuses a record's key that would arrive as another", async () => {
  await expect(client.items.find({ lists: { "a][0": [1] } })).rejects.toMatchObject({
    kind: "request",
    message: expect.stringContaining('a key of lists holds "]["'),
  });
});

// A few bytes from a caller must not become kilobytes in the server.
import { once } from "node:events";
import { encode } from "@msgpack/msgpack";
import express from "express";
import { toNodeHandler } from "goats/node";
import { memoryStore } from "goats/idempotency";
import { describe, expect, onTestFinished, test } from "vitest";
import { toJson } from "../../runtime/command/output/results.js";
import { fromEntries } from "../../runtime/wire/values.js";
import { convert } from "../../runtime/wire/convert.js";
import { build } from "../support/build.js";
import { heldBytes } from "../support/memory.js";

const built = await build(`
import { api, method, service } from "goats/dsl";
import * as z from "zod";

const wide = (field: z.ZodType, length = 200) =>
  z.object(Object.fromEntries(Array.from({ length }, (_, at) => ["f" + at, field])));
const counts = z.record(z.string(), z.int());
const Cents = z.codec(z.int(), z.number(), { decode: (cents) => cents / 100, encode: (sum) => sum * 100 });
const items = {
  record: counts,
  refined: counts.refine(() => true),
  open: z.looseObject({ n: z.int().optional() }),
  keyed: z.looseObject({ n: z.int().default(1) }),
  named: z.object({ 1000: z.int() }),
  member: z.union([z.object({ 1000: z.int() }), z.record(z.string(), z.date())]),
  changed: z.union([z.array(z.int()), z.record(z.string(), z.int64())]),
  codec: z.record(z.string(), Cents),
  wide: wide(z.int().optional()),
  wideNamed: wide(z.int().optional()).extend({ 1000: z.int().optional(), "2fa": z.int().optional() }),
  long: z.object({ text: z.string().default("a".repeat(400)) }),
  tried: z.union(["a", "b"].map((name) => z.strictObject({ ...wide(z.int().default(0), 6).shape, [name]: z.int().optional() }))),
  filled: wide(z.array(z.string()).default([]), 5),
};
const methods = Object.fromEntries(
  Object.entries(items).map(([name, item]) => {
    const list = { items: z.array(item) };
    const http = { route: "POST /" + name, contentType: ["application/json", "application/msgpack"] };
    return [name, method({ payload: list, result: list, http, ...(name === "keyed" && { idempotencyKey: "optional" }) })];
  }),
);
export default api("lists", { services: [service("lists", { jsonrpc: true, methods })] });
`);

const count = 5000;
const idempotency = { store: memoryStore(), scope: () => "" };

/** Echoes the items, and gives how many bytes each took in the payload, and in the result's wire form. */
async function echo(
  name: string,
  item: object,
  options: { limits?: object; isPacked?: boolean; answer?: object } = {},
) {
  const kept: unknown[] = [];
  const keep = <T>(value: T) => (kept.push(value), value);
  const json = {
    mediaTypes: ["application/json"],
    decode: (bytes: Uint8Array) => JSON.parse(Buffer.from(bytes).toString()),
    encode: (value: unknown) => JSON.stringify(keep(value)),
  };
  const lists = new Proxy({}, { get: () => (payload) => (keep(payload), options.answer ?? payload) });
  const server = built.createServer({ services: { lists }, codecs: [json], idempotency, limits: options.limits });
  const payload = { items: Array(count).fill(item) };
  const before = await heldBytes();
  const response = await server.fetch(`/${name}`, {
    method: "POST",
    body: options.isPacked ? encode(payload) : JSON.stringify(payload),
    headers: { "content-type": options.isPacked ? "application/msgpack" : "application/json" },
  });
  const bytes = ((await heldBytes()) - before) / count;
  return { status: response.status, body: await response.json(), bytes, kept };
}

test.each(["record", "refined", "open", "named", "wideNamed", "member", "changed", "codec"])(
  "a numeric key does not reserve room for all lower ones: %s",
  async (name) => {
    for (const isPacked of [false, true]) {
      const { body, bytes, kept } = await echo(name, { 1000: 100 }, { isPacked });
      expect([kept.length, String(body.items[count - 1][1000])]).toEqual([2, "100"]);
      expect(bytes).toBeLessThan(1500);
    }
  },
);

test.each(["record", "open", "named", "member"])("nor does it in a client: %s", async (name) => {
  const items = Array(count).fill({ 1000: 100 });
  const client = built.createClient({ url: "http://localhost", fetch: async () => Response.json({ items }) });
  const before = await heldBytes();
  const result = await client.lists[name]({ items: [] });
  expect(((await heldBytes()) - before) / count).toBeLessThan(1500);
  expect(result).toEqual({ items });
});

test("a client refuses a Map for a record, which would be sent empty", async () => {
  const client = built.createClient({ url: "http://localhost", fetch: async () => Response.json({ items: [] }) });
  await expect(client.lists.record({ items: [new Map([["a", 1]])] })).rejects.toThrow("Give Object.fromEntries(map)");
});

test.each(["record", "open", "codec"])("records with keys of their own come back whole: %s", async (name) => {
  const items = Array.from({ length: 6000 }, (_, at) => ({ 1000: 100, [`k${at}`]: 200, b: 0, a: 300 }));
  const lists = new Proxy({}, { get: () => (payload) => payload });
  const server = built.createServer({ services: { lists }, idempotency });
  for (const [type, body] of [
    ["json", JSON.stringify({ items })],
    ["msgpack", encode({ items })],
  ]) {
    const response = await server.fetch(`/${name}`, {
      method: "POST",
      body,
      headers: { "content-type": `application/${type}` },
    });
    expect(await response.text()).toBe(JSON.stringify({ items }));
  }
});

test("a payload that is read in place has its defaults, and its key knows it as it was sent", async () => {
  const seen = [];
  const lists = new Proxy({}, { get: () => (payload) => (seen.push(payload), payload) });
  const server = built.createServer({ services: { lists }, idempotency });
  const headers = { "content-type": "application/json", "idempotency-key": "in place" };
  const post = async (item: object) =>
    (await server.fetch("/keyed", { method: "POST", headers, body: JSON.stringify({ items: [item] }) })).status;
  const items = [
    { 7: 1, n: "x" },
    { 7: 1, a: 2 },
    { a: 2, 7: 1 },
    { 7: 1, a: 2, n: 1 },
  ];
  const statuses = [];
  for (const item of items) statuses.push(await post(item));
  expect([statuses, seen]).toEqual([[400, 200, 200, 422], [{ items: [{ 7: 1, a: 2, n: 1 }] }]]);
});

test("nor in a replay that middleware sees", async () => {
  const seen = [];
  const items = Array(count).fill({ 1000: 100 });
  const lists = new Proxy({}, { get: () => () => ({ items }) });
  const server = built.createServer({ services: { lists }, idempotency });
  server.useEndpoint((next) => async (input, ctx) => (seen.push(await next(input, ctx)), seen.at(-1)));
  const client = built.createClient({ fetch: server.fetch });
  const before = await heldBytes();
  for (const _ of [1, 2]) await client.lists.keyed({ items: [] }, { idempotencyKey: "k" });
  expect(((await heldBytes()) - before) / count).toBeLessThan(1500);
  expect(seen[1].items[0]).toEqual({ 1000: 100, n: 1 });
});

test.each([
  [{ n: 1, a: 2, 7: 3 }, '{"7":3,"n":1,"a":2}'],
  [{ a: 2, n: 1 }, '{"n":1,"a":2}'],
  [JSON.parse('{"n":1,"__proto__":2}'), '{"n":1}'],
  [Object.assign(Object.create({ toJSON: () => "secret" }), { n: 1 }), '{"n":1}'],
  [Object.defineProperty({ a: 2 }, "n", { value: 1 }), '{"n":1,"a":2}'],
])("an open object is written as a copy of its fields and keys: %#", async (item, text) => {
  const lists = new Proxy({}, { get: () => () => ({ items: [item] }) });
  const server = built.createServer({ services: { lists }, idempotency });
  const init = { method: "POST", body: '{"items":[]}', headers: { "content-type": "application/json" } };
  expect(await (await server.fetch("/open", init)).text()).toBe(`{"items":[${text}]}`);
});

test.each(["record", "open"])("a wire form shares no object with the service: %s", async (name) => {
  const items = [{}, { 1000: 1 }];
  const { kept } = await echo(name, {}, { answer: { items } });
  expect(kept[1].items).toEqual(items);
  expect(kept[1].items.filter((item) => items.includes(item))).toEqual([]);
});

test("fromEntries keeps numeric keys small, and sets each key as Object.fromEntries does", async () => {
  const entries = [
    ["1000", 1],
    ["__proto__", 2],
    ["1073741824", 3],
  ] as const;
  for (const some of [entries, entries.slice(0, 2)])
    expect(Object.entries(fromEntries(some))).toEqual(Object.entries(Object.fromEntries(some)));
  const before = await heldBytes();
  const kept = Array.from({ length: count }, () => toJson({ 1000: 1 }));
  expect(((await heldBytes()) - before) / kept.length).toBeLessThan(1500);
});

test("the items of a result share their empty defaults", async () => {
  const { kept } = await echo("filled", {}, { answer: { items: [{}, {}] } });
  expect(kept[1].items[0].f0).toEqual([]);
  expect(kept[1].items[0].f0).toBe(kept[1].items[1].f0);
});

test("limits.objects holds for a JSON-RPC body that a host has parsed", async () => {
  const lists = new Proxy({}, { get: () => () => ({ items: [] }) });
  const server = built.createServer({ services: { lists }, idempotency, limits: { objects: 100 } });
  const host = express().use(express.json(), toNodeHandler(server)).listen(0, "127.0.0.1");
  await once(host, "listening");
  onTestFinished(() => host.close().closeAllConnections());
  const call = async (length: number) => {
    const body = JSON.stringify({ jsonrpc: "2.0", id: 1, method: "open", params: { items: Array(length).fill({}) } });
    const init = { method: "POST", body, headers: { "content-type": "application/json" } };
    return (await fetch(`http://127.0.0.1:${host.address().port}/rpc/lists`, init)).status;
  };
  expect([await call(97), await call(98)]).toEqual([200, 413]);
});

test("MessagePack's keys come back as they were sent", async () => {
  const item = { 1000: 1, "\u00001000": 2, "\0\0": 3, a: 4, 1073741824: 5 };
  expect((await echo("record", item, { isPacked: true })).body.items[0]).toEqual(item);
});

test("absent fields take no room in a result", async () => {
  const { body, bytes } = await echo("wide", { f199: 2, f7: 1 });
  expect(JSON.stringify(body.items[0])).toBe('{"f7":1,"f199":2}');
  expect(bytes).toBeLessThan(1000);
});

describe("limits.objects bounds the values that defaults add", () => {
  const limits = { objects: 9000, bodyBytes: 1e8 };
  const refusal = expect.stringContaining("more than 45000 values to their defaults (limits.objects)");

  test.each(["filled", "long"])("to a body: %s", async (name) => {
    const { status, body } = await echo(name, {}, { limits });
    expect([status, body.message]).toEqual([413, refusal]);
    expect((await echo(name, {}, { limits: { objects: 13_000 } })).status).toBe(200);
  });

  test("for each MiB of it", async () => {
    expect((await echo("filled", { padding: "a".repeat(250) }, { limits })).status).toBe(200);
  });

  test("and counts none that is sent, or that a union has dropped", async () => {
    expect((await echo("long", { text: "" }, { limits })).status).toBe(200);
    expect((await echo("tried", { b: 1 }, { limits })).status).toBe(200);
  });

  test("to all the calls of a batch together", async () => {
    const lists = new Proxy({}, { get: () => () => ({ items: [] }) });
    const call = (id: number) => ({ jsonrpc: "2.0", id, method: "filled", params: { items: Array(2500).fill({}) } });
    const body = JSON.stringify([call(1), call(2)]);
    const response = await built
      .createServer({ services: { lists }, idempotency, limits })
      .fetch("/rpc/lists", { method: "POST", body, headers: { "content-type": "application/json" } });
    expect(await response.json()).toMatchObject([{ result: { items: [] } }, { error: { message: refusal } }]);
  });
});

test("a wire form shares no array with the service", () => {
  const tags = Object.assign(["a"], { toJSON: () => "secret" });
  for (const shape of [{ array: "string" }, { union: [{ array: "string" }, "integer"] }] as const) {
    const wire = convert(tags, shape, "write");
    expect([wire === tags, JSON.stringify(wire)]).toEqual([false, '["a"]']);
  }
});

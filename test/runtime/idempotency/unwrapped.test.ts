// With no interceptor and no endpoint middleware, the stored result is the one that is sent.
import { inspect } from "node:util";
import { api, method, service, views } from "goats/dsl";
import { memoryStore } from "goats/idempotency";
import { recordingLogger } from "goats/log";
import { expect, test, vi } from "vitest";
import * as z from "zod";
import { build } from "../../support/build.js";

const Part = z
  .object({
    n: z.int(),
    get parts() {
      return z.array(Part).optional();
    },
  })
  .meta({ id: "Part" });
const Receipt = z.object({ n: z.int(), at: z.date().optional(), extra: z.unknown().optional(), part: Part.optional() });

function designOf(receipt, mapping: object = { headers: { n: "X-Count" } }) {
  const keyed = (result, response = {}) => ({ result, idempotencyKey: "required", response });
  const methods = Object.entries({
    buy: keyed(receipt),
    headed: keyed(receipt, mapping),
    viewed: keyed(views({ default: receipt, tiny: { n: z.int() } })),
    empty: keyed(undefined),
    nothing: keyed(z.int().nullable()),
  }).map(([name, { response, ...rest }]) => [name, method({ ...rest, http: { route: `POST /${name}`, response } })]);
  return api("shop", { services: [service("shop", { methods: Object.fromEntries(methods) })] });
}

const today = await build(designOf(Receipt));
const tomorrow = await build(designOf(Receipt.omit({ at: true }).extend({ fee: z.int().default(3) })));

function serve(result: unknown, { gen = today, store = memoryStore(), ...options } = {}) {
  const run = vi.fn(() => result);
  const shop = new Proxy({}, { get: () => run });
  const server = gen.createServer({ services: { shop }, idempotency: { store, scope: () => "" }, ...options });
  async function post(name: string) {
    const response = await server.fetch(`/${name}`, { method: "POST", headers: { "idempotency-key": "k" } });
    return { status: response.status, headers: Object.fromEntries(response.headers), text: await response.text() };
  }
  return { server, post, run, store };
}

const at = new Date(0);

test.each([
  ["buy", { n: 1, at, secret: "s" }, '{"n":1,"at":"1970-01-01T00:00:00.000Z"}'],
  ["headed", { n: 1, part: { n: 2, parts: [{ n: 3 }] } }, '{"part":{"n":2,"parts":[{"n":3}]}}'],
  ["viewed", { view: "tiny", value: { n: 1, at } }, '{"n":1}'],
  ["empty", undefined, ""],
  ["nothing", null, "null"],
])("a replay of %s equals the first answer", async (name, result, text) => {
  const { post, run } = serve(result);
  const first = await post(name);
  expect(first.text).toBe(text);
  expect(await post(name)).toEqual({ ...first, headers: { ...first.headers, "idempotent-replayed": "true" } });
  expect(run).toHaveBeenCalledTimes(1);
});

test("the store and the answer share one JSON text", async () => {
  const toJSON = vi.fn(() => toJSON.mock.calls.length);
  const { post } = serve({ n: 1, extra: { toJSON } });
  for (const _ of [1, 2]) expect((await post("buy")).text).toBe('{"n":1,"extra":1}');
  expect(toJSON).toHaveBeenCalledTimes(1);
});

test("a result that an earlier design stored is replayed as today's says", async () => {
  const { post, store } = serve({ n: 1, at });
  await post("buy");
  expect((await serve({ n: 2 }, { gen: tomorrow, store }).post("buy")).text).toBe('{"n":1,"fee":3}');
});

test("one that today's design refuses is a fault, whose log line says why", async () => {
  const { post, store } = serve({ n: 1 });
  await post("buy");
  const gen = await build(designOf(Receipt.extend({ fee: z.int() })));
  const log = recordingLogger();
  expect((await serve({}, { gen, store, log }).post("buy")).status).toBe(500);
  expect(inspect(log.entries, { depth: 5 })).toContain("result.fee is missing. An earlier design stored this result.");
});

test("validateResults judges a replay too", async () => {
  const { post, store } = serve({ n: 1 });
  await post("buy");
  const gen = await build(designOf(Receipt.extend({ n: z.int().min(5) })));
  expect((await serve({}, { gen, store, validateResults: true, log: recordingLogger() }).post("buy")).status).toBe(500);
});

test("a field that has become a cookie is not replayed", async () => {
  const { post, store } = serve({ n: 1 });
  await post("headed");
  const gen = await build(designOf(Receipt, { cookies: ["n"] }));
  const { status, headers } = await serve({}, { gen, store }).post("headed");
  expect([status, headers["set-cookie"]]).toEqual([200, undefined]);
});

test("a key's place in the store does not depend on whether its params were read in place", async () => {
  const buy = method({ payload: { n: z.int() }, result: z.int(), idempotencyKey: "required", http: "POST /buy" });
  const params = { since: z.record(z.string(), z.date()) };
  const gen = await build(api("shop", { services: [service("shop", { params, jsonrpc: true, methods: { buy } })] }));
  const { server, run } = serve(1, { gen });
  const post = async (path: string, body: object, key = { "idempotency-key": "k" }) => {
    const headers = { "content-type": "application/json", ...key };
    return (await server.fetch(path, { method: "POST", headers, body: JSON.stringify(body) })).json();
  };
  const payload = { n: 1, since: { a: "2030-01-01T00:00:00Z" } };
  expect(await post("/buy", payload)).toBe(1);
  expect(await post("/rpc/shop", { jsonrpc: "2.0", id: 1, method: "buy", params: payload })).toMatchObject({
    result: 1,
  });
  expect(run).toHaveBeenCalledTimes(1);
  expect(await post("/buy", { ...payload, n: "x" }, {})).toMatchObject({ name: "invalid_field_type" });
});

test("endpoint middleware changes the first answer and the replay, and not what is stored", async () => {
  const { server, post } = serve({ n: 1, at });
  server.useEndpoint((next) => async (input, ctx) => {
    const result = await next(input, ctx);
    result.n += result.at.getTime() + 10;
    return result;
  });
  for (const _ of [1, 2]) expect(JSON.parse((await post("buy")).text).n).toBe(11);
});

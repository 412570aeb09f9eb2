// call.encode and call.decode.
import { api, interceptor, method, service, views } from "goats/dsl";
import { recordingLogger } from "goats/log";
import { describe, expect, test } from "vitest";
import * as z from "zod";
import { createServer as createReleasedServer } from "../../frozen/v1/gen/server.js";
import { build } from "../../support/build.js";

const keep = interceptor("keep");
const peek = interceptor("peek", { readResult: { at: z.date() } });
const timing = interceptor("timing", { writeResult: { tookMs: z.int() } });
const using = (...list) => ({ interceptors: list, clientInterceptors: list });

const Item = z.object({ at: z.date(), big: z.bigint(), stars: z.int().max(5) });
const viewed = views({ default: Item, tiny: { at: z.date() } });
const methods = {
  plain: method({ result: Item, ...using(keep), http: "GET /plain" }),
  nothing: method({ ...using(keep), http: "GET /nothing" }),
  viewed: method({ result: viewed, ...using(keep), http: "GET /viewed" }),
  opened: method({ result: viewed, ...using(peek), http: "GET /opened" }),
  timed: method({ result: Item.extend({ tookMs: z.int() }), interceptors: [timing, keep], http: "GET /timed" }),
  login: method({
    result: { session: z.string(), at: z.date() },
    interceptors: [keep],
    http: { route: "GET /login", response: { cookies: ["session"] } },
  }),
  feed: method({ streamingResult: z.int(), interceptors: [keep], http: "GET /feed" }),
};
const gen = await build(api("shop", { services: [service("shop", { methods })] }));

const item = { at: new Date(0), big: 2n ** 60n, stars: 1 };
const tiny = { view: "tiny", value: { at: item.at } };
const pass = (_, next) => next();

/** `around` is the interceptor on one side. Every method returns `result`. */
function open(side, around, result, options = {}) {
  const on = (here) => {
    const run = side === here ? around : pass;
    return { keep: run, peek: run, timing: async (_, next) => ({ ...(await next()), tookMs: 3 }) };
  };
  const calls = [];
  const log = recordingLogger();
  const shop = Object.fromEntries(Object.keys(methods).map((name) => [name, () => (calls.push(name), result)]));
  const server = gen.createServer({ services: { shop }, interceptors: on("server"), log, ...options });
  return {
    server,
    shop: gen.createClient({ fetch: server.fetch, retries: 0, interceptors: on("client") }).shop,
    calls,
    log,
  };
}

function jsonCache(store = []) {
  return async (call, next) => {
    if (store.length > 0) return call.respond(call.decode(JSON.parse(store[0])));
    const result = await next();
    store.push(JSON.stringify(call.encode(result)));
    return result;
  };
}

describe.each(["server", "client"])("on the %s", (side) => {
  test.each([
    ["plain", item],
    ["nothing", undefined],
    ["viewed", tiny],
    ["opened", tiny],
  ])("a result that was kept as JSON answers as the first did: %s", async (name, result) => {
    const { shop, calls } = open(side, jsonCache(), result);
    expect([await shop[name](), await shop[name]()]).toEqual([result, result]);
    expect(calls).toHaveLength(1);
  });
});

test("the JSON has only designed fields, and may lack what an outer interceptor writes", async () => {
  const store = [];
  const { shop } = open("server", jsonCache(store), { ...item, passwordHash: "x" });
  expect([await shop.timed(), await shop.timed()]).toEqual(Array(2).fill({ ...item, tookMs: 3 }));
  expect(store.map((text) => JSON.parse(text))).toEqual([
    { at: "1970-01-01T00:00:00.000Z", big: "1152921504606846976", stars: 1 },
  ]);
});

test("a cookie keeps its attributes", async () => {
  const { server, calls } = open("server", jsonCache(), { session: { value: "abc", maxAge: 60 }, at: item.at });
  await server.fetch("/login");
  expect((await server.fetch("/login")).headers.get("set-cookie")).toMatch(/^session=abc; Max-Age=60/);
  expect(calls).toHaveLength(1);
});

test.each([
  ["plain", { ...item, at: "today" }, {}, "result.at must be a valid Date"],
  ["plain", { ...item, stars: 6 }, { validateResults: true }, "result.stars must be"],
  ["viewed", { view: "huge", value: item }, {}, "one of the views default, tiny"],
  ["timed", { ...item, big: undefined }, {}, "result.big is missing"],
])("a transaction does not commit a result of %s that cannot be sent", async (name, result, options, problem) => {
  const steps = [];
  const transaction = async (call, next) => {
    const returned = await next();
    steps.push("work");
    call.encode(returned);
    steps.push("commit");
    return returned;
  };
  const { server, log } = open("server", transaction, result, options);
  expect([(await server.fetch(`/${name}`)).status, steps]).toEqual([500, ["work"]]);
  expect(log.entries[0].fields.error.message).toContain(problem);
});

test("decode refuses data of another design, and names the field", async () => {
  const { server, log } = open("server", jsonCache(['{"at":5}']), item);
  expect((await server.fetch("/plain")).status).toBe(500);
  expect(log.entries[0].fields.error.message).toMatch(/^call\.decode .* shop\.plain .* result\.at /);
});

test("a stream passes through both", async () => {
  const { shop } = open(
    "server",
    async (call, next) => call.decode(call.encode(await next())),
    ReadableStream.from([1, 2]),
  );
  const messages = [];
  for await (const message of shop.feed()) messages.push(message);
  expect(messages).toEqual([1, 2]);
});

test("a released gen/ folder gets both", async () => {
  const page = { items: [], tookMs: 1 };
  const pages = [page];
  const server = createReleasedServer({
    services: { storage: new Proxy({}, { get: () => () => pages.shift() }), sommelier: null },
    auth: new Proxy({}, { get: () => () => ({ principal: {}, scopes: ["read"] }) }),
    interceptors: { timing: jsonCache() },
  });
  const list = async () => (await server.fetch("/bottles", { headers: { authorization: "Bearer any" } })).json();
  expect([await list(), await list()]).toEqual([page, page]);
});

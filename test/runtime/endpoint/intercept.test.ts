import { contextKey, ServiceError } from "goats";
import { api, bearer, error, interceptor, method, service, views } from "goats/dsl";
import { recordingLogger } from "goats/log";
import { describe, expect, test } from "vitest";
import * as z from "zod";
import { build } from "../../support/build.js";
import { gate } from "../../support/lab.js";

const [outer, middle, inner] = ["outer", "middle", "inner"].map((name) => interceptor(name));
const edit = interceptor("edit", {
  readPayload: { id: z.string() },
  writePayload: { tenant: z.string().optional(), limit: z.int().optional() },
  readResult: { id: z.string() },
  writeResult: { tookMs: z.int() },
});
const both = (...list) => ({ interceptors: list, clientInterceptors: list });

const payload = {
  id: z.string().min(1),
  tenant: z.string().optional(),
  limit: z.int().default(20),
  note: z.string().optional(),
};
const Tiny = z.object({ id: z.string(), tookMs: z.int() });
const Item = Tiny.extend({ title: z.string() });
const count = (http, options) => method({ result: z.int(), http, ...options });
const methods = {
  nested: count("GET /nested", { ...both(inner, outer), errors: [error("gone", { status: 410 })] }),
  skipOne: count("GET /skip-one", { skipInterceptors: [outer] }),
  skipAll: count("GET /skip-all", { skipInterceptors: true, ...both(inner) }),
  secured: count("GET /secured", { security: [bearer("jwt", { principal: { user: z.string() } })] }),
  get: method({ payload, result: Item, ...both(edit), http: "GET /get" }),
  show: method({ payload, result: views({ default: Item, tiny: Tiny }), ...both(edit), http: "GET /show" }),
};
const gen = await build(api("shop", { ...both(outer), services: [service("shop", { ...both(middle), methods })] }));

const pass = (_, next) => next();
const passing = { outer: pass, middle: pass, inner: pass, edit: pass };
const settle = () => new Promise((resolve) => setImmediate(resolve));
const aborted = ({ signal }) => new Promise((resolve) => signal.addEventListener("abort", resolve));

/** A server and its client, with these interceptors on one side. `calls` has the payload of each call that arrived. */
function open(side, interceptors = {}, overrides = {}) {
  const calls = [];
  const log = recordingLogger();
  const number = () => calls.push(undefined);
  const get = (payload) => (calls.push(payload), { id: payload.id, title: "Title", tookMs: 0 });
  const show = (payload) => ({ view: payload.id === "tiny" ? "tiny" : "default", value: get(payload) });
  const on = (here) => (side === here ? { ...passing, ...interceptors } : passing);
  const server = gen.createServer({
    services: { shop: { nested: number, skipOne: number, skipAll: number, secured: number, get, show, ...overrides } },
    auth: { jwt: (user) => ({ principal: { user } }) },
    interceptors: on("server"),
    log,
  });
  const options = { fetch: server.fetch, credentials: { jwt: "someone" }, retries: 0, interceptors: on("client") };
  return { server, shop: gen.createClient(options).shop, calls, log };
}

describe.each(["server", "client"])("on the %s", (side) => {
  test.each([
    ["nested", "outer middle inner method /inner /middle /outer"],
    ["skipOne", "middle method /middle"],
    ["skipAll", "inner method /inner"],
  ])("%s runs %s", async (name, expected) => {
    const order = [];
    const noting = (label) => [label, (_, next) => (order.push(label), next().finally(() => order.push(`/${label}`)))];
    const interceptors = Object.fromEntries(["outer", "middle", "inner"].map(noting));
    await open(side, interceptors, { [name]: () => order.push("method") }).shop[name]();
    expect(order.join(" ")).toBe(expected);
  });

  test("each sees only the payload fields that it reads", async () => {
    const seen = [];
    const note = ({ service, method, payload }, next) => (seen.push([service, method, payload]), next());
    await open(side, { outer: note, edit: note }).shop.get({ id: "a", tenant: "t", note: "private" });
    expect(seen).toEqual([
      ["shop", "get", {}],
      ["shop", "get", { id: "a" }],
    ]);
  });

  test("only declared writes reach the method, and the caller's object is left alone", async () => {
    const { shop, calls } = open(side, {
      outer: (_, next) => next({ note: "undeclared" }),
      async edit(call, next) {
        call.payload.id = "changed";
        return { ...(await next({ tenant: "acme", limit: 0, id: "undeclared" })), tookMs: 7 };
      },
    });
    expect(await shop.get(Object.freeze({ id: "a", tenant: "claimed" }))).toEqual({
      id: "a",
      title: "Title",
      tookMs: 7,
    });
    expect(calls).toEqual([{ id: "a", tenant: "acme", limit: 0 }]);
  });

  test("writing undefined removes the caller's value, but no field that the method needs", async () => {
    const { shop, calls } = open(side, { edit: (_, next) => next({ tenant: undefined, limit: undefined }) });
    await shop.get({ id: "a", tenant: "claimed" });
    expect(calls).toStrictEqual([{ id: "a", limit: 20 }]);
  });

  test("next may be repeated, and each time starts from the payload as it came", async () => {
    const { shop, calls } = open(side, { edit: (_, next) => next({ tenant: "first" }).then(() => next({ limit: 1 })) });
    await shop.get({ id: "a" });
    expect(calls).toEqual([
      { id: "a", tenant: "first", limit: 20 },
      { id: "a", limit: 1 },
    ]);
  });

  test("an error comes out of next, and a repeat runs the inner interceptors again", async () => {
    const caught = [];
    let tries = 0;
    const nested = () => {
      if (tries < 2) throw new gen.exports.GoneError("not yet");
      return tries;
    };
    const retry = (_, next) => next().catch((error) => (caught.push(error), next()));
    const { shop } = open(side, { middle: retry, inner: (_, next) => (tries++, next()) }, { nested });
    expect(await shop.nested()).toBe(2);
    expect(caught).toEqual([expect.any(gen.exports.GoneError)]);
  });

  test("respond skips what is inside, and not what is outside", async () => {
    const { shop, calls } = open(side, {
      outer: async (_, next) => (await next()) + 1,
      middle: (call) => call.respond(41),
      inner: () => expect.unreachable(),
    });
    expect([await shop.nested(), calls]).toEqual([42, []]);
  });

  test("one may refuse with a designed error", async () => {
    const { shop, calls } = open(side, {
      middle() {
        throw new gen.exports.GoneError("closed");
      },
    });
    await expect(shop.nested()).rejects.toMatchObject({ name: "gone", status: 410 });
    expect(calls).toEqual([]);
  });

  test("one that declares result fields sees a view's value, and the view survives a cache", async () => {
    const cache = new Map();
    const { shop, calls } = open(side, {
      async edit(call, next) {
        if (cache.has(call.payload.id)) return call.respond(cache.get(call.payload.id));
        const result = { ...(await next()), tookMs: 7 };
        cache.set(result.id, result);
        return result;
      },
    });
    for (let round = 0; round < 2; round++) {
      expect(await shop.show({ id: "tiny" })).toStrictEqual({ view: "tiny", value: { id: "tiny", tookMs: 7 } });
      expect(await shop.show({ id: "a" })).toStrictEqual({
        view: "default",
        value: { id: "a", title: "Title", tookMs: 7 },
      });
    }
    expect(calls).toHaveLength(2);
  });

  test("a shortened deadline ends the call, fires the method's signal, and cannot be lengthened", async () => {
    const { open: cancelled, opened } = gate();
    const started = gate();
    const nested = (ctx) => (started.open(), aborted(ctx).then(cancelled), new Promise(() => {}));
    async function outer({ ctx }, next) {
      const answer = next();
      await started.opened;
      ctx.abortAfter(1);
      ctx.abortAfter(3_600_000);
      return answer;
    }
    const { shop } = open(side, { outer }, { nested });
    await expect(shop.nested()).rejects.toMatchObject(side === "server" ? { status: 504 } : { kind: "timeout" });
    await opened;
  });

  test("past the deadline, next throws and the method does not begin", async () => {
    const { open: done, opened } = gate();
    const late = async (call, next) => {
      call.ctx.abortAfter(0);
      await aborted(call.ctx);
      return next().finally(done);
    };
    const { shop, calls, log } = open(side, { middle: late });
    await expect(shop.nested()).rejects.toThrow(/time/);
    await opened.then(settle);
    expect(calls).toEqual([]);
    expect(log.entries.map(({ message }) => message)).toEqual(side === "server" ? ["request failed"] : []);
  });

  test("they share typed values through the context, which is new for each call", async () => {
    const Depth = contextKey("depth");
    const deeper = ({ ctx }, next) => (ctx.set(Depth, (ctx.get(Depth) ?? 0) + 1), next());
    const { shop } = open(side, {
      outer: deeper,
      middle: deeper,
      inner: (call) => call.respond(call.ctx.require(Depth)),
    });
    expect([await shop.nested(), await shop.nested()]).toEqual([2, 2]);
  });
});

describe("on the server alone", () => {
  test("they run after validation, and see the principal", async () => {
    const seen = [];
    const { shop } = open("server", { outer: (call, next) => (seen.push(call.auth), next()) });
    await expect(shop.get({ id: "" })).rejects.toMatchObject({ status: 400 });
    await shop.secured();
    await shop.nested();
    expect(seen).toEqual([{ jwt: { user: "someone" } }, undefined]);
  });

  test("a write that never happened is a fault that names the field", async () => {
    const { shop, log } = open("server", {}, { get: ({ id }) => ({ id, title: "Title" }) });
    await expect(shop.get({ id: "a" })).rejects.toMatchObject({ name: "fault" });
    expect(log.entries[0].fields.error.message).toContain("result.tookMs");
  });

  test("a viewed instance of a class keeps its getters", async () => {
    class Row {
      #id = "a";
      tookMs = 0;
      get id() {
        return this.#id;
      }
    }
    const { shop } = open("server", {}, { show: () => ({ view: "tiny", value: new Row() }) });
    expect(await shop.show({ id: "a" })).toEqual({ view: "tiny", value: { id: "a", tookMs: 0 } });
  });

  test("a missing one stops createServer", () => {
    expect(() => open("server", { inner: undefined })).toThrow('Add a function "inner"');
  });
});

describe("endpoint middleware", () => {
  test("it wraps every method, inside HTTP's middleware and outside the interceptors", async () => {
    const order = [];
    const Tenant = contextKey("tenant");
    const noting = (label) => (next) => (input, ctx) => (
      order.push(`${label} ${ctx.require(Tenant)}`),
      next(input, ctx)
    );
    const { server, shop } = open("server", { inner: (_, next) => (order.push("inner"), next()) });
    // A route that has answered before takes new middleware too.
    await shop.skipAll();
    server.useEndpoint(noting("first")).useEndpoint(noting("second"));
    server.use((next) => (request, ctx) => (ctx.set(Tenant, "acme"), next(request, ctx)));
    await shop.skipAll();
    expect(order).toEqual(["inner", "first acme", "second acme", "inner"]);
  });

  test("it has the whole valid payload and the whole result, and may refuse", async () => {
    const { server, shop, calls } = open("server");
    server.useEndpoint((next) => async (input, ctx) => {
      if (input.note) throw new ServiceError("no_notes");
      return { ...(await next({ ...input, limit: input.limit + 1 }, ctx)), title: ctx.method };
    });
    expect(await shop.get({ id: "a" })).toMatchObject({ title: "get" });
    await expect(shop.get({ id: "a", note: "n" })).rejects.toMatchObject({ name: "no_notes", status: 400 });
    expect(calls).toEqual([{ id: "a", limit: 21 }]);
  });

  test("past the deadline nothing inside it begins", async () => {
    const ran = [];
    const { server, shop } = open("server");
    server.useEndpoint((next) => (input, ctx) => (ctx.abortAfter(0), aborted(ctx).then(() => next(input, ctx))));
    server.useEndpoint(() => () => ran.push("inner"));
    await expect(shop.nested()).rejects.toMatchObject({ status: 504 });
    await settle();
    expect(ran).toEqual([]);
  });

  test.each([[undefined], [(input) => ({ input })]])("%o is refused at once", (middleware) => {
    expect(() => open("server").server.useEndpoint(middleware)).toThrow("useEndpoint takes (next) =>");
  });
});

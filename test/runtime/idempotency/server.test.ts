import { createHash } from "node:crypto";
import { once } from "node:events";
import { setTimeout as delay } from "node:timers/promises";
import { ServiceError } from "goats";
import { cors } from "goats/http";
import { memoryStore } from "goats/idempotency";
import { serve } from "goats/node";
import { testContext } from "goats/testing";
import { describe, expect, test, vi } from "vitest";
import { digest } from "../../../runtime/endpoint/idempotency/key.js";
import { gate, gen, shop } from "./shop.js";

const { DeclinedError, ShortError, BusyError, ElsewhereError } = gen.exports;
const throwing = (thrown: unknown) => () => Promise.reject(thrown);
const as = (token: string) => ({ headers: { authorization: `Bearer ${token}` } });
const rpc = (method: string) => ({ jsonrpc: "2.0", id: 1, method, params: {} });
const untilAborted = (ctx) => delay(60_000, undefined, { signal: ctx.signal });

describe("keys", () => {
  test("a key belongs to its scope, its method and the shared params, and not to a token", async () => {
    const { post } = shop();
    const paths = ["/buy", "/must", "/orgs/north/buy", "/orgs/south/buy"];
    for (const isReplay of [false, true]) {
      const answers = [];
      for (const path of paths) answers.push(await post(path, "k", {}, as(`ada.${isReplay}`)));
      answers.push(await post("/buy", "k", {}, as("bob")));
      expect(answers).toMatchObject([1, 2, 3, 4, 5].map((n) => ({ body: { n }, isReplay })));
    }
  });

  test("what a store holds does not show that two payloads are the same", async () => {
    const store = memoryStore();
    const claim = vi.spyOn(store, "claim");
    for (const key of ["one", "two"]) await shop({ store }).post("/buy", key, { item: "hunter2" });
    expect(new Set(claim.mock.calls.map(([, text]) => JSON.parse(text).fingerprint)).size).toBe(2);
  });

  test("a quoted key is the bare one, and reaches the method without its quotes", async () => {
    const { post, run } = shop();
    await post("/bare", String.raw`"a \"b\" \\"`);
    expect(await post("/bare", 'a "b" \\')).toMatchObject({ status: 204, isReplay: true });
    expect(run.mock.calls.map(([ctx]) => ctx.idempotencyKey)).toEqual(['a "b" \\']);
    expect((await post("/bare", `"${"x".repeat(255)}"`)).status).toBe(204);
  });

  test.each(["", '""', '"open', '"a"b"', '"\\n"', "é", "a\tb", "x".repeat(256)])("%j is no key", async (key) => {
    const { post, run } = shop();
    expect(await post("/buy", key, {})).toMatchObject({ status: 400, body: { name: "idempotency_key_invalid" } });
    expect(run).not.toHaveBeenCalled();
  });

  test("the store is asked twice for a first call, once for a replay, and never without a key", async () => {
    const asked: string[] = [];
    const store = new Proxy(memoryStore(), {
      get:
        (real, name: string) =>
        (...args) => (asked.push(name), real[name](...args)),
    });
    const { post, run } = shop({ store });
    await post("/buy", undefined, {});
    await post("/plain", "k", {});
    await post("/buy", "k", { item: 1 });
    await post("/buy", "k", {}, as("revoked"));
    expect([asked, run.mock.calls.map(([ctx]) => ctx.idempotencyKey)]).toEqual([[], [undefined, undefined]]);
    for (const _ of [1, 2]) await post("/buy", "k", {});
    expect(asked).toEqual(["claim", "complete", "claim"]);
  });

  test("payloads are compared by value, and files by their content", async () => {
    const { post, run, server } = shop();
    await post("/buy", "k", { item: "a", extra: { x: 1, y: [2] } });
    expect((await post("/buy", "k", { extra: { y: [2], x: 1 }, item: "a" })).isReplay).toBe(true);
    expect((await post("/buy", "k", { item: "a", extra: { x: "1", y: [2] } })).status).toBe(422);

    run.mockClear().mockReturnValue(new Uint8Array([0, 255]));
    const client = gen.createClient({ fetch: server.fetch, credentials: { jwt: "ada" } }).shop;
    const upload = (text: string) => client.upload({ photo: new File([text], "a.png") }, { idempotencyKey: "k" });
    for (const _ of [1, 2]) expect(await upload("one")).toEqual(new Uint8Array([0, 255]));
    await expect(upload("two")).rejects.toMatchObject({ status: 422 });
    expect(run).toHaveBeenCalledTimes(1);
  });

  test.each([undefined, null, {}, NaN])("a scope of %j is a fault, and not one that all share", async (owner) => {
    const { post, run } = shop({ scope: () => owner });
    expect([(await post("/buy", "k", {})).status, run.mock.calls.length]).toEqual([500, 0]);
  });

  test("a test can give a method its key", () => {
    expect(testContext({ idempotencyKey: "k" }).idempotencyKey).toBe("k");
  });

  test("a JSON-RPC batch carries no key", async () => {
    const { post } = shop();
    const names = async (key?: string) =>
      (await post("/rpc/shop", key, ["buy", "must", "plain"].map(rpc))).body.map(({ error }) => error?.data.name);
    expect(await names()).toEqual([undefined, "idempotency_key_missing", undefined]);
    expect(await names("k")).toEqual(["idempotency_key_invalid", "idempotency_key_invalid", undefined]);
  });

  test.each(["/buy", "/rpc/shop"])("cors lets pages use the headers at %s", async (path) => {
    const { server, post } = shop();
    server.use(cors());
    const headers = { origin: "https://app.test", "access-control-request-method": "POST" };
    const preflight = await server.fetch(path, { method: "OPTIONS", headers });
    expect(preflight.headers.get("access-control-allow-headers")).toContain("idempotency-key");
    await post(path, "k", rpc("buy"));
    expect((await post(path, "k", rpc("buy"))).headers.get("access-control-expose-headers")).toContain(
      "idempotent-replayed",
    );
  });
});

describe("a replay replaces only the method", () => {
  test("interceptors get the method's own result, with its types, and apply once", async () => {
    const { post, run, guard, stamp } = shop();
    stamp.mockImplementation(async (call, next) => {
      const result = await next();
      result.n *= 10;
      return { ...result, by: String(call.ctx.isReplay) };
    });
    expect((await post("/stamped", "k")).body).toEqual({ n: 10, by: "undefined" });
    expect((await post("/stamped", "k")).body).toEqual({ n: 10, by: "true" });

    const value = { n: 1, at: new Date(5), big: 2n ** 70n };
    run.mockReturnValue({ view: "default", value: { ...value, secret: "undesigned" } });
    const first = await post("/viewed", "k");
    expect((await post("/viewed", "k")).body).toEqual(first.body);
    expect(await guard.mock.results.at(-1)!.value).toEqual({ view: "default", value });
  });

  test("a caller who has lost access learns nothing, and a refusal is not stored", async () => {
    const { post, guard } = shop();
    const refused = async (payload: object) => {
      guard.mockImplementationOnce(throwing(new ServiceError("forbidden", "no", { status: 403 })));
      expect(await post("/buy", "k", payload)).toMatchObject({ status: 403, isReplay: false });
    };
    await refused({});
    expect(await post("/buy", "k", {})).toMatchObject({ status: 201, isReplay: false });
    await refused({});
    await refused({ item: "another" });
    expect(await post("/buy", "k", {})).toMatchObject({ status: 201, isReplay: true });
  });

  test("an interceptor's own answer is not stored, and a late next runs nothing", async () => {
    const { post, guard, run } = shop();
    guard.mockImplementationOnce((call) => call.respond({ n: 0 }));
    await post("/buy", "k", {});
    await expect(guard.mock.calls[0]![1]()).rejects.toThrow("called next after it had returned");
    expect([(await post("/buy", "k", {})).body, run.mock.calls.length]).toEqual([{ n: 1 }, 1]);
  });

  test("nothing is stored before the commit, and a failed one is no success", async () => {
    const { post, guard, run } = shop();
    const commit = gate();
    guard.mockImplementationOnce((_call, next) =>
      next()
        .then(commit.wait)
        .then(throwing(new Error("no commit"))),
    );
    const first = post("/buy", "k", {});
    await commit.reached;
    expect((await post("/buy", "k", {})).status).toBe(409);
    commit.open();
    const { status, body } = await first;
    expect(await post("/buy", "k", {})).toMatchObject({ status: 500, body, isReplay: true });
    expect([status, run.mock.calls.length]).toEqual([500, 1]);
  });

  test("an interceptor that makes up for an error, or stops waiting, causes no second run", async () => {
    const { post, guard, run } = shop();
    run.mockImplementationOnce(throwing(new Error("broken")));
    guard.mockImplementationOnce((_call, next) => next().catch(() => ({ n: 7 })));
    for (const _ of [1, 2]) expect((await post("/buy", "a", {})).body).toEqual({ n: 7 });

    const work = gate();
    run.mockImplementationOnce(work.wait);
    guard.mockImplementationOnce((_call, next) => Promise.race([next(), Promise.reject(new BusyError())]));
    expect([(await post("/buy", "b", {})).status, (await post("/buy", "b", {})).status]).toEqual([503, 409]);
    work.open({ n: 1 });
  });

  test("cookies are neither stored nor replayed", async () => {
    const store = memoryStore();
    const complete = vi.spyOn(store, "complete");
    const { post, run, guard } = shop({ store }, { validateResults: true });
    guard.mockImplementation(async (call, next) => {
      const result = await next();
      call.encode(result);
      return result;
    });
    run.mockReturnValueOnce({ n: 1, session: { value: "s3cret", maxAge: 5 }, theme: "dark" });
    run.mockImplementationOnce(throwing(new ServiceError("no", "no", { headers: { "Set-Cookie": "a=s3cret" } })));
    for (const [key, status] of Object.entries({ a: 200, b: 400 })) {
      expect((await post("/login", key)).headers.get("set-cookie")).toContain("s3cret");
      const again = await post("/login", key);
      expect([again.status, again.isReplay, again.headers.get("set-cookie")]).toEqual([status, true, null]);
    }
    expect(JSON.stringify(complete.mock.calls)).not.toContain("s3cret");
  });

  test.each([
    ["meta", () => new DeclinedError("no funds", { meta: { until: new Date(9000) } }), DeclinedError],
    ["a body", () => new ShortError({ lacking: 2n ** 70n }), ShortError],
    ["another method's class", () => new ElsewhereError(4), ServiceError],
    [
      "no design",
      () => new ServiceError("odd", "odd", { status: 418, meta: [1], headers: { "X-A": "b" } }),
      ServiceError,
    ],
    ["data that JSON cannot hold", () => new ServiceError("odd", "odd", { meta: 1n }), ServiceError],
    ["a secret", () => new Error("password=hunter2"), ServiceError],
  ])("an error with %s is replayed as it was sent", async (_, make, Class) => {
    const store = memoryStore();
    const complete = vi.spyOn(store, "complete");
    const { post, run, guard } = shop({ store });
    run.mockImplementation(throwing(make()));
    const [first, again] = [await post("/buy", "k", {}), await post("/buy", "k", {})];
    expect([again.status, again.body]).toEqual([first.status, first.body]);
    expect(Object.fromEntries(again.headers)).toEqual({
      ...Object.fromEntries(first.headers),
      "idempotent-replayed": "true",
    });
    await expect(guard.mock.results[1]!.value).rejects.toBeInstanceOf(Class);
    expect(run).toHaveBeenCalledTimes(1);
    expect(JSON.stringify(complete.mock.calls)).not.toContain("hunter2");
  });

  test("a result that breaks the design fails inside the transaction, and the method does not run again", async () => {
    const { post, run, guard, log } = shop();
    run.mockReturnValue({ n: "one" });
    for (const _ of [1, 2]) expect((await post("/buy", "k", {})).status).toBe(500);
    await expect(guard.mock.results[0]!.value).rejects.toThrow("result.n");
    expect([run.mock.calls.length, log.entries[0]!.message]).toEqual([1, "request failed"]);
  });
});

describe("the signal", () => {
  test.each(["/buy", "/rpc/shop"])("does not fire when the caller of %s leaves", async (path) => {
    const { post, run, server } = shop();
    // Middleware may have asked for the signal before the key was known.
    server.use((next) => (request, ctx) => (ctx.signal, next(request, ctx)));
    const [work, caller] = [gate(), new AbortController()];
    run.mockImplementationOnce(work.wait);
    const first = post(path, "k", rpc("buy"), { signal: caller.signal });
    const { signal } = await work.reached;
    caller.abort();
    await expect(first).rejects.toThrow();
    expect(signal.aborted).toBe(false);
    work.open({ n: 1 });
    await vi.waitFor(async () => expect((await post(path, "k", rpc("buy"))).isReplay).toBe(true));
  });

  test("fires at the deadline, and what the method then does is the outcome", async () => {
    const { post, run } = shop();
    for (const [key, status] of Object.entries({ finishes: 200, stops: 504 })) {
      run.mockImplementation((ctx) =>
        status === 200 ? once(ctx.signal, "abort").then(() => ({ n: 1 })) : untilAborted(ctx),
      );
      expect((await post("/hasty", key)).status).toBe(504);
      await vi.waitFor(async () => expect(await post("/hasty", key)).toMatchObject({ status, isReplay: true }), 30_000);
    }
    expect(run).toHaveBeenCalledTimes(2);
  });

  test("fires when the lease is lost, and the call can be tried again", async () => {
    const { post, run } = shop({ store: { ...memoryStore(), renew: async () => false }, leaseMs: 600 });
    run.mockImplementationOnce(untilAborted);
    expect(await post("/buy", "k", {})).toMatchObject({ status: 503, body: { temporary: true } });
    expect((await post("/buy", "k", {})).status).toBe(201);
  });

  test("fires when shutdown gives up", async () => {
    const { server, run } = shop();
    const running = await serve(server, { port: 0, signals: [], limits: { shutdownMs: 20 } });
    const work = gate();
    run.mockImplementationOnce((ctx) => (work.wait(ctx), untilAborted(ctx)));
    const call = gen.createClient({ url: running.url, credentials: { jwt: "ada" }, retries: 0 }).shop.buy({});
    const { signal } = await work.reached;
    await Promise.all([running.close(), expect(call).rejects.toMatchObject({ kind: "network" })]);
    expect(signal.aborted).toBe(true);
  });
});

describe("a store that fails", () => {
  test("a claim that gets no answer is 503, and is released when it arrives", async () => {
    const [store, network] = [memoryStore(), gate()];
    const claim = (...args: [string, string, number]) =>
      network.wait().then(() => store.claim(args[0], args[1], 60_000));
    const { post, run } = shop({ store: { ...store, claim }, leaseMs: 100 });
    const { status, headers } = await post("/buy", "k", {});
    expect([status, headers.get("retry-after"), run.mock.calls.length]).toEqual([503, "1", 0]);
    network.open();
    await delay(0);
    expect((await shop({ store }).post("/buy", "k", {})).status).toBe(201);
  });

  test("a store that hangs is not sent a claim for every call, and is used again once it answers", async () => {
    const store = memoryStore();
    const claim = vi.spyOn(store, "claim").mockReturnValue(new Promise(() => undefined));
    const { post } = shop({ store, leaseMs: 400 });
    const burst = () => Promise.all(Array.from({ length: 100 }, (_, key) => post("/buy", `k${key}`, {})));
    const answers = [...(await burst()), ...(await burst())];
    expect(answers.filter(({ status }) => status !== 503)).toEqual([]);
    expect(claim.mock.calls.length).toBeLessThan(150);
    claim.mockRestore();
    await vi.waitFor(async () => expect((await post("/buy", "k", {})).status).toBe(201), 30_000);
    expect((await post("/buy", "next", {})).status).toBe(201);
  });

  test("an outcome that cannot be stored is sent, keeps its key in use, and is stored later", async () => {
    const store = memoryStore();
    const complete = vi.spyOn(store, "complete").mockRejectedValue(new Error("full"));
    const { post, run } = shop({ store });
    expect([(await post("/buy", "k", {})).status, (await post("/buy", "k", {})).status]).toEqual([201, 409]);
    complete.mockRestore();
    await vi.waitFor(async () => expect((await post("/buy", "k", {})).isReplay).toBe(true), 30_000);
    expect(run).toHaveBeenCalledTimes(1);
  });

  test.each([5, 20])("a payload's fingerprint is that of its JSON with %d sorted keys", async (count) => {
    const names = ["é", "b", "10", "Z", "9", ..."zyxwvutsrqponml"].slice(0, count);
    const text = `{${[...names]
      .sort()
      .map((name) => `"${name}":0`)
      .join()}}`;
    const payload = Object.fromEntries(names.map((name) => [name, 0]));
    expect(await digest(payload)).toBe(createHash("sha256").update(text).digest("base64"));
  });

  test("rows of format 1 keep opening, and one of a later format or one that was cut is 503", async () => {
    const fingerprint = "KznSAmgGPnaDECKL62KLCTRiIAh2s+xfQhI74raLEsw=";
    const design = '"design":{"name":"declined","status":402,"meta":"unknown"}';
    const error = `"name":"declined","id":"e1","message":"no","status":402,"issues":[],"headers":{},${design}`;
    const rows = [
      [1, '{"result":{"n":7}}', { status: 201, body: { n: 7 } }],
      // Its meta is that of an earlier design.
      [1, `{"error":{${error},"data":{"old":1}}}`, { status: 402, body: { id: "e1", meta: { old: 1 } } }],
      [1, '{"shape":"of an earlier design","result":{"n":7,"old":"}"}}', { status: 201, body: { n: 7 } }],
      [1, '{"shape":"s","result":{"n":7}},"added":{"by":"the store"}', { status: 201, body: { n: 7 } }],
      [1, '{"shape":"s","result":{"n":7},"added":1}', { status: 201, body: { n: 7 } }],
      [2, '{"result":{"n":7}}', { status: 503 }],
      [1, '{"shape":"s","result":{"n":7}', { status: 503 }],
    ] as const;
    for (const [version, outcome, answer] of rows) {
      const store = memoryStore();
      const row = `{"version":${version},"fingerprint":"${fingerprint}","holder":"h","outcome":${outcome}}`;
      await store.claim("GI8Y1tmtHWk0P2yPYob3yaCmzD3qr5Fn1MGXeE7QsAY=", row, 60_000);
      const { post, run } = shop({ store });
      expect(await post("/buy", "k", { item: "tea" })).toMatchObject(answer);
      expect(run).not.toHaveBeenCalled();
    }
  });
});

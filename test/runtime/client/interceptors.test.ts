import { contextKey } from "goats";
import { callInfo, withResponse } from "goats/client";
import { api, interceptor, method, service } from "goats/dsl";
import { expect, test } from "vitest";
import * as z from "zod";
import { build } from "../../support/build.js";
import { deferred, hang, json, recordingLog, scripted, thrownBy } from "./servers.js";

const outer = interceptor("outer", { readPayload: { id: z.string() }, writePayload: { trace: z.string() } });
const inner = interceptor("inner", { readPayload: { trace: z.string() } });
const methods = {
  get: method({
    payload: { id: z.string(), trace: z.string() },
    result: z.string(),
    clientInterceptors: [inner],
    http: "GET /get",
  }),
  plain: method({ result: z.string(), skipInterceptors: true, http: "GET /plain" }),
};
const gen = await build(api("shop", { services: [service("shop", { clientInterceptors: [outer], methods })] }));

const passing = { outer: (_, next) => next({ trace: "t" }), inner: (_, next) => next() };
const shopAt = (url, interceptors = {}, options = {}) =>
  gen.createClient({ url, interceptors: { ...passing, ...interceptors }, ...options }).shop;

test("they run outermost first, see what they declare, and write the payload", async () => {
  const { url, seen } = await scripted(json(200, "x"));
  const saw = [];
  const shop = shopAt(url, {
    outer: (call, next) => saw.push([call.service, call.method, call.payload]) && next({ trace: "t1" }),
    inner: async (call, next) => saw.push(call.payload) && `${await next()}${await next()}`,
  });
  expect(await shop.get({ id: "a" })).toBe("xx");
  expect(saw).toEqual([["shop", "get", { id: "a" }], { trace: "t1" }]);
  expect(seen.map(({ url }) => url)).toEqual(["/get?id=a&trace=t1", "/get?id=a&trace=t1"]);
});

test("one may answer without a request", async () => {
  const { url, seen } = await scripted(hang);
  const call = shopAt(url, { outer: (call) => call.respond("cached") }).get({ id: "a" });
  expect(await withResponse(call)).toMatchObject({ value: "cached", status: 200 });
  expect(seen).toEqual([]);
});

test("one may shorten the deadline, and cannot outlast it", async () => {
  const { url } = await scripted(hang);
  const shorten = (call, next) => (call.ctx.abortAfter(20), next());
  expect(await thrownBy(shopAt(url, { inner: shorten }, { timeout: 0 }).get({ id: "a" }))).toMatchObject({
    kind: "timeout",
  });
  const stuck = () => new Promise(() => {});
  expect(await thrownBy(shopAt(url, { inner: stuck }, { timeout: 20 }).get({ id: "a" }))).toMatchObject({
    kind: "timeout",
  });
});

test("a missing one stops createClient", () => {
  expect(() => gen.createClient({ interceptors: { outer: passing.outer } })).toThrow("client interceptor inner");
});

test("a service's context carries its request id, its values and its cancellation on", async () => {
  const Tenant = contextKey("tenant");
  const controller = new AbortController();
  const closed = deferred();
  const { url, seen } = await scripted((response) => response.on("close", closed.resolve) && controller.abort());
  const contexts = [];
  const downstream = shopAt(
    url,
    { outer: (call, next) => next({ trace: call.ctx.require(Tenant) }) },
    { fetch: (request) => contexts.push(callInfo(request).context) && fetch(request) },
  );
  const plain = (ctx) => downstream.get({ id: "a" }, { context: ctx });
  const server = gen
    .createServer({ services: { shop: { get: () => "", plain } }, log: recordingLog().log })
    .set(Tenant, "acme");

  const upstream = shopAt(undefined, {}, { fetch: server.fetch, headers: { "X-Request-Id": "r-1" } });
  await thrownBy(upstream.plain({ signal: controller.signal }));
  await closed.promise;
  expect(seen).toMatchObject([{ url: "/get?id=a&trace=acme", headers: { "x-request-id": "r-1" } }]);
  expect(contexts.map(({ method }) => method)).toEqual(["plain"]);
});

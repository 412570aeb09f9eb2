// What a call does on every transport.
import { metrics, SpanKind, SpanStatusCode } from "@opentelemetry/api";
import { InMemoryMetricExporter, MeterProvider, PeriodicExportingMetricReader } from "@opentelemetry/sdk-metrics";
import { InMemorySpanExporter, NodeTracerProvider, SimpleSpanProcessor } from "@opentelemetry/sdk-trace-node";
import { ServiceError } from "goats";
import { allOf, api, apiKey, basic, bearer, error, interceptor, method, service } from "goats/dsl";
import { endpointRateLimit, httpOnly, requestLog } from "goats/http";
import { recordingLogger } from "goats/log";
import { telemetry } from "goats/otel";
import { RateLimiterMemory } from "rate-limiter-flexible";
import { inspect } from "node:util";
import { afterAll, describe, expect, test, vi } from "vitest";
import * as z from "zod";
import { build } from "../support/build.js";
import { everywhere, transports, type Transport } from "./transports.js";

const jwt = bearer("jwt", { scopes: { read: "Read", write: "Write" }, principal: { user: z.string() } });
const key = apiKey("key", { header: "X-Key" });
const outer = interceptor("outer");
const inner = interceptor("inner", { writePayload: { by: z.string() } });
const errors = [
  error("missing", { status: 404, meta: { since: z.date() } }),
  error("short", { status: 402, body: { lacking: z.int() } }),
];
const Input = z.object({ amounts: z.array(z.int().min(1)).default([]), extra: z.unknown().optional() });
const methods = {
  open: { errors },
  old: { deprecated: { sunset: "2027-07-01" } },
  guarded: { security: [jwt.scopes("write"), allOf(key, basic("login"))] },
  wrapped: { payload: Input.extend({ by: z.string().optional() }), security: [jwt], interceptors: [inner] },
  slow: { timeout: 20, security: [jwt, "none"] },
};
const gen = await build(
  api("bank", {
    interceptors: [outer],
    services: [
      service("bank", {
        ...everywhere,
        http: { path: "/bank" },
        methods: Object.fromEntries(
          Object.entries(methods).map(([name, own]) => [
            name,
            method({ payload: Input, result: { total: z.int().max(100) }, http: `POST /${name}`, ...own }),
          ]),
        ),
      }),
    ],
  }),
);

const spans = new InMemorySpanExporter();
new NodeTracerProvider({ spanProcessors: [new SimpleSpanProcessor(spans)] }).register();
const reader = new PeriodicExportingMetricReader({ exporter: new InMemoryMetricExporter(0) });
metrics.setGlobalMeterProvider(new MeterProvider({ readers: [reader] }));
afterAll(() => reader.shutdown());

const token = "s3cret-token-of-the-writer";
const writer = { authorization: `Bearer ${token}` };
const grants = { [token]: ["write"], reader: ["read"] };
const sum = ({ amounts }) => ({ total: amounts.reduce((total, amount) => total + amount, 0) });
const throwing = (thrown: unknown) => () => Promise.reject(thrown);

/** A server whose every method runs `implementation`. */
function bank(transport: Transport, implementation: (payload, ctx) => unknown = sum, options = {}) {
  const log = recordingLogger();
  const run = vi.fn(implementation);
  const server = gen.createServer({
    services: { bank: Object.fromEntries(Object.keys(methods).map((name) => [name, run])) },
    auth: {
      jwt: (given) => grants[given] && { principal: { user: "ada" }, scopes: grants[given] },
      key: (given) => (given === "good" ? {} : undefined),
      login: ({ password }) => (password === "good" ? {} : undefined),
    },
    interceptors: { outer: (_call, next) => next(), inner: (_call, next) => next({ by: "inner" }) },
    log,
    ...options,
  });
  const call = (name: string, payload = {}, headers = {}) => transport.call(server, name, payload, headers);
  return { server, log, run, call };
}

describe.each(transports)("$name", (transport) => {
  const login = `Basic ${btoa("ada:good")}`;

  test.each([
    [{}, "unauthorized"],
    [{ authorization: "Bearer wrong" }, "unauthorized"],
    [{ authorization: "Bearer reader" }, "forbidden"],
    [{ "x-key": "good" }, "unauthorized"],
    [{ "x-key": "good", authorization: login }, undefined],
    [
      { "x-key": "good", authorization: login, origin: "https://other.test", "sec-fetch-site": "cross-site" },
      "forbidden",
    ],
    [writer, undefined],
  ])("security: %j gives %s", async (headers, refusal) => {
    const { call, run } = bank(transport);
    const { error } = await call("guarded", {}, headers);
    expect(error?.status).toBe({ unauthorized: 401, forbidden: 403 }[refusal!]);
    expect(run).toHaveBeenCalledTimes(refusal ? 0 : 1);
  });

  test("a deprecated method's replies name its sunset", async () => {
    const { server } = bank(transport);
    const sunsetOf = async (name: string, payload = {}) => {
      let sunset;
      await transport.call(server, name, payload, {}, (headers) => (sunset = headers.get("sunset")));
      return sunset;
    };
    const date = "Thu, 01 Jul 2027 00:00:00 GMT";
    const sunsets = [await sunsetOf("old"), await sunsetOf("old", { amounts: [0] }), await sunsetOf("open")];
    expect(sunsets).toEqual([date, date, null]);
  });

  test("a caller is authenticated before its payload is judged", async () => {
    expect((await bank(transport).call("guarded", { amounts: [0] })).error?.name).toBe("unauthorized");
  });

  test("the context has the principal, the method, the transport and the headers", async () => {
    const { call, run } = bank(transport);
    await call("guarded", {}, { ...writer, "x-tenant": "north", "x-request-id": "r-1" });
    const [payload, ctx] = run.mock.calls[0]!;
    expect(payload).toEqual({ amounts: [] });
    expect([ctx.auth.jwt, ctx.service, ctx.method, ctx.requestId]).toEqual([{ user: "ada" }, "bank", "guarded", "r-1"]);
    expect([ctx.transport, ctx.header("X-Tenant"), ctx.header("x-none")]).toEqual([transport.name, "north", undefined]);
  });

  test("authenticators, endpoint middleware, interceptors and the method run in that order", async () => {
    const steps: string[] = [];
    const around = async (name: string, next: () => unknown) => {
      steps.push(name);
      const result = await next();
      steps.push(`/${name}`);
      return result;
    };
    const jwt = () => (steps.push("jwt"), { principal: { user: "ada" }, scopes: [] });
    const { server, call } = bank(transport, ({ by }) => (steps.push(`method by ${by}`), { total: 1 }), {
      auth: { jwt, key: jwt, login: jwt },
      interceptors: {
        outer: (_call, next) => around("outer", next),
        inner: (_call, next) => around("inner", () => next({ by: "inner" })),
      },
    });
    for (const name of ["a", "b"]) server.useEndpoint((next) => (input, ctx) => around(name, () => next(input, ctx)));
    expect(await call("wrapped", { by: "caller" }, writer)).toEqual({ result: { total: 1 } });
    expect(steps.join()).toBe("jwt,a,b,outer,inner,method by inner,/inner,/outer,/b,/a");
  });

  test("a payload's problems come together, up to limits.issues, and the method does not run", async () => {
    const { call, run } = bank(transport, sum, { limits: { issues: 2 } });
    const issues = [
      { path: ["amounts", 0], name: "invalid_range" },
      { path: ["amounts", 2], name: "invalid_range" },
    ];
    expect((await call("open", { amounts: [0, 1, 0, 0] })).error).toMatchObject({
      name: "invalid_range",
      status: 400,
      body: { issues },
    });
    expect(run).not.toHaveBeenCalled();
  });

  test("limits.depth counts the payload's own levels", async () => {
    const { call } = bank(transport, sum, { limits: { depth: 3 } });
    expect(await call("open", { extra: [[1]] })).toEqual({ result: { total: 0 } });
    for (const extra of [[[[1]]], [[[[[[[[1]]]]]]]]]) {
      expect((await call("open", { extra })).error?.body.message).toContain("more than 3 levels deep (limits.depth)");
    }
  });

  test("limits.objects counts objects and arrays", async () => {
    const { call } = bank(transport, sum, { limits: { objects: 20 } });
    const lists = (count) => ({ extra: Array(count).fill([1, "[{"]) });
    expect(await call("open", lists(10))).toEqual({ result: { total: 0 } });
    const { error } = await call("open", lists(20));
    expect(error?.body.message).toMatch(/more than 20 objects.* \(limits.objects\); send fewer at once/);
  });

  test("a result has only designed fields, and validateResults checks its constraints", async () => {
    const large = () => ({ total: 101, secret: "not designed" });
    expect(await bank(transport, large).call("open")).toEqual({ result: { total: 101 } });
    expect((await bank(transport, large, { validateResults: true }).call("open")).error?.name).toBe("fault");
    expect((await bank(transport, () => ({ total: "1" })).call("open")).error?.name).toBe("fault");
  });

  test("the deadline answers the caller and aborts the signal", async () => {
    const { call, run } = bank(transport, (_payload, ctx) => new Promise(() => ctx.signal));
    expect((await call("slow")).error).toMatchObject({ name: "timeout", status: 504, body: { timeout: true } });
    expect(run.mock.calls[0]![1].signal.reason.name).toBe("TimeoutError");
  });

  test("a method does not start once its deadline has passed in the authenticator", async () => {
    let admit;
    const jwt = () => new Promise((resolve) => (admit = resolve));
    const { call, run } = bank(transport, sum, { auth: { jwt, key: jwt, login: jwt } });
    expect((await call("slow", {}, writer)).error?.name).toBe("timeout");
    admit({ principal: { user: "ada" }, scopes: [] });
    await new Promise(setImmediate);
    expect(run).not.toHaveBeenCalled();
  });

  test("designed errors keep their meta or their body", async () => {
    const { MissingError, ShortError } = gen.exports;
    const missing = new MissingError("no such account", { meta: { since: new Date(0), secret: 1 } });
    const { error } = await bank(transport, throwing(missing)).call("open");
    expect(error).toMatchObject({ name: "missing", status: 404, body: { message: "no such account" } });
    expect(error?.body.meta).toEqual({ since: "1970-01-01T00:00:00.000Z" });
    expect(await bank(transport, throwing(new ShortError({ lacking: 3 }))).call("open")).toEqual({
      error: { name: "short", status: 402, body: { lacking: 3 } },
    });
  });

  test("a fault's text goes to the log and onError, under the id that the caller gets", async () => {
    const cause = new Error("table accounts is locked");
    const onError = vi.fn();
    const { call, log } = bank(transport, throwing(cause), { onError });
    const { error } = await call("open");
    expect(error).toMatchObject({ name: "fault", status: 500 });
    expect(JSON.stringify(error)).not.toContain("locked");
    const id = error!.body.id;
    expect(log.entries).toMatchObject([
      { level: "error", fields: { id, error: cause, service: "bank", method: "open" } },
    ]);
    expect(onError.mock.calls).toMatchObject([
      [
        { id, cause },
        { method: "open", transport: transport.name },
      ],
    ]);
  });

  test("onError sees each refusal once", async () => {
    const names: string[] = [];
    const { call } = bank(transport, sum, { onError: ({ name }) => names.push(name) });
    await call("guarded");
    await call("open", { amounts: [0] });
    await call("open");
    expect(names).toEqual(["unauthorized", "invalid_range"]);
  });

  test.each([Error, ServiceError.bind(null, "refused")])(
    "a credential reaches neither the log nor the caller (%#)",
    async (Thrown) => {
      const { server, call, log } = bank(transport, (_payload, ctx) => {
        ctx.log.info(`called with ${token}`, { sent: ctx.header("authorization") });
        throw new Thrown(`upstream refused ${token}`);
      });
      server.use(requestLog());
      const outcome = await call("guarded", {}, writer);
      const everything = inspect([outcome, log.entries], { depth: 10 });
      expect(everything).toMatch(/called with[^]*upstream refused|upstream refused[^]*called with/);
      expect(everything).not.toContain(token);
    },
  );

  test("each call has one access line", async () => {
    const { server, call, log } = bank(transport);
    server.use(requestLog());
    await call("open");
    await call("guarded");
    expect(
      log.entries.filter(({ message }) => message === transport.accessLine).map(({ fields }) => fields),
    ).toMatchObject([
      { service: "bank", method: "open", status: 200, durationMs: expect.any(Number) },
      { service: "bank", method: "guarded", status: 401, errorName: "unauthorized" },
    ]);
  });

  test("each call has a span in the caller's trace, and a duration", async () => {
    const count = async () => {
      const all = (await reader.collect()).resourceMetrics.scopeMetrics.flatMap((scope) => scope.metrics);
      const points = all
        .filter(({ descriptor }) => descriptor.name === transport.durationMetric)
        .flatMap(({ dataPoints }) => dataPoints);
      return points.reduce((total, { value }) => total + (value as { count: number }).count, 0);
    };
    const traceId = "4bf92f3577b34da6a3ce929d0e0e4736";
    const { server, call, log } = bank(transport, (payload, ctx) => {
      ctx.log.info("working");
      if (payload.extra) throw new Error("broken");
      return sum(payload);
    });
    server.use(telemetry());
    spans.reset();
    await count();
    for (const payload of [{}, { amounts: [0] }, { extra: true }]) {
      await call("open", payload, { traceparent: `00-${traceId}-00f067aa0ba902b7-01` });
    }
    const own = spans.getFinishedSpans().filter(({ name }) => name === transport.spanName("open"));
    expect(own.map((span) => [span.kind, span.spanContext().traceId, span.status.code])).toEqual(
      [SpanStatusCode.UNSET, SpanStatusCode.UNSET, SpanStatusCode.ERROR].map((code) => [
        SpanKind.SERVER,
        traceId,
        code,
      ]),
    );
    expect(log.entries[0]).toMatchObject({ message: "working", fields: { traceId } });
    expect(await count()).toBe(3);
  });

  test("a rate limit counts the calls of every transport", async () => {
    const { server, call } = bank(transport);
    server.useEndpoint(
      endpointRateLimit({
        limiter: new RateLimiterMemory({ points: transports.length, duration: 60 }),
        key: () => "everyone",
      }),
    );
    for (const each of transports) expect((await each.call(server, "open", {}, {})).error).toBeUndefined();
    expect((await call("open")).error).toMatchObject({ name: "too_many_requests", status: 429 });
  });

  test.each(["/bank", { service: "bank" }])(
    "middleware at %j that a transport would pass by must be httpOnly",
    async (scope) => {
      const closed = () => () => Promise.reject(new ServiceError("closed", "closed", { status: 403 }));
      const { server, call } = bank(transport);
      expect(() => server.use(scope, closed)).toThrow(/bank\.open[^]*useEndpoint[^]*httpOnly/);
      server.use(scope, httpOnly(closed));
      expect((await call("open")).error?.name).toBe(transport.passesScopedMiddleware ? "closed" : undefined);
    },
  );

  test.each([
    ["/rpc", "jsonrpc"],
    ["/mcp", "mcp"],
  ])("middleware under %s, which the other transports would pass by, must be httpOnly", async (path, name) => {
    const closed = () => () => Promise.reject(new ServiceError("closed", "closed", { status: 403 }));
    const { server, call, run } = bank(transport);
    expect(() => server.use(path, closed)).toThrow(/bank\.open[^]*useEndpoint[^]*httpOnly/);
    server.use(path, httpOnly(closed));
    await call("open").catch(() => undefined);
    expect(run).toHaveBeenCalledTimes(transport.name === name ? 0 : 1);
  });
});

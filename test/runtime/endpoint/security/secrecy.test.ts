// No credential reaches a log, a span, a metric, an error or a dump.
import { Writable } from "node:stream";
import { inspect } from "node:util";
import { metrics } from "@opentelemetry/api";
import { InMemoryMetricExporter, MeterProvider, PeriodicExportingMetricReader } from "@opentelemetry/sdk-metrics";
import { InMemorySpanExporter, NodeTracerProvider, SimpleSpanProcessor } from "@opentelemetry/sdk-trace-node";
import { ServiceError } from "goats";
import { httpRequest, requestLog } from "goats/http";
import { createLogger, pinoAdapter, recordingLogger } from "goats/log";
import { serve } from "goats/node";
import { telemetry, tracedFetch } from "goats/otel";
import { pino } from "pino";
import { afterAll, describe, expect, onTestFinished, test } from "vitest";
import { vault, vaultServer } from "./vault.js";

const spans = new InMemorySpanExporter();
new NodeTracerProvider({ spanProcessors: [new SimpleSpanProcessor(spans)] }).register();
const reader = new PeriodicExportingMetricReader({ exporter: new InMemoryMetricExporter(1) });
metrics.setGlobalMeterProvider(new MeterProvider({ readers: [reader] }));
afterAll(() => reader.shutdown());

// However it is escaped, its first word shows.
const secret = "hunter2/+=x";
const credentials = { jwt: secret, key: secret, session: secret, login: { username: "someone", password: secret } };
const leak = new RegExp(`hunter2|${btoa(`someone:${secret}`).slice(0, 20)}`);
const dump = (value) => inspect(value, { depth: 12, showHidden: true, maxArrayLength: null, maxStringLength: null });
const secretOf = (credential) => credential.password ?? credential;

const outcomes = {
  "a call that succeeds": [200, {}],
  "a refusal": [401, { authenticate: () => undefined }],
  "a method that fails": [500, { act: () => Promise.reject(new Error("broken")) }],
  "an authenticator whose parser repeats its input": [500, { authenticate: (given) => JSON.parse(secretOf(given)) }],
  "an authenticator whose error holds it deep down": [
    500,
    {
      async authenticate(given) {
        const url = `/introspect?token=${encodeURIComponent(secretOf(given))}`;
        const cause = Object.assign(new DOMException(`no answer from ${url}`), { config: { url, sent: [given] } });
        throw new AggregateError([(cause.config.error = cause)], "lookup failed", { cause });
      },
    },
  ],
  "an authenticator that names it in its own refusal": [
    401,
    {
      authenticate: (given) =>
        Promise.reject(new ServiceError("expired", `${secretOf(given)} expired`, { status: 401 })),
    },
  ],
};

describe.each(Object.entries(outcomes))("%s", (_, [status, { authenticate, act }]) => {
  test.each(["token", "login", "cookie", "keyed"])("shows no credential: %s", async (name) => {
    const errors = [];
    const auth = authenticate && Object.fromEntries(Object.keys(credentials).map((scheme) => [scheme, authenticate]));
    const { server, log } = vaultServer({ auth, act, onError: (...args) => errors.push(args) });
    const running = await serve(server.use(telemetry(), requestLog()), { port: 0 });
    const clientLog = recordingLogger();
    const headers = { referer: `${running.url}/page?api_key=${secret}` };
    const client = vault.createClient({ url: running.url, credentials, headers, fetch: tracedFetch(), log: clientLog });
    spans.reset();

    const call = client.vault[name]();
    const thrown = await call.then(
      () => undefined,
      (error) => error,
    );
    await running.close();

    expect(thrown?.status ?? 200).toBe(status);
    expect(log.entries.at(-1)).toMatchObject({ message: "request", fields: { status } });
    expect([clientLog.entries.length, spans.getFinishedSpans().length, errors.length]).toEqual([1, 2, thrown ? 1 : 0]);
    const traces = spans
      .getFinishedSpans()
      .map(({ name, attributes, events, status }) => [name, attributes, events, status]);
    const seen = {
      log: log.entries,
      clientLog: clientLog.entries,
      traces,
      metrics: await reader.collect(),
      errors,
      thrown,
      call,
      client,
    };
    for (const [place, value] of Object.entries(seen)) expect(dump(value), place).not.toMatch(leak);
  });
});

test("a redacted error keeps its class and the rest of its text, and a shared one is left alone", async () => {
  const shared = new RangeError("the pool is empty", { cause: { code: 7 } });
  const { server, log } = vaultServer({ auth: { key: () => Promise.reject(shared) } });
  await server.fetch("/keyed?api_key=pool");
  const { error } = log.entries[0].fields;
  expect(error).toBeInstanceOf(RangeError);
  expect(error).toMatchObject({ message: "the *** is empty", cause: { code: 7 } });
  expect(shared.message).toBe("the pool is empty");
});

test("a dump of a call, its context or its request shows none", async () => {
  const lines = [];
  const write = (line) => void lines.push(String(line));
  const sink = new Writable({ write: (chunk, _, done) => done(write(chunk)) });
  const watch = (call, next) => {
    const fields = { call, ctx: call.ctx, request: httpRequest(call.ctx) };
    for (const log of [createLogger({ output: sink }), pinoAdapter(pino(sink))]) log.info("dump", fields);
    lines.push(dump(fields), JSON.stringify(fields));
    return next();
  };
  const { server } = vaultServer({ interceptors: { watch } });
  const running = await serve(server, { port: 0 });
  onTestFinished(() => running.close());
  for (const transport of [{ url: running.url }, { fetch: server.fetch }]) {
    await vault.createClient({ ...transport, credentials }).vault.token();
    await vault.createClient({ ...transport, credentials }).vault.keyed();
  }
  expect(lines).toHaveLength(16);
  for (const line of lines) {
    expect(line).toMatch(/\/token|\/keyed/);
    expect(line).not.toMatch(leak);
  }
});

test("a key in the query is in no payload, no validation error and no link", async () => {
  const { server } = vaultServer();
  expect((await server.fetch("/keyed?api_key=hunter2")).status).toBe(200);
  const invalid = await server.fetch("/keyed?api_key=hunter2&count=x");
  expect([invalid.status, await invalid.text()]).toEqual([400, expect.not.stringMatching(leak)]);
  const client = vault.createClient({ url: "http://localhost", credentials });
  expect(client.vault.keyed.url({ count: 2 })).toBe("http://localhost/keyed?count=2");
});

test("a designed redirect is secured, and takes a key in the query to no other host", async () => {
  const { server } = vaultServer();
  const location = async (path) => (await server.fetch(path)).headers.get("location");
  expect((await server.fetch("/away")).status).toBe(401);
  expect(await location("/away?a=1&api%5Fkey=hunter2&b=2")).toBe("https://example.com/new?a=1&b=2");
  expect(await location("/here?api_key=k")).toBe("/keyed?api_key=k");
});

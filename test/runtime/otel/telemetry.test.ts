import { once } from "node:events";
import { metrics, SpanKind, SpanStatusCode } from "@opentelemetry/api";
import { InMemoryMetricExporter, MeterProvider, PeriodicExportingMetricReader } from "@opentelemetry/sdk-metrics";
import { InMemorySpanExporter, NodeTracerProvider, SimpleSpanProcessor } from "@opentelemetry/sdk-trace-node";
import express from "express";
import { bufferLogs } from "goats/log";
import { serve, toNodeHandler } from "goats/node";
import { telemetry, tracedFetch } from "goats/otel";
import { afterAll, beforeEach, expect, onTestFinished, test } from "vitest";
import { lab, labServer } from "../../support/lab.js";

const spans = new InMemorySpanExporter();
new NodeTracerProvider({ spanProcessors: [new SimpleSpanProcessor(spans)] }).register();
const reader = new PeriodicExportingMetricReader({ exporter: new InMemoryMetricExporter(1) });
metrics.setGlobalMeterProvider(new MeterProvider({ readers: [reader] }));

const back = labServer({
  add: ({ left, right }, ctx) => (ctx.log.info("adding"), left + right),
  act: () => Promise.reject(new Error("broken")),
});
const backHost = await serve(back.server.use(telemetry(), bufferLogs()), { port: 0 });
const client = lab.createClient({ url: backHost.url, fetch: tracedFetch() });
const front = labServer({ act: (context) => client.notes.add({ left: 1, right: 2 }, { context }) });
const frontHost = await serve(front.server.use(telemetry()), { port: 0 });

beforeEach(() => spans.reset());
afterAll(() => Promise.all([backHost.close(), frontHost.close(), reader.shutdown()]));

test("one trace runs through two services, and reaches their logs", async () => {
  const traceId = "4bf92f3577b34da6a3ce929d0e0e4736";
  const response = await fetch(`${frontHost.url}/act?key=secret`, {
    headers: { traceparent: `00-${traceId}-00f067aa0ba902b7-01` },
  });
  expect(await response.json()).toBe(3);

  const finished = spans.getFinishedSpans();
  expect(finished.map((span) => [span.name, span.kind, span.spanContext().traceId])).toEqual([
    ["GET /add/{left}/{right}", SpanKind.SERVER, traceId],
    ["GET /add/{left}/{right}", SpanKind.CLIENT, traceId],
    ["GET /act", SpanKind.SERVER, traceId],
  ]);
  const [inner, call, outer] = finished.map((span) => span.spanContext().spanId);
  expect(finished.map((span) => span.parentSpanContext.spanId)).toEqual([call, outer, "00f067aa0ba902b7"]);
  expect(JSON.stringify(finished.map((span) => span.attributes))).not.toContain("secret");
  expect(back.log.entries).toMatchObject([{ message: "adding", fields: { traceId, spanId: inner } }]);
});

test("a 500 is the server's error, and a 404 only the client's", async () => {
  await client.notes.act().catch(() => undefined);
  await client.notes.show({ id: "none" }).catch(() => undefined);
  const { ERROR, UNSET } = SpanStatusCode;
  expect(spans.getFinishedSpans().map((span) => span.status.code)).toEqual([ERROR, ERROR, UNSET, ERROR]);
  expect(spans.getFinishedSpans()[0].events[0].attributes["exception.message"]).toBe("broken");
});

test("durations are labelled by route, never by path", async () => {
  await client.notes.show({ id: "42" });
  await fetch(`${backHost.url}/nowhere/42`);
  const [scope] = (await reader.collect()).resourceMetrics.scopeMetrics;
  const labels = Object.fromEntries(
    scope.metrics.map(({ descriptor, dataPoints }) => [descriptor.name, dataPoints.map((point) => point.attributes)]),
  );
  const success = { "http.request.method": "GET", "http.response.status_code": 200 };
  expect(labels["http.server.request.duration"]).toContainEqual({
    ...success,
    "url.scheme": "http",
    "http.route": "/notes/{id}",
  });
  expect(labels["http.client.request.duration"]).toContainEqual(
    expect.objectContaining({ ...success, "url.template": "/notes/{id}" }),
  );
  expect(JSON.stringify(labels)).not.toContain("/42");
});

const routesSeen = () =>
  spans.getFinishedSpans().map(({ name, attributes }) => [name, attributes["http.route"], attributes["url.path"]]);

test.each([0, 1, 2])("with mounted servers, telemetry at depth %i has the whole route", async (depth) => {
  const servers = [0, 1, 2].map(() => labServer().server);
  servers[0].mount("/v1", servers[1].mount("/tenants/{tenant}", servers[2]));
  servers[depth].use(telemetry());
  await servers[0].fetch("/v1/tenants/acme/add/1/2");
  const route = "/v1/tenants/{tenant}/add/{left}/{right}";
  expect(routesSeen()).toEqual([[`GET ${route}`, route, "/v1/tenants/acme/add/1/2"]]);
  const [scope] = (await reader.collect()).resourceMetrics.scopeMetrics;
  const routes = scope.metrics.flatMap(({ dataPoints }) => dataPoints.map((point) => point.attributes["http.route"]));
  expect(routes.filter((each) => each?.startsWith("/v1"))).toEqual([route]);
});

test("under Express the route has the prefix, and a caller cannot make ever more routes", async () => {
  const handler = toNodeHandler(labServer().server.use(telemetry()));
  const app = express().use("/api/:tenant", handler).use("/nested/:lost", express.Router().use(handler));
  const host = app.listen(0, "127.0.0.1");
  await once(host, "listening");
  onTestFinished(() => (host.closeAllConnections(), host.close()));
  const get = async (path) => (await fetch(`http://127.0.0.1:${host.address().port}${path}`)).text();
  await get("/api/api/notes/7");
  expect(routesSeen()).toEqual([["GET /api/{tenant}/notes/{id}", "/api/{tenant}/notes/{id}", "/api/api/notes/7"]]);
  for (let index = 0; index < 110; index++) await get(`/nested/${index}/notes/7`);
  expect(new Set(routesSeen().map(([, route]) => route)).size).toBe(101);
  expect(routesSeen().at(-1)[1]).toBe("/{*prefix}/notes/{id}");
});

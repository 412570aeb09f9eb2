// The generated client, mostly against a server that has nothing of goats but the protos.
import { join } from "node:path";
import { promisify } from "node:util";
import * as grpc from "@grpc/grpc-js";
import { loadSync } from "@grpc/proto-loader";
import { SpanKind } from "@opentelemetry/api";
import { InMemorySpanExporter, NodeTracerProvider, SimpleSpanProcessor } from "@opentelemetry/sdk-trace-node";
import { attempt, withResponse } from "goats/client";
import { recordingLogger } from "goats/log";
import { grpcTracer, telemetry } from "goats/otel";
import { expect, onTestFinished, test, vi } from "vitest";
import { all, crate, createGrpcClient, gen, serveDepot } from "./depot.js";

const protos = gen.files.flatMap(({ path }) => (path.startsWith("proto/") ? path.slice("proto/".length) : []));
const definitions = loadSync(protos, { includeDirs: [join(gen.dir, "proto")], longs: Number });

async function plain(implementation: grpc.UntypedServiceImplementation, options = {}) {
  const server = new grpc.Server();
  onTestFinished(() => server.forceShutdown());
  server.addService(definitions["depot.v1.DepotService"] as grpc.ServiceDefinition, implementation);
  const port = await promisify(server.bindAsync.bind(server))("127.0.0.1:0", grpc.ServerCredentials.createInsecure());
  return createGrpcClient({ url: `grpc://127.0.0.1:${port}`, ...options }).depot;
}

test("every kind of call", async () => {
  const depot = await plain({
    Show: ({ request }, reply) => reply(null, { crate: crate(request.id) }),
    Count(call) {
      for (let id = 1; id <= call.request.to; id++) call.write({ crate: crate(id) });
      call.end();
    },
    Total(call, reply) {
      let value = 0;
      call.on("data", ({ amount }) => (value += amount)).on("end", () => reply(null, { value }));
    },
    Tally(call) {
      let value = 0;
      call.on("end", () => call.end());
      call.on("data", ({ initialPayload, streamItem }) => {
        if (initialPayload) value = initialPayload.start;
        else call.write({ value: (value += streamItem.amount) });
      });
    },
  });
  expect(await depot.show({ id: 2 })).toEqual(crate(2));
  expect(await all(depot.count({ to: 2 }))).toEqual([crate(1), crate(2)]);
  expect(await depot.total([{ amount: 2 }, { amount: 3 }])).toBe(5);
  expect(await all(depot.tally({ start: 1 }, [{ amount: 2 }, { amount: 3 }]))).toEqual([3, 6]);
});

test("a bare status is the designed error that has its code alone, or else an error named for the code", async () => {
  const depot = await plain(
    { Show: ({ request }, reply) => reply({ code: request.id, details: "no" }) },
    { retries: 0 },
  );
  const failure = (code: number) => depot.show({ id: code }).catch((error) => error);
  expect((await attempt(depot.show({ id: grpc.status.ALREADY_EXISTS }))).error).toBeInstanceOf(gen.exports.TakenError);
  expect(await failure(grpc.status.INVALID_ARGUMENT)).toMatchObject({
    name: "invalid_argument",
    status: 400,
    message: "no",
  });
  expect(await failure(grpc.status.DATA_LOSS)).toMatchObject({ name: "data_loss", status: 500, fault: true });
  expect(await failure(grpc.status.UNAVAILABLE)).toMatchObject({ kind: "network" });
  // Its designed meta did not come.
  expect(await failure(grpc.status.NOT_FOUND)).not.toBeInstanceOf(gen.exports.MissingError);
  await expect(depot.ping()).rejects.toMatchObject({ name: "unimplemented", status: 501 });
});

test("only an idempotent method is retried", async () => {
  const unavailable = vi.fn((_call, reply) => reply({ code: grpc.status.UNAVAILABLE }));
  const depot = await plain({ Show: unavailable, Ping: unavailable }, { retries: 1 });
  await expect(depot.ping()).rejects.toMatchObject({ kind: "network" });
  await expect(depot.show({ id: 1 })).rejects.toMatchObject({ kind: "network" });
  expect(unavailable).toHaveBeenCalledTimes(3);
});

test("the timeout is sent as the deadline, and metadata travels both ways", async () => {
  const log = recordingLogger();
  let seen;
  const depot = await plain(
    {
      Ping: () => undefined,
      Show(call, reply) {
        seen = { left: call.getDeadline() - Date.now(), ...call.metadata.getMap() };
        call.sendMetadata(grpc.Metadata.fromHttp2Headers({ "x-first": "1" }));
        reply(null, { crate: crate(1) }, grpc.Metadata.fromHttp2Headers({ "x-last": "2" }));
      },
    },
    { log },
  );
  const { headers } = await withResponse(depot.show({ id: 1 }, { timeout: 90_000, headers: { "X-Tenant": "north" } }));
  expect([headers.get("x-first"), headers.get("x-last"), seen["x-tenant"]]).toEqual(["1", "2", "north"]);
  expect(Math.abs(seen.left - 80_000)).toBeLessThan(11_000);
  expect(log.entries).toMatchObject([{ message: "call", fields: { method: "show", status: 200, code: "OK" } }]);
  await expect(depot.ping({ timeout: 50 })).rejects.toMatchObject({ kind: "timeout" });
});

test("a response that does not fit, or is too large, is a response error", async () => {
  const depot = await plain({
    Show: ({ request }, reply) => reply(null, { crate: request.id === 1 ? { id: 1 } : crate(1, 200) }),
    Count: (call) => call.write({ crate: crate(1, 200) }),
  });
  const fails = (text: string) => ({ kind: "response", message: expect.stringContaining(text) });
  await expect(depot.show({ id: 1 })).rejects.toMatchObject(fails("result.label is missing"));
  await expect(depot.show({ id: 2 }, { maxResultBytes: 99 })).rejects.toMatchObject(fails("maxResultBytes"));
  await expect(all(depot.count({ to: 1 }, { maxMessageBytes: 99 }))).rejects.toMatchObject(fails("maxMessageBytes"));
});

test("a credential stays out of errors", async () => {
  const echo = (call, reply) =>
    reply({ code: grpc.status.UNAUTHENTICATED, details: call.metadata.get("authorization")[0] });
  await expect((await plain({ Guarded: echo }, { credentials: { jwt: "s3cret-token" } })).guarded()).rejects.toThrow(
    /^Bearer \*+$/,
  );
  const broken = (await plain({}, { credentials: { jwt: "s3cret\n" } })).guarded();
  await expect(broken).rejects.toThrow(/^depot.guarded: the metadata authorization can hold only printable ASCII$/);
});

test("what cannot be sent is a request error", async () => {
  const fails = (text: string) => ({ kind: "request", message: expect.stringContaining(text) });
  for (const url of [undefined, "http://127.0.0.1:1", "grpc://127.0.0.1:1/api"]) {
    await expect(createGrpcClient({ url }).depot.ping()).rejects.toMatchObject(fails("url must be like grpcs://"));
  }
  const { client, url } = await serveDepot();
  await expect(client.depot.show({ id: "1" })).rejects.toMatchObject(fails("payload.id must be"));
  await expect(client.depot.total([{ amount: "1" }])).rejects.toMatchObject(fails("amount must be"));
  await expect(createGrpcClient({ url, tls: {} }).depot.ping()).rejects.toMatchObject(fails("tls needs"));
});

test("a url with the port of HTTP is named as a likely cause", async () => {
  const url = (await serveDepot()).running.url.replace("http", "grpc");
  await expect(createGrpcClient({ url, retries: 0 }).depot.ping()).rejects.toThrow("the server's gRPC port");
});

test("a server that comes back is reached at once", async () => {
  const { client, running, url } = await serveDepot();
  await client.depot.ping();
  await running.close();
  for (let call = 0; call < 2; call++) await expect(client.depot.ping()).rejects.toMatchObject({ kind: "network" });
  await serveDepot({}, {}, { grpc: { port: Number(new URL(url).port) } });
  await client.depot.ping();
});

test("grpcTracer joins the client's span and the server's", async () => {
  const spans = new InMemorySpanExporter();
  new NodeTracerProvider({ spanProcessors: [new SimpleSpanProcessor(spans)] }).register();
  const { server, url } = await serveDepot();
  server.use(telemetry());
  await attempt(createGrpcClient({ url, tracer: grpcTracer() }).depot.show({ id: 404 }));
  const [served, sent] = spans.getFinishedSpans();
  expect([served!.kind, sent!.kind, served!.parentSpanContext?.spanId]).toEqual([
    SpanKind.SERVER,
    SpanKind.CLIENT,
    sent!.spanContext().spanId,
  ]);
  const attributes = {
    "rpc.system.name": "grpc",
    "rpc.method": "depot.v1.DepotService/Show",
    "rpc.response.status_code": "NOT_FOUND",
  };
  expect([served, sent]).toMatchObject([{ attributes }, { attributes }]);
});

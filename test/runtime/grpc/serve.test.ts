import { once } from "node:events";
import { createServer, type AddressInfo } from "node:net";
import { promisify } from "node:util";
import * as grpc from "@grpc/grpc-js";
import { api, method, service } from "goats/dsl";
import { addGrpcServices } from "goats/grpc";
import { cors, httpOnly, readiness, requestLog } from "goats/http";
import { recordingLogger } from "goats/log";
import { serve } from "goats/node";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { Fields, writeFields } from "../../../runtime/grpc/fields.js";
import { build } from "../../support/build.js";
import { compile } from "../../support/compile.js";
import { aborted, all, crate, createGrpcClient, depotServer, gen, pathOf, serveDepot } from "./depot.js";
import { frame, openRaw, rawCall } from "./raw.js";

const health = "/grpc.health.v1.Health";
const local = { port: 0, grpc: { port: 0 }, signals: [] };

async function checkHealth(url: string, name = "") {
  const { code, body } = await rawCall(url, `${health}/Check`, frame(writeFields([1, name])));
  return code === "OK" ? ["", "SERVING", "NOT_SERVING"][body.at(-1)!] : code;
}

test("what is generated compiles", async () => expect(await compile(gen.dir)).toEqual([]));

test("health follows the readiness checks", async () => {
  const { server, url } = await serveDepot();
  let isUp = true;
  server.mount("/readyz", readiness({ db: () => isUp }));
  const states: number[] = [];
  openRaw(url, `${health}/Watch`)
    .end(frame([]))
    .on("data", (chunk: Buffer) => states.push(chunk.at(-1)!));
  const names = ["", "depot.v1.DepotService", "other"];
  expect(await Promise.all(names.map((name) => checkHealth(url, name)))).toEqual(["SERVING", "SERVING", "NOT_FOUND"]);
  await vi.waitFor(() => expect(states).toEqual([1]), 10_000);
  isUp = false;
  expect(await checkHealth(url)).toBe("NOT_SERVING");
  await vi.waitFor(() => expect(states).toEqual([1, 2]), 10_000);
});

test.each([
  ["v1", undefined, false],
  ["v1alpha", ["public", "admin"], true],
])("reflection %s for %j lists the admin service: %s", async (version, reflection, isListed) => {
  const { url } = await serveDepot({}, {}, { grpc: { port: 0, reflection } });
  const ask = async (field: number, text: string) => {
    const path = `/grpc.reflection.${version}.ServerReflection/ServerReflectionInfo`;
    return new Fields((await rawCall(url, path, frame(writeFields([field, text])))).body.subarray(5));
  };
  const names = new Fields((await ask(7, "*")).bytes(6)).repeated(1).map((each) => new Fields(each).text(1));
  expect(names).toContain("depot.v1.DepotService");
  expect(names.includes("depot.v1.AdminService")).toBe(isListed);
  expect(!!(await ask(4, "depot.v1.AdminService.Ping")).bytes(4)).toBe(isListed);
});

test("health and reflection can be turned off", async () => {
  const { url } = await serveDepot({}, {}, { grpc: { port: 0, health: false, reflection: false } });
  const reflected = await rawCall(url, "/grpc.reflection.v1.ServerReflection/ServerReflectionInfo", frame([]));
  expect([await checkHealth(url), reflected.code]).toEqual(["UNIMPLEMENTED", "UNIMPLEMENTED"]);
});

describe("shutdown", () => {
  test("fails health, lets a call finish, and ends a stream as UNAVAILABLE", async () => {
    let answer: (value: unknown) => void;
    const methods = {
      show: () => new Promise((resolve) => (answer = resolve)),
      async *count(_payload, ctx) {
        yield crate(1);
        await aborted(ctx.signal);
      },
    };
    const { running, url, client } = await serveDepot(
      methods,
      {},
      { drainDelayMs: 1000, limits: { shutdownMs: 60_000 } },
    );
    const seen = [];
    const call = client.depot.show({ id: 1 });
    const stream = all(client.depot.count({ to: 1 }), seen).catch((error) => error);
    await vi.waitFor(() => expect(answer && seen).toHaveLength(1), 10_000);
    const isClosed = vi.fn();
    const closed = running.close().then(isClosed);
    expect(await checkHealth(url)).toBe("NOT_SERVING");
    expect(await stream).toMatchObject({ kind: "network", message: "depot.count: the server is shutting down" });
    await expect(client.depot.ping()).rejects.toMatchObject({ kind: "network" });
    expect(isClosed).not.toHaveBeenCalled();
    answer!(crate(1));
    expect(await call).toEqual(crate(1));
    await closed;
  });

  test("cancels what is left at limits.shutdownMs", async () => {
    let signal: AbortSignal;
    const { running, client } = await serveDepot({ ping: (ctx) => aborted((signal = ctx.signal)) });
    const call = client.depot.ping().catch((error) => error);
    await vi.waitFor(() => expect(signal).toBeDefined(), 10_000);
    await running.close();
    expect([(await call).kind, (await aborted(signal!)).name]).toEqual(["network", "AbortError"]);
  });
});

test("global middleware that gRPC does not run is named at the start", async () => {
  const warnings = async (...middleware) => {
    const log = recordingLogger();
    await (await serve(depotServer({}, { log }).use(...middleware), local)).close();
    return log.entries.map(({ level, message }) => `${level}: ${message}`);
  };
  expect(await warnings(cors())).toEqual([expect.stringMatching(/^warn: .*not run for gRPC.*useEndpoint.*httpOnly/)]);
  expect(await warnings(httpOnly(cors()), requestLog())).toEqual([]);
});

test("gRPC methods that no port serves are named at the start, unless that is meant", async () => {
  const warnings = async (grpc) => {
    const log = recordingLogger();
    await (await serve(depotServer({}, { log }), { ...local, grpc })).close();
    return log.entries.map(({ level, message }) => `${level}: ${message}`);
  };
  expect(await warnings(undefined)).toEqual([expect.stringMatching(/^warn: .*no port.*grpc: \{ port: 9090 \}/)]);
  expect(await warnings(false)).toEqual([]);
});

test("a mistake in the options is named, and leaves no port open", async () => {
  const plain = await build(api("plain", { services: [service("a", { methods: { b: method({ http: "GET /" }) } })] }));
  await expect(serve(plain.createServer({ services: { a: null } }), local)).rejects.toThrow("Add grpc: true");
  await expect(serve(depotServer(), { ...local, grpc: { prot: 1 } })).rejects.toThrow('grpc has no option "prot"');
  await expect(serve(depotServer(), { ...local, grpc: { reflection: ["amdin"] } })).rejects.toThrow(
    'the audience "amdin", and the design has only public, admin',
  );

  const other = createServer().listen(0, "127.0.0.1");
  await once(other, "listening");
  const { port } = other.address() as AddressInfo;
  await expect(serve(depotServer(), { ...local, grpc: { port } })).rejects.toThrow(
    `Port ${port} of 127.0.0.1 is in use`,
  );
  await promisify(other.close.bind(other))();
  await expect(serve(depotServer(), { ...local, port, grpc: { port } })).rejects.toThrow("is in use");
  await (await serve(depotServer(), { ...local, grpc: { port } })).close();
});

test("the services run in a team's own grpc-js server, behind its interceptors", async () => {
  const paths: string[] = [];
  const noting: grpc.ServerInterceptor = ({ path }, call) => (paths.push(path), new grpc.ServerInterceptingCall(call));
  const own = new grpc.Server({ interceptors: [noting] });
  onTestFinished(() => own.forceShutdown());
  const server = depotServer({}, { limits: { bodyBytes: 100 } });
  const added = addGrpcServices(own, server);
  expect(() => addGrpcServices(own, server)).toThrow("health: false");
  const port = await promisify(own.bindAsync.bind(own))("127.0.0.1:0", grpc.ServerCredentials.createInsecure());
  const url = `grpc://127.0.0.1:${port}`;
  const { depot } = createGrpcClient({ url });

  expect([await depot.show({ id: 1 }), paths]).toEqual([crate(1), [pathOf("Show")]]);
  await expect(depot.show({ id: 404 })).rejects.toBeInstanceOf(gen.exports.MissingError);
  await expect(depot.upload(["x".repeat(101)])).rejects.toMatchObject({ status: 413 });
  expect(await all(depot.count({ to: 300, size: 1000 }))).toHaveLength(300);
  expect(await all(depot.tally({ start: 1 }, [{ amount: 1 }, { amount: 2 }]))).toEqual([2, 4]);
  expect((await rawCall(url, pathOf("Total"), frame([8], { length: 2 }))).message).toContain("inside a message");
  added.close();
  await expect(all(depot.count({ to: 1e9 }, { retries: 0 }))).rejects.toThrow("shutting down");
  expect(await checkHealth(url)).toBe("NOT_SERVING");
});

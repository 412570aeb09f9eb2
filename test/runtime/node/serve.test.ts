import { subscribe, unsubscribe } from "node:diagnostics_channel";
import { once } from "node:events";
import { mkdtempSync } from "node:fs";
import { get } from "node:http";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as delay } from "node:timers/promises";
import { connect } from "node:tls";
import { readiness } from "goats/http";
import { contextStorage, currentContext, serve } from "goats/node";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { gate, labServer, post, rawRequest, rawSocket } from "../../support/lab.js";

async function start(server, options = {}) {
  const running = await serve(server, { port: 0, ...options });
  onTestFinished(running.close);
  return running;
}

const postHead = (headers, path = "/notes") => `POST ${path} HTTP/1.1\r\nhost: localhost\r\n${headers}\r\n\r\n`;

describe("limits name themselves", () => {
  test("large headers", async () => {
    const { url } = await start(labServer().server);
    expect(await rawRequest(url, "/add/1/2", "GET", `a: ${"a".repeat(16_000)}\r\n`)).toMatch(/^HTTP\/1.1 200/);
    for (const size of [17_000, 10_000_000]) {
      const answer = await rawRequest(url, "/add/1/2", "GET", `a: ${"a".repeat(size)}\r\n`);
      expect(answer).toMatch(/^HTTP\/1.1 431.*limits.headerBytes/s);
    }
  });

  test("slow headers", async () => {
    const { socket, closed } = rawSocket((await start(labServer().server, { limits: { headersMs: 50 } })).url);
    socket.write("GET /add/1/2 HTTP/1.1\r\n");
    expect(await closed).toMatch(/^HTTP\/1.1 408.*limits.headersMs/s);
  });

  test("a slow body", async () => {
    const { socket, closed } = rawSocket((await start(labServer({}, { limits: { bodyMs: 50 } }).server)).url);
    socket.write(`${postHead("content-length: 10")}{`);
    expect(await closed).toMatch(/^HTTP\/1.1 408.*limits.bodyMs/s);
  });

  test("many query parameters", async () => {
    const { url } = await start(labServer().server);
    expect((await fetch(`${url}/notes?${"a&".repeat(1000)}`, post({ title: "a" }))).status).toBe(201);
    expect(await (await fetch(`${url}/notes?${"a&".repeat(1001)}`, post({ title: "a" }))).text()).toContain(
      "limits.queryParameters",
    );
  });
});

test("an idle connection is closed after keepAliveMs, which callers are told", async () => {
  const hint = await fetch(`${(await start(labServer().server)).url}/add/1/2`);
  expect(hint.headers.get("keep-alive")).toBe("timeout=75");
  const { socket, closed } = rawSocket((await start(labServer().server, { limits: { keepAliveMs: 50 } })).url);
  socket.write("GET /add/1/2 HTTP/1.1\r\nhost: localhost\r\n\r\n");
  expect(await closed).toMatch(/keep-alive.*\r\n3$/is);
});

test("whoever listens for the close of a request hears it, with a body or without", async () => {
  const closed = [];
  const watch = ({ request }) => request.on("close", () => closed.push(request.method));
  subscribe("http.server.request.start", watch);
  onTestFinished(() => unsubscribe("http.server.request.start", watch));
  const { url } = await start(labServer().server);
  await fetch(`${url}/add/1/2`);
  await fetch(`${url}/notes`, post({ title: "a" }));
  await vi.waitFor(() => expect(closed).toEqual(["GET", "POST"]));
});

test("middleware reads a body that a mounted server has read", async () => {
  const { server } = labServer();
  server.mount("/a", labServer().server.mount("/b", labServer().server)).use((next) => async (request, ctx) => ({
    ...(await next(request, ctx)),
    body: await request.bytes(),
  }));
  const response = await fetch(`${(await start(server)).url}/a/b/notes`, post({ title: "a" }));
  expect([response.status, await response.json()]).toEqual([201, { title: "a" }]);
});

describe("an unread body", () => {
  test.each([
    ["announced", "content-length: 1000000000", Buffer.alloc(65_536, 32)],
    ["chunked", "transfer-encoding: chunked", Buffer.from(`10000\r\n${" ".repeat(65_536)}\r\n`)],
  ])("that is endless and %s gets its 413, and then a closed connection", async (_, header, chunk) => {
    const { socket, closed } = rawSocket((await start(labServer().server)).url);
    socket.allowHalfOpen = true;
    socket.write(postHead(header));
    const flood = () => {
      while (socket.writable && socket.write(chunk));
    };
    socket.on("drain", flood);
    flood();
    expect(await closed).toMatch(/^HTTP\/1.1 413.*connection: close.*limits.bodyBytes/is);
    // Beyond the 2 MiB that the server may take, only the system's buffers fill.
    expect(socket.bytesWritten).toBeLessThan(40 * 2 ** 20);
  });

  test("that is small is discarded, and the connection goes on", async () => {
    const { socket, until } = rawSocket((await start(labServer().server)).url);
    socket.write(postHead("content-length: 4", "/nowhere"));
    await until(/route_not_found/);
    socket.write("1234GET /add/20/22 HTTP/1.1\r\nhost: localhost\r\n\r\n");
    await expect(until(/\r\n\r\n42$/)).resolves.toContain("200 OK");
  });

  test("is discarded too where Node has dropped its Content-Length", async () => {
    const { socket, until } = rawSocket((await start(labServer().server)).url);
    socket.write(postHead(`${"a:\r\n".repeat(2100)}content-length: 300000`, "/nowhere") + " ".repeat(300_000));
    socket.write("GET /add/20/22 HTTP/1.1\r\nhost: localhost\r\n\r\n");
    // Later versions of Node refuse so many headers.
    await expect(until(/\r\n\r\n42$|^HTTP\/1.1 431/)).resolves.toBeDefined();
  });

  test("is invited with 100 Continue only when it is read", async () => {
    const { url } = await start(labServer().server);
    const refused = rawSocket(url);
    refused.socket.write(postHead("expect: 100-continue\r\ncontent-length: 13", "/nowhere"));
    expect(await refused.closed).toMatch(/^HTTP\/1.1 404/);
    const taken = rawSocket(url);
    taken.socket.write(postHead("expect: 100-continue\r\ncontent-length: 13"));
    await taken.until(/100 Continue/);
    taken.socket.write('{"title":"a"}');
    await expect(taken.until(/201 Created/)).resolves.toBeDefined();
  });

  test("whose sender leaves is no error of the server", async () => {
    const { server, log } = labServer();
    const entered = gate();
    server.use((next) => (request, ctx) => (entered.open(), next(request, ctx)));
    const { socket } = rawSocket((await start(server)).url);
    socket.write(`${postHead("content-length: 10")}{`);
    await entered.opened;
    socket.resetAndDestroy();
    await vi.waitFor(() => expect(log.entries).toMatchObject([{ level: "debug", fields: { status: 499 } }]), 30_000);
  });
});

describe("shutdown", () => {
  test("fails readiness, closes idle sockets, and lets a request finish", async () => {
    const [entered, release] = [gate(), gate()];
    const { server } = labServer({ act: () => (entered.open(), release.opened) });
    server.use("/ready", (next) => async (request, ctx) => (await release.opened, next(request, ctx)));
    const running = await start(server.mount("/ready", readiness()));
    const [silent, idle, probe] = [rawSocket(running.url), rawSocket(running.url), rawSocket(running.url)];
    probe.socket.write("GET /ready HTTP/1.1\r\nhost: localhost\r\n\r\n");
    idle.socket.write("GET /add/1/2 HTTP/1.1\r\nhost: localhost\r\n\r\n");
    await idle.until(/\r\n\r\n3$/);
    const slow = fetch(`${running.url}/act`);
    await entered.opened;

    void running.close();
    await Promise.all([silent.closed, idle.closed]);
    release.open("done");
    expect([(await slow).headers.get("connection"), await (await slow).json()]).toEqual(["close", "done"]);
    expect(await probe.closed).toMatch(/^HTTP\/1.1 503.*draining/s);
    await running.closed;
  });

  test("lets a slow reader take all of a large response, and closes idle sockets meanwhile", async () => {
    const text = "a".repeat(2 ** 25);
    const running = await start(labServer({ act: () => text }).server, { limits: { shutdownMs: 100_000 } });
    const [response] = await once(get(`${running.url}/act`), "response");
    const idle = rawSocket(running.url);
    idle.socket.write("GET /add/1/2 HTTP/1.1\r\nhost: localhost\r\n\r\n");
    await idle.until(/\r\n\r\n3$/);
    void running.close();
    await idle.closed;
    await delay(200);
    expect(Buffer.concat(await response.toArray()).length).toBe(text.length + 2);
    await running.closed;
  });

  test("goes on serving for drainDelayMs, with readiness failing and no connection kept", async () => {
    const { server } = labServer();
    const running = await start(server.mount("/ready", readiness()), { drainDelayMs: 5000 });
    expect((await fetch(`${running.url}/ready`)).status).toBe(200);
    void running.close();
    const [probe, call] = await Promise.all([fetch(`${running.url}/ready`), fetch(`${running.url}/add/1/2`)]);
    expect([probe.status, call.headers.get("connection"), await call.json()]).toEqual([503, "close", 3]);
  });

  test("cancels what is left at the deadline", async () => {
    const [entered, aborted] = [gate(), gate()];
    const act = (ctx) => new Promise(() => entered.open(ctx.signal.addEventListener("abort", aborted.open)));
    const running = await start(labServer({ act }).server, { limits: { shutdownMs: 20 } });
    const outcome = fetch(`${running.url}/act`).catch((error) => error);
    await entered.opened;
    await Promise.all([running.close(), aborted.opened]);
    expect(await outcome).toBeInstanceOf(TypeError);
  });

  test("starts on a signal, and stops listening for it", async () => {
    const running = await start(labServer().server, { signals: ["SIGUSR2"] });
    const before = process.listenerCount("SIGUSR2");
    process.emit("SIGUSR2");
    await running.closed;
    expect(process.listenerCount("SIGUSR2")).toBe(before - 1);
  });
});

test("a port in use is named", async () => {
  const { url } = await start(labServer().server);
  await expect(serve(labServer().server, { port: Number(new URL(url).port) })).rejects.toThrow(/Port \d+ .* is in use/);
});

test.skipIf(process.platform === "win32")("serves on a Unix socket", async () => {
  const socketPath = join(mkdtempSync(join(tmpdir(), "goats-")), "api.sock");
  await start(labServer().server, { socket: socketPath });
  const [response] = await once(get({ socketPath, path: "/add/1/2" }), "response");
  expect((await response.toArray()).join("")).toBe("3");
});

test("deep code finds its own request's context, also after a body is read", async () => {
  const save = async () => ({ title: (await new Promise(setImmediate), currentContext().requestId) });
  const { url } = await start(labServer({ save }).server.use(contextStorage()));
  const titleFor = async (id) =>
    (await (await fetch(`${url}/notes`, post({ title: "a" }, { "x-request-id": id }))).json()).title;
  expect(await Promise.all(["a", "b", "c"].map(titleFor))).toEqual(["a", "b", "c"]);
  expect(currentContext()).toBeUndefined();
});

describe("an answer that waits for the end of its turn", () => {
  const asking = (path, headers = "") => `GET ${path} HTTP/1.1\r\nhost: localhost\r\n${headers}\r\n`;

  test("keeps its place among pipelined ones", async () => {
    const { socket, closed } = rawSocket((await start(labServer({ act: () => delay(20, "slow") }).server)).url);
    const numbers = Array.from({ length: 40 }, (_, n) => n);
    socket.write(
      asking("/act") + numbers.map((n) => asking(`/add/0/${n}`, n === 39 ? "connection: close\r\n" : "")).join(""),
    );
    const bodies = (await closed)
      .split("HTTP/1.1 200")
      .slice(1)
      .map((answer) => JSON.parse(answer.split("\r\n\r\n")[1]));
    expect(bodies).toEqual(["slow", ...numbers]);
  });

  test.each([
    ["bytes that are no request", "nonsense\r\n\r\n"],
    ["an upgrade", asking("/add/1/1", "connection: upgrade\r\nupgrade: websocket\r\n")],
  ])("goes out before %s close the connection", async (_, rest) => {
    const { socket, closed } = rawSocket((await start(labServer().server)).url);
    socket.write(asking("/add/1/2") + rest);
    expect(await closed).toMatch(/^HTTP\/1.1 200.*\r\n3$/s);
  });

  test("reaches a caller who has closed its half of a TLS connection", async () => {
    // A shared key needs no certificate.
    const psk = Buffer.alloc(32, 1);
    const { url } = await start(labServer().server, { tls: { pskCallback: () => psk } });
    const options = { pskCallback: () => ({ psk, identity: "tests" }), checkServerIdentity: () => undefined };
    const socket = connect(Number(new URL(url).port), "127.0.0.1", options, () => socket.end(asking("/add/1/2")));
    expect(Buffer.concat(await socket.toArray()).toString()).toMatch(/^HTTP\/1.1 200.*\r\n3$/s);
  });
});

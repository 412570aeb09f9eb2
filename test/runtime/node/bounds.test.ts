// What a peer can make the server hold, and what bounds it.
import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { createServer, get } from "node:http";
import { connect } from "node:net";
import { setTimeout as delay } from "node:timers/promises";
import tls from "node:tls";
import { deflateSync, gzipSync } from "node:zlib";
import { api, byteStream, method, service } from "goats/dsl";
import { timeout } from "goats/http";
import { recordingLogger } from "goats/log";
import { serve, toNodeHandler } from "goats/node";
import { beforeEach, describe, expect, onTestFinished, test, vi } from "vitest";
import * as z from "zod";
import { build } from "../../support/build.js";
import { gate, labServer, rawSocket } from "../../support/lab.js";
import { heldBytes } from "../../support/memory.js";

const MB = 1e6;

const methods = {
  json: method({ payload: { text: z.string() }, result: z.int(), http: "POST /json" }),
  form: method({
    payload: { file: z.file(), lists: z.array(z.array(z.object({}))).optional() },
    result: z.int(),
    http: "POST /form",
  }),
  stream: method({ payload: byteStream(), result: z.int(), http: "POST /stream" }),
};
const gen = await build(api("bounds", { services: [service("sizes", { methods })] }));
const lengthOf = async (data) => (await new Response(data).arrayBuffer()).byteLength;
const sizes = (stream = lengthOf, limits = {}) =>
  gen.createServer({
    services: { sizes: { json: ({ text }) => text.length, form: ({ file }) => file.size, stream } },
    limits,
    log: recordingLogger(),
  });

async function start(server, options = {}) {
  const running = await serve(server, { port: 0, ...options });
  onTestFinished(running.close);
  return running;
}

async function embed(server) {
  const http = createServer(toNodeHandler(server)).listen(0, "127.0.0.1");
  await once(http, "listening");
  onTestFinished(() => http.close().closeAllConnections());
  return { url: `http://127.0.0.1:${http.address().port}` };
}

const adapters = [
  ["serve", start],
  ["toNodeHandler", embed],
];
const asking = (path, headers = "") => `GET ${path} HTTP/1.1\r\nhost: localhost\r\n${headers}\r\n`;

/** Waits until a figure has stopped changing. */
async function settled(read) {
  for (let last; last !== (last = read());) await delay(200);
  return read();
}

describe("a body in chunks of one byte takes memory near its size", () => {
  const size = 60_000;
  const text = "a".repeat(size);
  const form = `--b\r\ncontent-disposition: form-data; name="file"; filename="a"\r\n\r\n${text}\r\n--b--`;
  const bodies = [
    ["/json", "application/json", JSON.stringify({ text })],
    ["/form", "multipart/form-data; boundary=b", form],
    ["/stream", "application/octet-stream", text],
  ];

  test.each(bodies)("on a socket, to %s", async (path, type, body) => {
    const reading = gate();
    const { url } = await start(sizes(async (data) => (await reading.opened, lengthOf(data))));
    const bytes = Buffer.from(body.replace(/./gs, "1\r\n$&\r\n"));
    const { socket, until } = rawSocket(url);
    socket.write(`POST ${path} HTTP/1.1\r\nhost: a\r\ncontent-type: ${type}\r\ntransfer-encoding: chunked\r\n\r\n`);
    const before = await heldBytes();
    await new Promise((resolve) => socket.write(bytes, resolve));
    await delay(100);
    expect((await heldBytes()) - before).toBeLessThan(3 * MB);
    reading.open();
    socket.write("0\r\n\r\n");
    expect(await until(/\r\n\r\n.+/)).toMatch(/ 200 OK.*\r\n60000$/s);
  });

  test.each(bodies.slice(0, 2))("in server.fetch, to %s", async (path, type, text) => {
    const bytes = Buffer.from(text);
    const before = await heldBytes();
    let at = 0;
    let held;
    const body = new ReadableStream({
      async pull(controller) {
        if (at < bytes.length) return controller.enqueue(Uint8Array.of(bytes[at++]));
        held = (await heldBytes()) - before;
        controller.close();
      },
    });
    const response = await sizes().fetch(path, { method: "POST", body, headers: { "content-type": type } });
    expect(await response.json()).toBe(size);
    expect(held).toBeLessThan(4 * MB);
  });

  describe.each(adapters)("and limits.tinyChunks bounds their number, in %s", (_, listen) => {
    const post = async (url, [path, type, body], bytes) => {
      const { socket, until } = rawSocket(url);
      const chunks = body.replace(new RegExp(`.{1,${bytes}}`, "gs"), (chunk) => `${chunk.length}\r\n${chunk}\r\n`);
      const head = `POST ${path} HTTP/1.1\r\nhost: a\r\ncontent-type: ${type}\r\ntransfer-encoding: chunked\r\n`;
      socket.write(`${head}\r\n${chunks}0\r\n\r\n`);
      return until(/\r\n\r\n.+/);
    };
    const refusal = / 413 .*more than 1000 chunks, which average under 2 bytes \(limits.tinyChunks\)/s;

    test.each(bodies)("to %s", async (...body) => {
      const { url } = await listen(sizes(lengthOf, { tinyChunks: 1000 }));
      expect(await post(url, body, 1)).toMatch(refusal);
      expect(await post(url, body, 2)).toMatch(/ 200 OK.*\r\n60000$/s);
    });

    test("also where all of it arrives before it is read", async () => {
      const { url } = await listen(sizes(async (data) => lengthOf(await delay(50, data)), { tinyChunks: 1000 }));
      const body = (size) => ["/stream", "application/octet-stream", "a".repeat(size)];
      expect(await post(url, body(1001), 1)).toMatch(refusal);
      expect(await post(url, body(1000), 1)).toMatch(/ 200 OK.*\r\n1000$/s);
    });
  });

  test("and a stream's reader gets each byte without waiting for the next", async () => {
    const seen = [];
    const { url } = await start(
      sizes(async (data) => {
        for await (const chunk of data) await delay(30, seen.push(...chunk));
        return seen.length;
      }),
    );
    const { socket, until } = rawSocket(url);
    socket.write("POST /stream HTTP/1.1\r\nhost: a\r\ntransfer-encoding: chunked\r\n\r\n");
    for (const count of [1, 2, 3]) {
      socket.write("1\r\na\r\n");
      await vi.waitFor(() => expect(seen).toHaveLength(count), { interval: 5, timeout: 10_000 });
    }
    socket.write("0\r\n\r\n");
    await until(/\r\n\r\n3$/);
  });
});

test.each([[[101]], [[60, 60]]])("the JSON parts of a body share limits.objects: %j", async (counts) => {
  const body = new FormData();
  body.set("file", new Blob(["a"]));
  for (const count of counts) body.append("lists", JSON.stringify(Array(count).fill({})));
  const response = await sizes(lengthOf, { objects: 100 }).fetch("/form", { method: "POST", body });
  expect([response.status, (await response.json()).message]).toEqual([413, expect.stringContaining("limits.objects")]);
});

describe.each(["zlib", "DecompressionStream"])("a compressed stream, through %s,", (inflater) => {
  beforeEach(() => {
    if (inflater === "zlib") return;
    const spy = vi.spyOn(process, "getBuiltinModule").mockReturnValue(undefined);
    return () => spy.mockRestore();
  });
  const send = (server, body, encoding) =>
    server.fetch("/stream", { method: "POST", body, headers: { "content-encoding": encoding } });

  test.each([
    ["gzip", gzipSync],
    ["deflate", deflateSync],
  ])("arrives whole in %s, or is refused", async (encoding, pack) => {
    const packed = pack(randomBytes(300_000));
    expect(await (await send(sizes(), packed, encoding)).json()).toBe(300_000);
    for (const body of [packed.subarray(0, -100), "not packed"]) {
      expect((await (await send(sizes(), body, encoding)).json()).message).toBe(`body is not valid ${encoding}`);
    }
  });
});

test("a compressed stream is taken no faster than it is read", async () => {
  const member = gzipSync(randomBytes(65_536));
  let sent = 0;
  const body = new ReadableStream({ pull: (to) => (sent++ < 500 ? to.enqueue(member) : to.close()) });
  const server = sizes(async (data) => (await data.getReader().read(), settled(() => sent)));
  const response = await server.fetch("/stream", { method: "POST", body, headers: { "content-encoding": "gzip" } });
  expect(await response.json()).toBeLessThan(10);
});

test("a stream that inflates a thousandfold is inflated no faster than it is read", async () => {
  const body = Buffer.concat(Array(200).fill(gzipSync(Buffer.alloc(MB))));
  const before = await heldBytes();
  const server = sizes(async (data) => {
    const reader = data.getReader();
    await delay(300, await reader.read());
    const held = (await heldBytes()) - before;
    await reader.cancel();
    return held;
  });
  const response = await fetch(`${(await start(server)).url}/stream`, {
    method: "POST",
    body,
    headers: { "content-encoding": "gzip" },
  });
  expect(await response.json()).toBeLessThan(15 * MB);
});

describe.each(adapters)("under %s", (_, host) => {
  test("pipelined requests start a few at a time, are read no further, and are all answered in order", async () => {
    const release = gate();
    let started = 0;
    let socket;
    const add = async ({ right }, ctx) => {
      socket = ctx.request.source.req.socket;
      started += ctx.signal.aborted ? 0 : 1;
      await release.opened;
      return right;
    };
    const caller = rawSocket((await host(labServer({ add }).server)).url);
    const numbers = Array.from({ length: 2000 }, (_, n) => n);
    const padding = `a: ${"a".repeat(200)}\r\n`;
    caller.socket.write(numbers.map((n) => asking(`/add/0/${n}`, padding)).join(""));
    caller.socket.write(asking("/nowhere", "connection: close\r\n"));
    await vi.waitFor(() => expect(started).toBeGreaterThan(0), 10_000);
    expect(await settled(() => socket.bytesRead)).toBeLessThan(200_000);
    expect(started).toBe(16);
    release.open();
    const answers = [...(await caller.closed).matchAll(/\r\n\r\n(\d+)/g)];
    expect(answers.map(([, body]) => Number(body))).toEqual(numbers);
  });

  test("limits.pipelinedRequests of 1 runs them one by one, bodies too", async () => {
    const order = [];
    const save = async ({ title }) => (order.push(title), await delay(5), order.push(title), { title });
    const { server } = labServer({ save }, { limits: { pipelinedRequests: 1 } });
    const { socket, closed } = rawSocket((await host(server)).url);
    const saving = (title) => `POST /notes HTTP/1.1\r\nhost: a\r\ncontent-length: 13\r\n\r\n{"title":"${title}"}`;
    socket.write([..."abc"].map(saving).join("") + asking("/add/1/2", "connection: close\r\n"));
    expect((await closed).match(/HTTP\/1.1 \d+/g).map((line) => line.slice(-3))).toEqual(["201", "201", "201", "200"]);
    expect(order.join("")).toBe("aabbcc");
  });

  test("a peer that never reads its response is dropped after stallMs", async () => {
    const dropped = gate();
    const act = (ctx) => (ctx.request.source.req.socket.on("close", dropped.open), "a".repeat(16 * MB));
    const { url } = await host(labServer({ act }, { limits: { stallMs: 100 } }).server);
    const { socket, closed } = rawSocket(url);
    socket.pause().write(asking("/act"));
    await dropped.opened;
    socket.resume();
    expect((await closed).length).toBeLessThan(16 * MB);
  });
});

describe.each(["TCP", "TLS"])("over %s", (kind) => {
  // A shared key needs no certificate.
  const psk = Buffer.alloc(32, 1);
  const secure = { pskCallback: () => ({ psk, identity: "tests" }), checkServerIdentity: () => undefined };
  async function open(methods, limits, socketLimits) {
    const { server } = labServer(methods, { limits });
    const secured = kind === "TLS" && { tls: { pskCallback: () => psk } };
    const { url } = await start(server, { limits: socketLimits, ...secured });
    const socket = (kind === "TLS" ? tls.connect : connect)({ port: new URL(url).port, host: "127.0.0.1", ...secure });
    onTestFinished(() => socket.destroy());
    return socket;
  }

  test("a connection is idle only between requests", async () => {
    const socket = await open({ act: () => delay(1500, "slow") }, {}, { keepAliveMs: 50 });
    socket.write(asking("/add/1/2"));
    await once(socket, "data");
    socket.write(asking("/act"));
    expect((await socket.toArray()).join("")).toMatch(/keep-alive.*"slow"$/is);
  });

  test("a slow reader keeps its connection while it makes progress, and loses it when it stops", async () => {
    let served;
    const act = (ctx) => ((served = ctx.request.source.req.socket), "a".repeat(60 * MB));
    const socket = await open({ act }, { stallMs: 600 });
    socket.write(asking("/act"));
    let taken = 0;
    socket.on("data", ({ length }) => (taken += length) >= 3 * MB && socket.pause());
    for (let step = 0; step < 10; step++) {
      await once(socket, "pause");
      await delay(150);
      taken = 0;
      socket.resume();
    }
    expect(served.destroyed).toBe(false);
    await once(served, "close");
  });

  test("more pipelined requests than one read holds are all answered", async () => {
    const socket = await open({ add: async ({ right }) => (await new Promise(setImmediate), right) });
    socket.write(asking("/add/0/7", `a: ${"a".repeat(300)}\r\n`).repeat(600) + asking("/", "connection: close\r\n"));
    expect(String(Buffer.concat(await socket.toArray())).match(/\r\n\r\n7/g)).toHaveLength(600);
  });
});

test("server.fetch drops a stream that its host stops reading, and leaves a caller in the process alone", async () => {
  const cancel = vi.fn();
  const endless = () => new ReadableStream({ pull: (to) => to.enqueue(Uint8Array.of(1)), cancel });
  const { server } = labServer({}, { limits: { stallMs: 50 } });
  server.mount("/endless", () => ({ status: 200, headers: {}, body: endless() }));
  const own = (await server.fetch("/endless")).body.getReader();
  const unread = (await server.fetch(new Request("http://localhost/endless"))).body.getReader();
  const stopped = (await server.fetch(new Request("http://localhost/endless"))).body.getReader();
  await stopped.read();
  await vi.waitFor(() => expect(cancel).toHaveBeenCalledTimes(2), 10_000);
  for (const reader of [unread, stopped]) await expect(reader.read()).rejects.toThrow("The caller left.");
  expect((await own.read()).done).toBe(false);
});

test.each([
  ["body", `POST /json HTTP/1.1\r\nhost: a\r\ncontent-length: 500011\r\n\r\n{"text":"${"a".repeat(500_000)}"}`],
  ["headers", asking("/nowhere", Array.from({ length: 990 }, (_, n) => `name${n}: value${n}\r\n`).join(""))],
])("an idle connection does not hold the %s of its last request", async (_, text) => {
  const { url } = await start(sizes());
  const request = Buffer.from(text);
  const leaveIdle = async (count) => {
    for (let index = 0; index < count; index++) {
      const { socket, until } = rawSocket(url);
      socket.write(request);
      await until(/500000$|route_not_found/);
    }
    return heldBytes();
  };
  const before = await leaveIdle(5);
  expect(((await leaveIdle(40)) - before) / 40).toBeLessThan(50_000);
});

describe.each(adapters)("a body that is answered early under %s", (_, host) => {
  const posting = (path, framing) => `POST ${path} HTTP/1.1\r\nhost: a\r\n${framing}\r\n\r\n`;
  const framings = {
    announced: ["content-length: 6", "abc", "def"],
    chunked: ["transfer-encoding: chunked", "3\r\nabc\r\n", "3\r\ndef\r\n0\r\n\r\n"],
  };
  /** Sends half of a body, and waits for its 504. `outcome` is what `read` makes of the body. */
  async function halfSent(framing, path, read) {
    const [header, first, rest] = framings[framing];
    const outcome = gate();
    const reader = (from) => read(from).then(outcome.open, ({ name }) => outcome.open(name));
    const { socket, until } = rawSocket((await host(sizes(reader).mount("/raw", reader).use(timeout(50)))).url);
    socket.allowHalfOpen = true;
    socket.write(posting(path, header) + first);
    await until(/ran out of time/);
    return { socket, rest, outcome: outcome.opened };
  }
  const collected = async (request) => (await request.bytes()).length;

  test("does not end for a stream's reader as if it were whole", async () => {
    const { socket, rest, outcome } = await halfSent("chunked", "/stream", lengthOf);
    socket.end(rest);
    expect(await outcome).toBe("caller_left");
  });

  test.each(Object.keys(framings))("does not give its %s tail to a late reader", async (framing) => {
    const late = gate();
    const { socket, rest, outcome } = await halfSent(framing, "/raw", (from) =>
      late.opened.then(() => collected(from)),
    );
    late.open();
    socket.end(rest);
    expect(await outcome).toBe("caller_left");
  });

  test("waits for a streamed response that reads it later", async () => {
    const late = gate();
    const echo = (request) => {
      const pull = async (controller) => {
        await late.opened;
        controller.enqueue(await request.bytes());
        controller.close();
      };
      return { status: 200, headers: {}, body: new ReadableStream({ pull }) };
    };
    const { socket, until } = rawSocket((await host(sizes().mount("/raw", echo))).url);
    socket.write(`${posting("/raw", "content-length: 6")}abc`);
    await until(/200 OK/);
    late.open();
    socket.write("def");
    expect(await until(/\r\n0\r\n/)).toContain("\r\nabcdef\r\n");
  });

  test("still reaches one who was collecting it, where the connection is kept", async () => {
    const { socket, rest, outcome } = await halfSent("announced", "/raw", collected);
    socket.end(rest);
    expect(await outcome).toBe(6);
  });

  test.each(Object.keys(framings))("is let go when its %s sender leaves", async (framing) => {
    const { socket, outcome } = await halfSent(framing, "/raw", collected);
    socket.destroy();
    expect(await outcome).toBe("caller_left");
  });
});

test("a connection past limits.connections is closed", async () => {
  const { url } = await start(labServer().server, { limits: { connections: 1 } });
  const first = rawSocket(url);
  first.socket.write(asking("/add/1/2"));
  await first.until(/\r\n\r\n3$/);
  const second = rawSocket(url);
  second.socket.write(asking("/add/1/2"));
  expect(await second.closed).toBe("");
});

describe("shutdown waits for a method", () => {
  test.each(["has left", "has had a 504"])("whose caller %s", async (fate) => {
    const [entered, release] = [gate(), gate()];
    const events = [];
    const act = async () => (entered.open(), await release.opened, events.push("method"));
    const { server } = labServer({ act });
    const running = await start(fate === "has left" ? server : server.use(timeout(20)), { signals: ["SIGUSR2"] });
    const request = get(`${running.url}/act`, { agent: false }).on("error", () => undefined);
    await (fate === "has left" ? entered.opened : once(request, "response"));
    request.destroy();
    process.emit("SIGUSR2");
    const closed = running.closed.then(() => events.push("closed"));
    release.open(delay(200));
    await closed;
    expect(events).toEqual(["method", "closed"]);
  });

  test("no longer than shutdownMs", async () => {
    const entered = gate();
    const { server } = labServer({ act: () => new Promise(entered.open.bind(null, true)) });
    const running = await start(server, { limits: { shutdownMs: 100 } });
    const request = get(`${running.url}/act`).on("error", () => undefined);
    await entered.opened;
    request.destroy();
    await expect(running.close()).resolves.toBeUndefined();
  });
});

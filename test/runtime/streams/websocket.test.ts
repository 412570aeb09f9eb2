import { once } from "node:events";
import { readFile } from "node:fs/promises";
import { createServer } from "node:http";
import { setTimeout as delay } from "node:timers/promises";
import { ServiceError } from "goats";
import { requestId } from "goats/http";
import { toNodeHandler } from "goats/node";
import { expect, onTestFinished, test, vi } from "vitest";
import { WebSocket } from "ws";
import { gate, rawSocket } from "../../support/lab.js";
import { recordingLog } from "../client/servers.js";
import { all, built, feedServer, serveFeeds, silence, untilFailure } from "./feeds.js";

const handshake = (path, key = "dGhlIHNhbXBsZSBub25jZQ==") =>
  `GET ${path} HTTP/1.1\r\nhost: localhost\r\nconnection: Upgrade\r\nupgrade: websocket\r\n` +
  `sec-websocket-version: 13\r\nsec-websocket-key: ${key}\r\n\r\n`;

/** A short text frame with a mask of zeros. */
const frame = (text) => Buffer.concat([Buffer.from([0x81, 0x80 + text.length, 0, 0, 0, 0]), Buffer.from(text)]);

/** Speaks as a client that goats did not generate. */
async function converse(url, frames) {
  const socket = new WebSocket(url.replace("http", "ws"));
  const received = [];
  socket.on("message", (data) => received.push(String(data)));
  socket.on("open", () => frames.forEach((sent) => socket.send(sent)));
  const [code, reason] = await once(socket, "close");
  return { received, code, reason: String(reason) };
}

async function hosted(attach) {
  const handler = toNodeHandler(feedServer().server);
  const host = createServer(handler).listen(0, "127.0.0.1");
  attach(host, handler);
  await once(host, "listening");
  onTestFinished(() => void host.close());
  return `http://127.0.0.1:${host.address().port}`;
}

test("messages flow up, down and both ways, with their types", async () => {
  const { client } = await serveFeeds();
  const dated = [{ n: 1, at: new Date(0) }, { n: 2 }];
  expect(await all(client.down())).toEqual(dated);
  expect(await client.up(dated)).toEqual({ sum: 3 });
  expect(await client.sink(dated)).toBeUndefined();
  expect(await all(client.both(dated))).toEqual(dated);
  expect(await all(client.room({ factor: 10 }, dated))).toEqual([{ n: 10 }, { n: 20 }]);
});

test("a quiet WebSocket is no idle connection", async () => {
  const { client } = await serveFeeds({}, {}, { limits: { keepAliveMs: 50 } });
  async function* slowly() {
    yield { n: 1 };
    await delay(1500);
    yield { n: 2 };
  }
  expect(await client.up(slowly())).toEqual({ sum: 3 });
});

test("a frame is one JSON value, null ends the caller's half, and 1000 the server's", async () => {
  const { url } = await serveFeeds();
  expect(await converse(`${url}/up`, ['{"n":2}', '{"n":3,"other":1}', "null", '{"n":9}'])).toEqual({
    received: ['{"sum":5}'],
    code: 1000,
    reason: "",
  });
});

test.each([
  ['{"n":"x"}', 4400, "invalid_field_type"],
  ["{", 4400, "decode_payload"],
  ["[".repeat(500), 4400, "decode_payload"],
  [Buffer.from("{}"), 4400, "decode_payload"],
  [" ".repeat(2 ** 20 + 1), 4413, "request_too_large"],
])("bad frame %# closes with its status, id and name", async (sent, code, name) => {
  const { url, log } = await serveFeeds();
  const closed = await converse(`${url}/both`, [sent]);
  expect(closed).toEqual({ received: [], code, reason: expect.stringMatching(new RegExp(`^[\\w-]{8} ${name}$`)) });
  expect(log.entries.filter(({ level }) => level === "error")).toEqual([]);
});

test("the generated client learns what was wrong with a message, even if the service catches it", async () => {
  const { client } = await serveFeeds({ up: (messages) => all(messages).catch(() => ({ sum: 0 })) });
  await expect(client.up([{ n: 2_000_000 }])).rejects.toMatchObject({
    name: "invalid_range",
    status: 400,
    issues: [{ path: ["n"] }],
  });
  await expect(client.up([{ n: 1, text: "x".repeat(2 ** 20) }])).rejects.toThrow("(limits.messageBytes)");
  await expect(client.up([{ n: NaN }])).rejects.toThrow("feeds.up: message.n is not of the designed type");
  await expect(client.up()).rejects.toThrow("pass the messages to send as an async iterable");
});

test("a long error name is cut to 123 bytes, between characters", async () => {
  const { url } = await serveFeeds({ down: () => Promise.reject(new ServiceError(`x${"é".repeat(200)}`)) });
  expect((await converse(`${url}/down?goats-stream=1`, [])).reason).toMatch(/^[\w-]{8} xé{56}$/);
});

test("security, validation and middleware come before the upgrade", async () => {
  const room = vi.fn();
  const { url, server, client } = await serveFeeds({ room });
  const stranger = built.createClient({ url, credentials: { key: "bad" } }).feeds;
  expect((await untilFailure(stranger.room({ factor: 1 }, []))).error).toMatchObject({
    name: "unauthorized",
    status: 401,
  });

  const invalid = rawSocket(url);
  invalid.socket.write(handshake("/room/x?key=good"));
  expect(await invalid.closed).toMatch(/^HTTP\/1.1 400 .*path\.factor/s);

  server.use((next) => async (request, ctx) => (await next(request, ctx), { status: 418, headers: {}, body: "no" }));
  expect((await untilFailure(client.room({ factor: 1 }, []))).error).toMatchObject({ status: 418, text: "no" });
  expect(room).not.toHaveBeenCalled();
});

test("frames sent while authentication runs are not lost, and middleware's headers go out", async () => {
  const [asked, answer] = [gate(), gate()];
  const { url, server } = await serveFeeds({}, { auth: { key: () => (asked.open(), answer.opened) } });
  server.use(requestId());
  const { socket, until } = rawSocket(url);
  socket.write(Buffer.concat([Buffer.from(handshake("/room/2?key=good")), frame('{"n":1}')]));
  await asked.opened;
  await new Promise((resolve) => socket.write(frame('{"n":2}'), resolve));
  answer.open({});
  expect(await until(/\{"n":4\}/)).toMatch(/^HTTP\/1.1 101 .*x-request-id: .*\{"n":2\}.*\{"n":4\}/s);
  socket.destroy();
});

test("a reset during an upgrade fires the signal, and runs no method", async () => {
  const [asked, left] = [gate(), gate()];
  const room = vi.fn();
  const key = async (_, { signal }) => (asked.open(), await once(signal, "abort"), left.open(), {});
  const { url, client } = await serveFeeds({ room }, { auth: { key } });
  const { socket } = rawSocket(url);
  socket.write(handshake("/room/2?key=good"));
  await asked.opened;
  socket.resetAndDestroy();
  await left.opened;
  expect(await client.echo({ text: "alive" })).toBe("alive");
  expect(room).not.toHaveBeenCalled();
});

test("a POST that offers h2c is an ordinary request, again and again on one connection", async () => {
  const warned = vi.spyOn(process, "emitWarning");
  const { socket, until } = rawSocket((await serveFeeds()).url);
  for (let n = 10; n < 25; n++) {
    const head = "POST /echo HTTP/1.1\r\nhost: x\r\nconnection: Upgrade, HTTP2-Settings\r\nupgrade: h2c\r\n";
    socket.write(`${head}content-length: 13\r\n\r\n{"text"`);
    socket.write(`:"${n}"}`);
    await until(new RegExp(`"${n}"$`));
    socket.removeAllListeners("close").setMaxListeners(0);
  }
  socket.destroy();
  expect(warned).not.toHaveBeenCalled();
});

test("what is no valid handshake gets an error that says so", async () => {
  const { url } = await serveFeeds();
  const plain = await fetch(`${url}/down`);
  expect([plain.status, plain.headers.get("upgrade")]).toEqual([426, "websocket"]);
  for (const [request, answer] of [
    [handshake("/down", "short"), /^HTTP\/1.1 400 .*Sec-WebSocket-Key/s],
    [handshake("/nowhere"), /^HTTP\/1.1 404 /],
    [handshake("/events"), /^HTTP\/1.1 200 .*:end/s],
  ]) {
    const { socket, closed } = rawSocket(url);
    socket.write(request);
    expect(await closed).toMatch(answer);
  }
});

test("a quiet socket is pinged, and shutdown closes it with 1001", async () => {
  const { url, running } = await serveFeeds({}, { limits: { heartbeatMs: 10 } });
  const socket = new WebSocket(`${url.replace("http", "ws")}/both`);
  await once(socket, "ping");
  void running.close();
  expect((await once(socket, "close"))[0]).toBe(1001);
});

test("another host upgrades through the handler, and passes on what is not the server's", async () => {
  const url = await hosted((host, { upgrade }) =>
    host.on("upgrade", (req, socket, head) => upgrade(req, socket, head, () => socket.end("theirs"))),
  );
  expect(await built.createClient({ url }).feeds.up([{ n: 4 }])).toEqual({ sum: 4 });
  const { socket, closed } = rawSocket(url);
  socket.write(handshake("/theirs"));
  expect(await closed).toBe("theirs");
});

test("where a host cannot upgrade, the error says so", async () => {
  const url = await hosted(() => undefined);
  await expect(built.createClient({ url }).feeds.up(silence())).rejects.toMatchObject({
    status: 501,
    message: expect.stringContaining("this host cannot open a WebSocket"),
  });
  const direct = built.createClient({ fetch: feedServer().server.fetch }).feeds;
  await expect(direct.up([])).rejects.toThrow("server.fetch cannot open a WebSocket");
});

test("the client logs each opening, and onResponse sees a refusal", async () => {
  const { url, running } = await serveFeeds();
  const { log, lines } = recordingLog();
  const statuses = [];
  const onResponse = ({ status }) => statuses.push(status);
  const room = (key) =>
    built.createClient({ url, log, onResponse, retries: 0, credentials: { key } }).feeds.room({ factor: 2 }, []);
  await all(room("good"));
  await untilFailure(room("bad"));
  await running.close();
  await untilFailure(room("good"));
  const line = { message: "call", method: "room", route: "/room/{factor}", retry: 0 };
  expect(lines).toMatchObject([
    { ...line, level: "info", status: 101 },
    { ...line, level: "info", status: 401 },
    { ...line, level: "error", status: undefined },
  ]);
  expect(statuses).toEqual([401]);
});

test("a logger that throws fails the call, and not the process", async () => {
  const { url } = await serveFeeds();
  const log = { info: () => JSON.parse("{") };
  await expect(all(built.createClient({ url, log }).feeds.down())).rejects.toThrow(SyntaxError);
});

test.runIf(process.platform === "linux")("the system watches a quiet socket for a peer that has gone", async () => {
  const { url, client } = await serveFeeds();
  const messages = client.both(silence())[Symbol.asyncIterator]();
  const waiting = messages.next();
  const port = Number(new URL(url).port).toString(16).toUpperCase().padStart(4, "0");
  // An established connection to the port, whose running timer is that of keep-alive.
  const watched = new RegExp(`:${port} 01 \\S+ 02:`);
  await vi.waitFor(async () => expect(watched.test(await readFile("/proc/net/tcp", "utf8"))).toBe(true), 30_000);
  await Promise.all([messages.return(), waiting]);
});

test("a caller that takes nothing is dropped, however many pongs it sends", async () => {
  const ended = gate();
  const text = "x".repeat(100_000);
  function* down() {
    try {
      for (;;) yield { n: 0, text };
    } finally {
      ended.open("ended");
    }
  }
  const { url } = await serveFeeds({ down }, { limits: { stallMs: 300, heartbeatMs: 50 } });
  const socket = new WebSocket(`${url.replace("http", "ws")}/down`).on("error", () => undefined);
  await once(socket, "open");
  socket.pause();
  const pongs = setInterval(() => socket.pong(), 20);
  onTestFinished(() => (clearInterval(pongs), socket.terminate()));
  expect(await ended.opened).toBe("ended");
});

test.runIf(globalThis.WebSocket)("a browser's socket cannot pause, so its unread messages have a limit", async () => {
  const ended = gate();
  const text = "x".repeat(1000);
  function* down() {
    try {
      for (;;) yield { n: 0, text };
    } finally {
      ended.open();
    }
  }
  const { client } = await serveFeeds({ down });
  // With a document, the client takes the platform's WebSocket.
  vi.stubGlobal("document", {});
  onTestFinished(() => void vi.unstubAllGlobals());
  const messages = client.down({ maxMessageBytes: 50_000 })[Symbol.asyncIterator]();
  await messages.next();
  await ended.opened;
  const { seen, error } = await untilFailure({ [Symbol.asyncIterator]: () => messages });
  expect(seen.length).toBeLessThan(50);
  expect(error.message).toContain("the messages that wait to be read are larger than 50000 bytes");
});

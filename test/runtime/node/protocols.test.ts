import { once } from "node:events";
import http from "node:http";
import http2 from "node:http2";
import { setTimeout as delay } from "node:timers/promises";
import { api, apiKey, byteStream, method, service } from "goats/dsl";
import { recordingLogger } from "goats/log";
import { serve, toNodeHandler } from "goats/node";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import * as z from "zod";
import { build } from "../../support/build.js";
import { gate, rawSocket } from "../../support/lab.js";

const text = { payload: { text: z.string() }, result: z.int() };
const methods = {
  count: method({ ...text, http: "POST /count" }),
  signed: method({ ...text, security: [apiKey("session", { cookie: "session" })], http: "POST /signed" }),
  form: method({ payload: { file: z.file() }, result: z.int(), http: "POST /form" }),
  upload: method({ payload: byteStream(), result: z.int(), http: "POST /upload" }),
  file: method({ payload: z.file(), http: "POST /file" }),
  download: method({ result: byteStream(), http: "GET /download" }),
  act: method({ result: z.string(), http: "GET /act" }),
};
const gen = await build(api("protocols", { services: [service("texts", { methods })] }));

function textServer(more = {}, limits = {}) {
  const count = ({ text }) => text.length;
  const upload = async (data) => (await new Response(data).arrayBuffer()).byteLength;
  const texts = { count, signed: count, form: ({ file }) => file.size, upload, file() {}, download() {}, act() {} };
  const log = recordingLogger();
  const auth = { session: () => ({}) };
  return { log, server: gen.createServer({ services: { texts: { ...texts, ...more } }, auth, log, limits }) };
}

async function listening(server) {
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => void server.close());
  return `http://127.0.0.1:${server.address().port}`;
}

describe.each([
  [
    "serve",
    async (server) => {
      const running = await serve(server, { port: 0 });
      onTestFinished(running.close);
      return running.url;
    },
  ],
  [
    "toNodeHandler",
    (server) => {
      const handler = toNodeHandler(server);
      return listening(http.createServer(handler).on("upgrade", handler.upgrade));
    },
  ],
])("under %s, a request that offers h2c", (_, start) => {
  const offer = "host: a\r\nconnection: Upgrade, HTTP2-Settings\r\nupgrade: h2c\r\nhttp2-settings: AAMAAABk\r\n";
  const large = JSON.stringify({ text: "a".repeat(300_000) });

  test.each([
    ["with its head", ['content-length: 12\r\n\r\n{"text":"a"}'], 1],
    ["later", ["content-length: 12\r\n\r\n", '{"text"', ':"a"}'], 1],
    ["in chunks", ["transfer-encoding: chunked\r\n\r\n", 'c\r\n{"text":"a"}\r\n', "0\r\n\r\n"], 1],
    ["in many reads", [`content-length: ${large.length}\r\n\r\n${large}`], 300_000],
  ])("has a body read that comes %s", async (_, [first, ...rest], length) => {
    const { socket, until } = rawSocket(await start(textServer().server));
    socket.write(`POST /count HTTP/1.1\r\n${offer}${first}`);
    for (const piece of rest) socket.write(await delay(20, piece));
    expect(await until(/\r\n\r\n.+/)).toMatch(new RegExp(`^HTTP/1.1 200.*\r\n${length}$`, "s"));
    socket.destroy();
  });

  test("never has its body taken for a request, where Node has dropped its Content-Length", async () => {
    const { socket, until, closed } = rawSocket(await start(textServer().server));
    const body = 'POST /count HTTP/1.1\r\nhost: a\r\nconnection: close\r\ncontent-length: 12\r\n\r\n{"text":"a"}';
    socket.write(
      `POST /count HTTP/1.1\r\n${offer}${"a:b\r\n".repeat(2100)}content-length: ${body.length}\r\n\r\n${body}`,
    );
    // Where Node ignores the offer itself, the body is read, and is no JSON.
    expect(await until(/HTTP\/1.1 \d+/)).toMatch(/^HTTP\/1.1 (431|400)/);
    socket.end();
    expect(await closed).not.toContain("HTTP/1.1 200");
  });

  test("is told to continue, and its leaving is noticed", async () => {
    const { server, log } = textServer();
    const { socket, until } = rawSocket(await start(server));
    socket.write(`POST /count HTTP/1.1\r\n${offer}expect: 100-continue\r\ncontent-length: 12\r\n\r\n`);
    await until(/100 Continue/);
    socket.resetAndDestroy();
    await vi.waitFor(() => expect(log.entries).toMatchObject([{ fields: { status: 499 } }]), 10_000);
  });
});

describe("toNodeHandler under HTTP/2", () => {
  async function open({ server }) {
    const url = await listening(http2.createServer(toNodeHandler(server)));
    const session = http2.connect(url);
    onTestFinished(() => session.destroy());
    const request = (verb, path, headers) => session.request({ ":method": verb, ":path": path, ...headers });
    const answer = async (stream) => {
      const [head] = await once(stream, "response");
      let text = "";
      await once(
        stream.on("data", (chunk) => (text += chunk)),
        "end",
      );
      return [head[":status"], JSON.parse(text)];
    };
    return { url, request, answer, post: (path, body, headers) => answer(request("POST", path, headers).end(body)) };
  }

  test("reads a body that has no content-length", async () => {
    const { post } = await open(textServer());
    const form = '--b\r\ncontent-disposition: form-data; name="file"; filename="a"\r\n\r\nabc\r\n--b--';
    expect(await post("/count", '{"text":"abc"}')).toEqual([200, 3]);
    expect(await post("/form", form, { "content-type": "multipart/form-data; boundary=b" })).toEqual([200, 3]);
    expect(await post("/upload", Buffer.alloc(200_000))).toEqual([200, 200_000]);
    expect((await post("/count", "a,b", { "content-type": "text/csv" }))[0]).toBe(415);
  });

  test("counts tiny frames, also of a body with a length", async () => {
    const { request, answer } = await open(textServer({}, { tinyChunks: 100 }));
    const stream = request("POST", "/count", { "content-length": 2000 }).on("error", () => undefined);
    const answered = answer(stream);
    for (let count = 0; count <= 100; count++) await new Promise((resolve) => stream.write(" ", resolve));
    expect(await answered).toMatchObject([413, { message: expect.stringContaining("limits.tinyChunks") }]);
  });

  test("takes :authority for the host", async () => {
    const { url, post } = await open(textServer());
    const from = (origin) => post("/signed", '{"text":"a"}', { cookie: "session=1", origin });
    expect(await from(url)).toEqual([200, 1]);
    expect((await from("https://other.example"))[0]).toBe(403);
  });

  test("refuses a large body, closes its stream, and keeps the connection", async () => {
    const { request, answer, post } = await open(textServer({}, { bodyBytes: 100 }));
    const stream = request("POST", "/count");
    stream.write(Buffer.alloc(1e6));
    expect((await answer(stream))[0]).toBe(413);
    await vi.waitFor(() => expect(stream.closed).toBe(true), 10_000);
    expect(await post("/count", '{"text":"a"}')).toEqual([200, 1]);
  });

  test.each(["/file", "/upload"])("does not take a body to %s for whole when its stream is reset", async (path) => {
    const file = vi.fn();
    const { server, log } = textServer({ file });
    const stream = (await open({ server })).request("POST", path).on("error", () => undefined);
    await new Promise((resolve) => stream.write("half", resolve));
    await delay(20);
    stream.destroy(new Error("gone"));
    await vi.waitFor(() => expect(log.entries).toMatchObject([{ fields: { status: 499 } }]), 10_000);
    expect(file).not.toHaveBeenCalled();
  });

  test("fires the signal when the caller leaves", async () => {
    const entered = gate();
    const act = (ctx) => (entered.open(ctx.signal), once(ctx.signal, "abort").then(() => ""));
    const stream = (await open(textServer({ act }))).request("GET", "/act");
    const signal = await entered.opened;
    stream.close(http2.constants.NGHTTP2_CANCEL);
    await vi.waitFor(() => expect(signal.aborted).toBe(true), 10_000);
  });

  test("resets the stream of a download that fails halfway", async () => {
    const download = () =>
      ReadableStream.from(
        (async function* () {
          yield new Uint8Array(10);
          throw new Error(await delay(20, "broken"));
        })(),
      );
    const stream = (await open(textServer({ download }))).request("GET", "/download").resume();
    expect((await once(stream, "error"))[0].message).toContain("INTERNAL_ERROR");
  });

  test("drops a reader that takes nothing", async () => {
    const { request } = await open(textServer({ act: () => "a".repeat(1e6) }, { stallMs: 50 }));
    expect((await once(request("GET", "/act"), "error"))[0].message).toContain("INTERNAL_ERROR");
  });
});

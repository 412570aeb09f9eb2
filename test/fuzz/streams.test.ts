import { connect } from "node:net";
import fc from "fast-check";
import { ServiceError } from "goats";
import { ClientError } from "goats/client";
import { serve } from "goats/node";
import { afterAll, expect, test } from "vitest";
import { bytesOf, damaged, fuzz, leak } from "./mutations.js";
import { gen, log, server, tree } from "./target.js";

const running = await serve(server, { port: 0, signals: [] });
afterAll(() => running.close());

/** A whole frame from a client, masked with zeros. */
function frame(head: number, content: string): string {
  const { length } = content;
  const size = length < 126 ? [0x80 | length] : [0xfe, length >> 8, length & 0xff];
  return String.fromCharCode(head, ...size, 0, 0, 0, 0) + content;
}

const upgrade = [
  "GET /chat HTTP/1.1",
  "host: localhost",
  "connection: upgrade",
  "upgrade: websocket",
  "sec-websocket-version: 13",
  `sec-websocket-key: ${btoa("0123456789abcdef")}`,
];

/** The code of the close frame among the server's frames, which are not masked. */
function closeCode(frames: Buffer): number | undefined {
  if (frames.length < 4) return undefined;
  if (frames[0] === 0x88) return frames.readUInt16BE(2);
  return closeCode(frames.subarray(frames[1] === 126 ? 4 + frames.readUInt16BE(2) : 2 + frames[1]!));
}

/** Sends bytes once the upgrade is done, and gives the close code. With `leave` it does not wait for one. */
async function converse(bytes: string, leave: boolean): Promise<number | undefined> {
  const socket = connect(Number(new URL(running.url).port), "127.0.0.1").on("error", () => undefined);
  let received = Buffer.alloc(0);
  const code = () => closeCode(received.subarray(received.indexOf("\r\n\r\n") + 4));
  socket.write(`${upgrade.join("\r\n")}\r\n\r\n`);
  socket.once("data", () => socket[leave ? "end" : "write"](bytesOf(bytes)));
  socket.on("data", (chunk) => {
    received = Buffer.concat([received, chunk]);
    if (code() !== undefined) socket.destroy();
  });
  await new Promise((closed) => socket.on("close", closed));
  expect(received.toString()).toMatch(/^HTTP\/1.1 101/);
  expect(received.toString()).not.toMatch(leak);
  expect(log.entries.filter(({ level }) => level === "error")).toEqual([]);
  return code();
}

const message = JSON.stringify(tree);

test("WebSocket messages", async () => {
  const codes = await fuzz(damaged([message, '{"extra":{"a":"b"}}']), 200, (text) =>
    converse(frame(0x81, text.slice(0, 60_000)) + frame(0x81, "null"), false),
  );
  expect([...codes].sort()).toEqual([1000, 1007, 4400]);
});

test("WebSocket frames", async () => {
  const seeds = [
    frame(0x81, "{}") + frame(0x89, "ping") + frame(0x81, "null"),
    frame(0x01, '{"on":') + frame(0x80, "true}") + frame(0x82, "{}") + frame(0x88, "\x03\xe8bye"),
  ];
  const codes = await fuzz(damaged(seeds), 200, (bytes) => converse(bytes, true));
  expect(codes).toContain(1002);
  expect(codes).not.toContain(4500);
});

test("server-sent events end, or fail with an error of the client's own", async () => {
  const fault =
    '{"name":"busy","id":"a","message":"m","temporary":false,"timeout":false,"fault":false,"status":503,"headers":{"retry-after":"1"}}';
  const seeds = [
    `\xef\xbb\xbfid: 1\r\nevent: a\r\ndata: ${message}\r\n\r\n:\ndata: {"on":\ndata: true}\n\nretry: 5\n:end\n`,
    `data: {}\n\nevent: error\ndata: ${fault}\n\n`,
    'event: error\ndata: {"name":"own","status":409,"body":{"a":1},"headers":{"a":"b"}}\n\n',
  ];
  const outcomes = await fuzz(fc.tuple(damaged(seeds), fc.integer({ min: 1, max: 40 })), 600, async ([text, size]) => {
    const chunks = Array.from({ length: Math.ceil(text.length / size) }, (_, at) =>
      bytesOf(text.slice(at * size, (at + 1) * size)),
    );
    const headers = { "content-type": "text/event-stream", "goats-stream": "1" };
    const client = gen.createClient({
      fetch: async () => new Response(ReadableStream.from(chunks), { headers }),
      retries: 0,
    });
    try {
      for await (const event of client.echo.watch()) expect(Object.getPrototypeOf(event)).toBe(Object.prototype);
      return "end";
    } catch (error) {
      if (error instanceof ClientError) return error.kind;
      if (error instanceof ServiceError) return "refusal";
      throw error;
    }
  });
  expect([...outcomes].sort()).toEqual(["end", "network", "refusal", "response"]);
});

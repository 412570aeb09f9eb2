import { api, error, method, service } from "goats/dsl";
import { serve } from "goats/node";
import { expect, test } from "vitest";
import * as z from "zod";
import { resolve } from "../../../codegen/resolve/resolve.js";
import { run } from "../../end-to-end/running.js";
import { build } from "../../support/build.js";

const Row = z.object({ text: z.string(), at: z.date() });
const rows = (http) =>
  method({
    payload: { count: z.int(), then: z.enum(["fail", "wait"]).optional() },
    streamingResult: Row,
    errors: [error("gone", { status: 410 })],
    http: { stream: "jsonl", ...http },
  });
const designOf = (methods) => api("logs", { services: [service("logs", { methods })] });
const gen = await build(
  designOf({
    rows: rows({ route: "GET /rows" }),
    named: rows({ route: "POST /named", response: { contentType: "application/x-ndjson" } }),
  }),
);
const row = { text: "é\n", at: new Date(0) };
const line = JSON.stringify(row);
async function* produce({ count, then }, ctx) {
  for (let sent = 0; sent < count; sent++) yield row;
  if (then === "fail") throw new gen.exports.GoneError("no more");
  if (then === "wait") await new Promise((done) => ctx.signal.addEventListener("abort", done));
}
const services = { logs: { rows: produce, named: produce } };
const { client, url } = await run(gen, services);

async function drain(messages, into: unknown[] = []) {
  for await (const message of messages) into.push(message);
  return into;
}

/** A client whose server sends this text, a byte at a time. */
function reading(text: string, options = {}, type = "application/x-ndjson") {
  const bytes = Array.from(new TextEncoder().encode(text), (byte) => Uint8Array.of(byte));
  const fetch = async () => new Response(ReadableStream.from(bytes), { headers: { "content-type": type } });
  return drain(gen.createClient({ fetch, ...options }).logs.rows({ count: 1 }));
}

test("each message is a line, under the designed media type", async () => {
  const response = await fetch(`${url}/rows?count=2`);
  expect([response.headers.get("content-type"), await response.text()]).toEqual([
    "application/jsonl",
    `${line}\n${line}\n`,
  ]);
  const named = await fetch(`${url}/named`, {
    method: "POST",
    body: '{"count":0}',
    headers: { "content-type": "application/json" },
  });
  expect([named.headers.get("content-type"), await named.text()]).toEqual(["application/x-ndjson", ""]);
  expect(Object.keys(gen.openapi.paths["/named"].post.responses[200].content)).toEqual(["application/x-ndjson"]);
  expect(await drain(client.logs.named({ count: 2 }))).toEqual([row, row]);
});

test.each([0, 2])("a designed error after %i messages reaches the client", async (count) => {
  const got = [];
  await expect(drain(client.logs.rows({ count, then: "fail" }), got)).rejects.toBeInstanceOf(gen.exports.GoneError);
  expect(got).toHaveLength(count);
});

test("any other reader fails on a stream that failed", async () => {
  const lines = (await (await fetch(`${url}/rows?count=1&then=fail`)).text()).trimEnd().split("\n");
  expect(() => lines.map((each) => JSON.parse(each))).toThrow(SyntaxError);
});

test("a shutdown is not taken for the end", async () => {
  const running = await serve(gen.createServer({ services, log: false }), { port: 0, host: "127.0.0.1", signals: [] });
  const messages = gen.createClient({ url: running.url }).logs.rows({ count: 1, then: "wait" })[Symbol.asyncIterator]();
  expect((await messages.next()).value).toEqual(row);
  const closed = running.close();
  await expect(messages.next()).rejects.toMatchObject({ kind: "network" });
  await closed;
});

test("the client reads other servers' lines, and bounds them", async () => {
  expect(await reading(`${line}\r\n\n${line}`)).toEqual([row, row]);
  await expect(reading(line.slice(0, -1))).rejects.toMatchObject({ kind: "response" });
  await expect(reading("x".repeat(99), { maxMessageBytes: 50 })).rejects.toThrow("maxMessageBytes");
  await expect(reading("<html>", {}, "text/html")).rejects.toThrow("not JSON Lines");
});

test.each([
  [rows({ route: "GET /", sse: { id: "text" } }), "no events"],
  [rows({ route: "GET /", response: { contentType: "text/csv" } }), "one media type"],
  [rows({ route: "GET /", response: { headers: ["text"] } }), "no status or response"],
  [method({ streamingPayload: Row, http: { route: "GET /", stream: "jsonl" } }), "Only a result"],
])("design mistake %# is reported", (wrong, cause) => {
  expect(resolve(designOf({ wrong })).diagnostics).toMatchObject([{ message: expect.stringContaining(cause) }]);
});

// A server with one method for each kind of costly input, under a 256 MB heap.
import assert from "node:assert/strict";
import { join } from "node:path";
import { startServer, type Running } from "../support/processes.js";
import { generated } from "../support/project.js";
import { raw } from "../support/sockets.js";

const files = {
  "design.ts": `import { api, byteStream, method, regexp, service } from "goats/dsl";
import * as z from "zod";
const Tree: z.ZodType = z
  .lazy(() => z.union([z.number(), z.array(Tree), z.object({ left: z.array(Tree) }), z.object({ right: z.array(Tree) })]))
  .meta({ id: "Tree" });
const Json: z.ZodType = z
  .lazy(() => z.union([z.string(), z.number(), z.boolean(), z.null(), z.array(Json), z.record(z.string(), Json)]))
  .meta({ id: "Json" });
const items = z.array(z.object({ n: z.int().optional() }));
const methods = {
  text: method({ payload: { text: z.string() }, http: "POST /text" }),
  form: method({ payload: { file: z.file().optional(), items: items.optional() }, http: "POST /form" }),
  pattern: method({ payload: { text: regexp() }, http: "POST /pattern" }),
  link: method({ payload: { text: z.url() }, http: "POST /link" }),
  tree: method({ payload: { value: Tree }, result: { value: Tree }, http: "POST /tree" }),
  json: method({ payload: { value: Json }, result: { value: Json }, http: "POST /json" }),
  xml: method({ payload: { items }, http: { route: "POST /xml", contentType: "application/xml" } }),
  echo: method({ payload: { items }, result: { items }, http: "POST /echo" }),
  xmlEcho: method({
    payload: { items },
    result: { items },
    http: { route: "POST /xml-echo", contentType: "application/xml", response: { contentType: "application/xml" } },
  }),
  dates: method({ payload: z.array(z.date()), http: { route: "POST /dates", contentType: "application/msgpack" } }),
  template: method({ payload: { text: z.templateLiteral([z.string(), z.int()]) }, http: "POST /template" }),
  fail: method({ payload: { text: z.string() }, http: "POST /fail" }),
  sip: method({ payload: byteStream(), http: "POST /sip" }),
  wait: method({ payload: { ms: z.int() }, http: "GET /wait/{ms}" }),
  large: method({ result: z.string(), http: "GET /large" }),
  say: method({ http: "GET /say" }),
};
export default api("target", { services: [service("target", { methods })] });`,
  "main.js": `import { setTimeout as delay } from "node:timers/promises";
import { rateLimit } from "goats/http";
import { serve } from "goats/node";
import { createServer } from "./gen/server.js";
const { limits, storeHangs } = JSON.parse(process.argv[2]);
const notes = (globalThis.notes = { running: 0, mostRunning: 0 });
const [nothing, same] = [() => undefined, (payload) => payload];
const target = {
  ...{ text: nothing, form: nothing, pattern: nothing, link: nothing, xml: nothing, tree: same, json: same },
  ...{ echo: same, xmlEcho: same, dates: nothing, template: nothing },
  fail: ({ text }) => Promise.reject(new Error("there is no " + text)),
  async sip(data) {
    for await (const chunk of data) await delay(100, chunk);
  },
  async wait({ ms }) {
    notes.mostRunning = Math.max(notes.mostRunning, ++notes.running);
    await delay(ms);
    notes.running--;
  },
  large: () => "a".repeat(8e6),
  say: (ctx) => ctx.log.info("said", Object.fromEntries([..."abcdefghij"].map((key) => [key, key.repeat(900)]))),
};
const server = createServer({ services: { target }, limits });
if (storeHangs) server.use("/wait", rateLimit({ limiter: { consume: () => new Promise(nothing) } }));
const running = await serve(server, { port: 0 });
process.send(Number(new URL(running.url).port));
await running.closed;
// The process must end by itself, which the channel to its parent would prevent.
process.exitCode = notes.running === 0 ? 0 : 3;
process.channel.unref();`,
};

let folder: string | undefined;

export interface TargetOptions {
  readonly limits?: object;
  readonly storeHangs?: boolean;
  /** Where the default logger writes: a pipe that the work may leave unread or close, or a file's descriptor. */
  readonly stderr?: "pipe" | "ignore" | number;
}

export interface Post {
  readonly path: string;
  readonly body: string | Buffer;
  readonly headers?: Record<string, string>;
  /** Sends the body in chunks of this size. */
  readonly chunkBytes?: number;
}

export function postBytes({ path, body, headers, chunkBytes }: Post): Buffer {
  const bytes = Buffer.from(body);
  const framing = chunkBytes ? { "transfer-encoding": "chunked" } : { "content-length": bytes.length };
  const all = { host: "x", connection: "close", "content-type": "application/json", ...framing, ...headers };
  const head = `POST ${path} HTTP/1.1\r\n${Object.entries(all)
    .map((line) => `${line.join(": ")}\r\n`)
    .join("")}\r\n`;
  if (!chunkBytes) return Buffer.concat([Buffer.from(head), bytes]);
  const framed = bytes
    .toString("latin1")
    .replace(new RegExp(`.{1,${chunkBytes}}`, "gs"), (chunk) => `${chunk.length.toString(16)}\r\n${chunk}\r\n`);
  return Buffer.from(`${head}${framed}0\r\n\r\n`, "latin1");
}

/** Gives the start of the answer. */
export function exchange({ port }: Running, bytes: Buffer): Promise<string> {
  const { socket, closed } = raw(port, 60_000);
  socket.write(bytes);
  return closed;
}

export async function assertAnswers(server: Running): Promise<void> {
  assert.match(await exchange(server, postBytes({ path: "/text", body: '{"text":""}' })), /^HTTP\/1.1 204/);
}

/** Runs the work on a fresh server. A failure is printed and fails the run, and the next work still has its turn. */
export async function withTarget(
  what: string,
  work: (server: Running) => Promise<void>,
  { stderr, ...options }: TargetOptions = {},
): Promise<void> {
  folder ??= generated("target", files);
  const server = await startServer(
    join(folder, "main.js"),
    [JSON.stringify(options)],
    ["--max-old-space-size=256"],
    ["ignore", "inherit", stderr ?? "inherit", "ipc"],
  );
  try {
    await assertAnswers(server);
    await work(server);
    // `killed` says that the work itself sent a signal.
    if (!server.child.killed) await assertAnswers(server);
  } catch (error) {
    process.exitCode = 1;
    const death = server.child.signalCode ?? server.child.exitCode;
    console.log(`${what}: FAILED${death === null ? "" : `, and the server ended with ${death}`}`);
    console.log(`  ${String(error).slice(0, 600)}`);
  } finally {
    await server.stop();
  }
}

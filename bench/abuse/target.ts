// A server with one method for each kind of costly input, under a 256 MB heap.
import assert from "node:assert/strict";
import { once } from "node:events";
import { connect, type IncomingHttpHeaders } from "node:http2";
import { join } from "node:path";
import { startServer, type Running } from "../support/processes.js";
import { generated } from "../support/project.js";
import { raw } from "../support/sockets.js";

const plain = {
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

/** Apart, since Zod, grpc-js and the MCP SDK make a process larger, which would flatter the ratios of the rest. */
const features = {
  "design.ts": `import { api, bytes, method, service, uniqueItems } from "goats/dsl";
import * as z from "zod";
const Xor: z.ZodType = z
  .lazy(() => z.xor([z.number(), z.array(Xor), z.object({ left: z.array(Xor) }), z.object({ right: z.array(Xor) })]))
  .meta({ id: "Xor" });
const Unique: z.ZodType = z
  .lazy(() => z.union([z.number(), z.array(Unique).check(uniqueItems()), z.record(z.string(), Unique)]))
  .meta({ id: "Unique" });
const Nested: z.ZodType = z
  .lazy(() => z.object({ n: z.int().optional(), a: z.record(z.string(), Nested).optional() }))
  .meta({ id: "Nested" });
const Item = z.object({ n: z.int().optional() }).meta({ id: "Item" });
const Pet = z.object({
  id: z.int().optional().meta({ xml: { name: "i", attribute: true } }),
  name: z.string().optional().meta({ xml: { name: "n", prefix: "x", namespace: "urn:x" } }),
  tags: z.array(z.string().meta({ xml: { name: "t" } })).optional().meta({ xml: { name: "w", wrapped: true } }),
});
const pets = { pets: z.array(Pet.meta({ xml: { name: "p" } })) };
const Cents = z.codec(z.int(), z.number(), { decode: (cents) => cents / 100, encode: (sum) => Math.round(sum * 100) });
const Flag = z.codec(z.enum(["y", "n"]), z.boolean(), { decode: (y) => y === "y", encode: (y) => (y ? "y" : "n") });
const taking = (item: z.ZodType, http?: string) => method({ payload: { items: z.array(item) }, http });
const echoing = (item: z.ZodType, http?: string, mcp?: object) =>
  method({ payload: { items: z.array(item) }, result: { items: z.array(item) }, http, mcp });
const both = (route: string, contentType: string) => ({ route, contentType, response: { contentType } });
const wide = (field: z.ZodType, length = 200, prefix = "f") =>
  z.object(Object.fromEntries(Array.from({ length }, (_, at) => [prefix + at, field])));
const keyed = (item: z.ZodType, http: string) =>
  method({ payload: { items: z.array(item) }, result: { items: z.array(item) }, http, idempotencyKey: "optional" });
const Stacked = z.looseObject({ n: z.int().default(1), a: z.array(Item).default([]) });
const counts = z.array(z.record(z.string(), z.int()));
const anys = z.array(z.union([z.int(), Item]));
const methods = {
  text: method({ payload: { text: z.string() }, http: "POST /text" }),
  xor: method({ payload: { value: Xor }, result: { value: Xor }, http: "POST /xor" }),
  unique: method({ payload: { value: Unique }, http: "POST /unique" }),
  defaults: echoing(z.object({ n: z.int().default(1), tags: z.array(z.string()).default([]) }), "POST /defaults"),
  record: method({ payload: z.record(z.string(), Item), result: z.record(z.string(), Item), http: "POST /record" }),
  records: echoing(z.record(z.string(), z.int()), "POST /records"),
  open: echoing(z.looseObject({ n: z.int().optional() }), "POST /open"),
  keyed: keyed(Item, "POST /keyed"),
  stacked: keyed(Stacked, "POST /stacked"),
  replayed: keyed(Stacked, "POST /replayed"),
  optionals: echoing(wide(z.int().optional(), 40), "POST /optionals"),
  few: echoing(wide(z.int().optional(), 12), "POST /few"),
  members: echoing(z.union([...Array.from({ length: 30 }, (_, at) => wide(z.int(), 8, "m" + at)), Item]), "POST /members"),
  filled: taking(wide(z.array(z.string()).default([])), "POST /filled"),
  refined: taking(z.int().refine((n) => n % 2 === 1), "POST /refined"),
  piped: taking(z.int().transform((n) => n + 1).pipe(z.int().min(1)), "POST /piped"),
  caught: taking(z.string().catch(""), "POST /caught"),
  codec: echoing(Cents, "POST /codec"),
  codecs: echoing(z.union([Flag, Cents]), "POST /codecs"),
  packed: method({ payload: anys, result: anys, http: both("POST /packed", "application/msgpack") }),
  packedRecords: method({ payload: counts, result: counts, http: both("POST /packed-records", "application/msgpack") }),
  packedBytes: method({ payload: z.array(bytes()), http: { route: "POST /packed-bytes", contentType: "application/msgpack" } }),
  named: method({ payload: pets, result: pets, http: both("POST /named", "application/xml") }),
  nested: method({ payload: Nested, http: { route: "POST /nested", contentType: "application/x-www-form-urlencoded" } }),
};
const calls = {
  echo: echoing(Item, undefined, { name: "echo" }),
  dates: echoing(z.date(), "POST /dates"),
  bytes: echoing(bytes(), "POST /bytes"),
  wide: echoing(wide(z.string().optional()), "POST /wide"),
  subsets: echoing(wide(z.int().optional(), 20)),
  bigints: echoing(z.int64()),
  values: echoing(z.unknown()),
  unions: echoing(z.union([z.string(), z.int(), Item])),
};
export default api("features", {
  services: [service("target", { methods }), service("rpc", { grpc: true, jsonrpc: true, methods: calls })],
});`,
  "main.js": `import { memoryStore } from "goats/idempotency";
import { serve } from "goats/node";
import { createServer } from "./gen/server.js";
const [nothing, same] = [() => undefined, (payload) => payload];
const target = {
  ...{ text: nothing, unique: nothing, refined: nothing, piped: nothing, caught: nothing, nested: nothing },
  ...{ xor: same, defaults: same, record: same, codec: same, codecs: same, packed: same, named: same },
  ...{ packedRecords: same, packedBytes: nothing, records: same, open: same, keyed: same, stacked: same, replayed: same, filled: nothing },
  ...{ optionals: same, few: same, members: same },
};
const rpc = { echo: same, wide: same, subsets: same, dates: same, bytes: same, bigints: same, values: same, unions: same };
// A call with a scope of its own is no replay.
const idempotency = { store: memoryStore(), scope: ({ method }) => (method === "replayed" ? 0 : Math.random()) };
const running = await serve(createServer({ services: { target, rpc }, idempotency }), { port: 0, grpc: { port: 0 } });
globalThis.notes = { grpcPort: Number(new URL(running.grpcUrl).port) };
process.send(Number(new URL(running.url).port));`,
};

const designs = { plain, features };
const folders: Record<string, string> = {};

export interface TargetOptions {
  readonly design?: keyof typeof designs;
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
  /** The body is gRPC's framed messages. */
  readonly isGrpc?: boolean;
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

/** Gives the call's status and its message. */
export async function grpcExchange(server: Running, { path, body }: Post): Promise<string> {
  const session = connect(`http://127.0.0.1:${(await server.usage("memory")).notes.grpcPort}`);
  const call = session.request({
    ":method": "POST",
    ":path": path,
    "content-type": "application/grpc",
    te: "trailers",
  });
  let last: IncomingHttpHeaders = {};
  for (const event of ["response", "trailers"]) call.on(event, (headers: IncomingHttpHeaders) => (last = headers));
  session.on("error", () => undefined);
  await once(call.end(body).resume(), "close").finally(() => session.destroy());
  return `${String(last["grpc-status"])} ${decodeURIComponent(String(last["grpc-message"] ?? ""))}`;
}

export async function assertAnswers(server: Running): Promise<void> {
  assert.match(await exchange(server, postBytes({ path: "/text", body: '{"text":""}' })), /^HTTP\/1.1 204/);
}

/** Runs the work on a fresh server. A failure is printed and fails the run, and the next work still has its turn. */
export async function withTarget(
  what: string,
  work: (server: Running) => Promise<void>,
  { design = "plain", stderr, ...options }: TargetOptions = {},
): Promise<void> {
  const folder = (folders[design] ??= generated(design, designs[design]));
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

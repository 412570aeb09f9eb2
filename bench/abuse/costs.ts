// What one request under the default limits can cost, in CPU and in memory.
import assert from "node:assert/strict";
import type { Running } from "../support/processes.js";
import { median, report } from "../support/report.js";
import {
  featureRequests,
  filled,
  form,
  MiB,
  plainRequests,
  stackedRequests,
  text,
  upload,
  type Row,
} from "./requests.js";
import { exchange, grpcExchange, postBytes, withTarget, type Post, type TargetOptions } from "./target.js";

interface Cost {
  readonly ms: number;
  /** How far the process grew past its size before the request. */
  readonly megabytes: number;
  readonly peakRss: number;
}

const bytesOf = (post: Post): Buffer => (post.isGrpc ? Buffer.from(post.body) : postBytes(post));

/** Gives the start of the answer, from its status on. */
async function send(server: Running, post: Post): Promise<string> {
  return post.isGrpc ? grpcExchange(server, post) : (await exchange(server, postBytes(post))).slice("HTTP/1.1 ".length);
}

async function cost(server: Running, post: Post, answer: RegExp): Promise<Cost> {
  const before = await server.usage("collect");
  assert.match(await send(server, post), answer);
  const { cpuMicros, peakRss } = await server.usage("memory");
  return { ms: (cpuMicros - before.cpuMicros) / 1000, megabytes: (peakRss - before.rss) / 1e6, peakRss };
}

/** Memory is that of the first request, since the process stays grown. CPU is the median of three. */
function measure(what: string, [answer, post]: Row, size: number, options: TargetOptions = {}): Promise<void> {
  const work = async (server: Running): Promise<void> => {
    // A small one loads the code.
    await send(server, post(2000));
    const request = post(size);
    const bytes = bytesOf(request);
    assert.ok(bytes.length <= size + 200 && bytes.length > size * 0.95, `the request has ${bytes.length} bytes`);
    const costs = [];
    while (costs.length < 3) costs.push(await cost(server, request, answer));
    report(`${what}: ms of CPU`, median(costs.map(({ ms }) => ms)), 300, `${costs[0]!.ms.toFixed(0)} ms at first`);
    report(`${what}: MB`, costs[0]!.megabytes, 100);
  };
  // A fault is logged, as it should be.
  return withTarget(what, work, answer.test("500") ? { ...options, stderr: "ignore" } : options);
}

async function chunking(what: string, post: Post): Promise<void> {
  const peaks: number[] = [];
  // Or a body in single bytes would be refused before it could take any memory.
  const options = { limits: { tinyChunks: 1e7 } };
  for (const framed of [post, { ...post, chunkBytes: 1 }, { ...post, chunkBytes: 100 }]) {
    await withTarget(what, async (server) => void peaks.push((await cost(server, framed, /^204/)).peakRss), options);
  }
  const [whole = NaN, ...chunked] = peaks;
  const detail = `${peaks.map((peak) => (peak / 1e6).toFixed(0)).join(", ")} MB whole, by 1 byte, by 100`;
  if (chunked.length === 2) report(`${what}: peak memory in chunks ÷ whole`, Math.max(...chunked) / whole, 2, detail);
}

/** `only` picks rows by their names. */
export async function requestCosts(only: RegExp): Promise<void> {
  const rows = new Map<string, (what: string) => Promise<void>>();
  for (const [name, row] of Object.entries(plainRequests))
    rows.set(`1 MiB, ${name}`, (what) => measure(what, row, MiB));
  for (const [name, row] of Object.entries({ ...featureRequests, ...stackedRequests })) {
    rows.set(`1 MiB, ${name}`, (what) => measure(what, row, MiB, { design: "features" }));
  }
  const crowded = (size: number): Post => form("items", `[${filled("{},", size)}{}]`);
  rows.set("A JSON part of 30 MB", (what) => measure(what, [/^413.*limits.bodyBytes/s, crowded], 30e6));
  rows.set("900 KB of JSON", (what) => chunking(what, text("/text", "a".repeat(900_000))));
  rows.set("2 MB of multipart", (what) => chunking(what, upload("a".repeat(2e6))));
  const chosen = [...rows].filter(([what]) => only.test(what));
  assert.ok(chosen.length > 0, `No row's name matches ${String(only)}.`);
  for (const [what, run] of chosen) await run(what);
}

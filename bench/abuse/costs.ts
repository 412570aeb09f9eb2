// What one request under the default limits can cost, in CPU and in memory.
import assert from "node:assert/strict";
import { gzipSync } from "node:zlib";
import type { Running } from "../support/processes.js";
import { median, report } from "../support/report.js";
import { exchange, postBytes, withTarget, type Post } from "./target.js";

const MiB = 2 ** 20;

/** The piece as often as fits, with room left for what goes around it. */
const filled = (piece: string, size: number): string => piece.repeat((size - 1000) / Buffer.byteLength(piece));
const text = (path: string, value: string): Post => ({ path, body: JSON.stringify({ text: value }) });
const xml = (content: string): Post => ({
  path: "/xml",
  body: `<r>${content}</r>`,
  headers: { "content-type": "application/xml" },
});
const form = (name: string, content: string, more = ""): Post => ({
  path: "/form",
  body: `--b\r\ncontent-disposition: form-data; name="${name}"${more}\r\n\r\n${content}\r\n--b--\r\n`,
  headers: { "content-type": "multipart/form-data; boundary=b" },
});
const upload = (content: string): Post => form("file", content, '; filename="a"');
const nested = (path: string, [open, close]: string[], leaves: string): Post => ({
  path,
  body: `{"value":${open!.repeat(60)}${leaves}1${close!.repeat(60)}}`,
});
/** The service repeats the text in an error, which is searched for the token. */
const failing = (value: string, token: string): Post => ({
  ...text("/fail", value),
  headers: { authorization: `Bearer ${token}` },
});

/** By name: the status and words of the answer, and the request at a size. */
const requests: Record<string, [RegExp, (size: number) => Post]> = {
  "JSON in chunks of one byte": [/^204/, (size) => ({ ...text("/text", filled("a", size / 6 + 800)), chunkBytes: 1 })],
  "multipart in chunks of one byte": [/^204/, (size) => ({ ...upload(filled("a", size / 6 + 800)), chunkBytes: 1 })],
  "a JSON part of empty objects": [/^204/, (size) => form("items", `[${filled("{},", size)}{}]`)],
  "a part's headers": [/^204/, (size) => form("file", "a", `; filename="a"${filled("\r\na:", size)}`)],
  "gzip that inflates a thousandfold": [
    /^413.*limits.multipartBytes/s,
    (size) => {
      const member = gzipSync(Buffer.alloc(MiB));
      const body = Buffer.concat(Array(Math.floor(size / member.length)).fill(member));
      return { path: "/form", body, headers: { ...upload("").headers, "content-encoding": "gzip" } };
    },
  ],
  "regexp() of \\p{L}": [/^400/, (size) => text("/pattern", filled("\\p{L}", size * 0.83))],
  "z.url() with a CJK host": [
    /^400/,
    (size) => {
      const host = Array.from({ length: (size - 1000) / 3 }, (_, at) => String.fromCharCode(0x4e00 + (at % 20_000)));
      return text("/link", `https://${host.join("")}/`);
    },
  ],
  "z.url() with a data: URL": [/^204/, (size) => text("/link", `data:text/plain;base64,${filled("AAAA", size)}`)],
  "a recursive union of lists, echoed": [/^200/, (size) => nested("/tree", ["[", "]"], filled("1,", size))],
  "a recursive union of objects, echoed": [
    /^200/,
    (size) => nested("/tree", ['{"right":[', "]}"], filled('{"right":[]},', size)),
  ],
  "any JSON as a union, echoed": [/^200/, (size) => nested("/json", ['{"a":[', "]}"], filled("{},1,", size))],
  "any JSON as a union of deep lists, echoed": [
    /^200/,
    (size) => nested("/json", ["[", "]"], filled(`${"[".repeat(30)}${"]".repeat(30)},`, size)),
  ],
  "empty objects, echoed": [/^200/, (size) => ({ path: "/echo", body: `{"items":[${filled("{},", size)}{}]}` })],
  "XML of empty objects, echoed": [/^200/, (size) => ({ ...xml(filled("<items/>", size)), path: "/xml-echo" })],
  "MessagePack of dates": [
    /^204/,
    (size) => {
      const count = Math.floor((size - 1000) / 6);
      const body = Buffer.alloc(5 + count * 6, 0xdd).fill(Uint8Array.of(0xd6, 0xff, 1, 1, 1, 1), 5);
      body.writeUInt32BE(count, 1);
      return { path: "/dates", body, headers: { "content-type": "application/msgpack" } };
    },
  ],
  "a template literal of a string and a number": [/^400/, (size) => text("/template", `${filled("1", size)}x`)],
  "an error that nearly repeats a long token": [
    /^500/,
    (size) => failing(filled("a", Math.max(size - 14_000, 2000)), `${"a".repeat(7000)}b${"a".repeat(7000)}`),
  ],
  "an error of bad escapes": [/^500/, (size) => failing(filled("%c0%80", size), "aaaa")],
  "an error that repeats a token": [/^500/, (size) => failing(`${filled("a", size)}%252541`, "aaaa")],
  "XML of elements": [/^204/, (size) => xml(filled("<items><n>1</n></items>", size))],
  "XML of empty elements": [/^204/, (size) => xml(`<items/>${filled("<a/>", size)}`)],
  "XML of entities": [/^204/, (size) => xml(`<items/><a>${filled("&#65;&lt;", size)}</a>`)],
};

interface Cost {
  readonly ms: number;
  /** How far the process grew past its size before the request. */
  readonly megabytes: number;
  readonly peakRss: number;
}

async function cost(server: Running, bytes: Buffer, answer: RegExp): Promise<Cost> {
  const before = await server.usage("collect");
  assert.match((await exchange(server, bytes)).slice("HTTP/1.1 ".length), answer);
  const { cpuMicros, peakRss } = await server.usage("memory");
  return { ms: (cpuMicros - before.cpuMicros) / 1000, megabytes: (peakRss - before.rss) / 1e6, peakRss };
}

/** Memory is that of the first request, since the process stays grown. CPU is the median of three. */
function measure(what: string, answer: RegExp, post: (size: number) => Post, size: number): Promise<void> {
  const work = async (server: Running): Promise<void> => {
    // A small one loads the code.
    await exchange(server, postBytes(post(2000)));
    const bytes = postBytes(post(size));
    assert.ok(bytes.length <= size + 200 && bytes.length > size * 0.95, `the request has ${bytes.length} bytes`);
    const costs = [];
    while (costs.length < 3) costs.push(await cost(server, bytes, answer));
    report(`${what}: ms of CPU`, median(costs.map(({ ms }) => ms)), 300, `${costs[0]!.ms.toFixed(0)} ms at first`);
    report(`${what}: MB`, costs[0]!.megabytes, 100);
  };
  // A fault is logged, as it should be.
  return withTarget(what, work, answer.test("500") ? { stderr: "ignore" } : {});
}

async function chunking(what: string, post: Post): Promise<void> {
  const peaks: number[] = [];
  for (const framed of [post, { ...post, chunkBytes: 1 }, { ...post, chunkBytes: 100 }]) {
    await withTarget(what, async (server) => void peaks.push((await cost(server, postBytes(framed), /^204/)).peakRss));
  }
  const [whole = NaN, ...chunked] = peaks;
  const detail = `${peaks.map((peak) => (peak / 1e6).toFixed(0)).join(", ")} MB whole, by 1 byte, by 100`;
  if (chunked.length === 2) report(`${what}: peak memory in chunks ÷ whole`, Math.max(...chunked) / whole, 2, detail);
}

export async function requestCosts(): Promise<void> {
  for (const [name, [answer, post]] of Object.entries(requests)) await measure(`1 MiB, ${name}`, answer, post, MiB);
  const crowded = (size: number): Post => form("items", `[${filled("{},", size)}{}]`);
  await measure("A JSON part of 30 MB", /^413.*limits.bodyBytes/s, crowded, 30e6);
  await chunking("900 KB of JSON", text("/text", "a".repeat(900_000)));
  await chunking("2 MB of multipart", upload("a".repeat(2e6)));
}

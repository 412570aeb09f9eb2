import { mkdir, writeFile } from "node:fs/promises";
import { connect } from "node:net";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { encode } from "@msgpack/msgpack";
import fc from "fast-check";
import { compression, files, serve } from "goats/node";
import { afterAll, expect, test } from "vitest";
import { bytesOf, damaged, fuzz, leak } from "./mutations.js";
import { form, gen, json, log, msgpack, server, tree, xml } from "./target.js";

const folder = join(gen.project, "public");
await mkdir(folder);
await writeFile(join(folder, "a.txt"), "0123456789".repeat(200));
await writeFile(join(gen.project, "a.txt"), "outside the folder");
server.use(compression()).mount("/static", files(folder));
const running = await serve(server, { port: 0, signals: [] });
afterAll(() => running.close());

function expectNoFault(status: number, text: string): number {
  const cause = status >= 500 ? JSON.stringify(log.entries.at(-1)) : "";
  expect(status, cause).toBeLessThan(500);
  expect(text).not.toMatch(leak);
  expect(text).not.toContain("outside the folder");
  return status;
}

/** Over a socket, since `fetch` would mend or refuse most of these. */
async function get(target: string, headers = ""): Promise<number> {
  const socket = connect(Number(new URL(running.url).port), "127.0.0.1");
  // A line break would start another request, and those are Node's to parse.
  const lines = [`GET ${target} HTTP/1.1`, "host: localhost", "connection: close", headers].filter(Boolean);
  socket.write(bytesOf(`${lines.map((line) => line.replace(/[\r\n]/g, "")).join("\r\n")}\r\n\r\n`));
  let answer = "";
  socket.on("data", (chunk) => (answer += chunk.toString("latin1"))).on("error", () => undefined);
  await new Promise((closed) => socket.on("close", closed));
  return expectNoFault(Number(/^HTTP\/1.1 (\d+)/.exec(answer)?.[1]), answer);
}

async function post(path: string, body: string, headers: Record<string, string>): Promise<number> {
  const response = await server.fetch(path, { method: "POST", body: bytesOf(body), headers });
  return expectNoFault(response.status, await response.text());
}

const pairs = [
  "text=a+b%2Bc&count=-1&ratio=1.5e3&on=TRUE&at=2030-01-31T09:30:00%2B01:00&big=12&raw=YQ%3D%3D",
  "ids=1&ids[]=2&by[a]=b&by[a][]=c&by[d][]&range[from]=1&range%5Bto%5D=2&other[a]=b",
];

test.each([
  [
    "paths",
    "/",
    ["path/12/1,2/data.tar.gz/a/b%2Fc", "path/-1/3/%C3%A9.x/", "static/a.txt", "static/../a.txt", "query"],
  ],
  ["queries", "/query?", pairs],
  ["credentials in a query", "/secured?", ["key=good&text=a", "key=bad"]],
])("%s", async (_, start, seeds) => {
  const statuses = await fuzz(damaged(seeds), 300, (text) => get(start + text));
  expect([...statuses]).toEqual(expect.arrayContaining([200, 400]));
});

const since = "Thu, 31 Jan 2130 09:30:00 GMT";
const headerCases: [path: string, name: string, seeds: string[], statuses: number[]][] = [
  ["/headers", "x-text", ["a b"], [200]],
  ["/headers", "x-ids", ["1, 2,%33"], [200, 400]],
  ["/headers", "x-ratio", ["-1.5e3"], [200, 400]],
  ["/headers", "x-at", ["2030-01-31T09:30:00.5+01:00", "9999-12-31T23:59:59-01:00"], [200, 400]],
  ["/headers", "x-raw", ["YWJjZA=="], [200, 400]],
  ["/headers", "if-modified-since", [since, "Thu Jan 31 09:30:00 2030"], [200, 400]],
  [
    "/cookies",
    "cookie",
    ['text="a%20b"; count=1; ids=1,2', "on=1; at=2030-01-31T09:30:00Z; big=1; raw=YQ==; ratio=.5"],
    [200, 400],
  ],
  ["/query", "accept", ["application/xml;q=0.9, application/*;q=0.2, */*;q=0", "application/msgpack"], [200]],
  ["/secured", "authorization", [`Basic ${btoa("good:pass")}`, "Bearer good.token"], [200, 401]],
  ["/secured", "cookie", ["a=b; session=good%20one"], [200, 401]],
  ["/query", "x-forwarded-for", ["192.0.2.1, 2001:db8::1"], [200]],
  ["/query", "x-request-id", ["abc-1.2"], [200]],
  [
    "/static/a.txt",
    "range",
    ["bytes=0-9", "bytes=-5", "bytes=1990-", "bytes=5000-6000", "bytes=0-1,5-6"],
    [200, 206, 416],
  ],
  ["/static/a.txt", "if-none-match", ['W/"a", "b"', "*"], [200, 304]],
  ["/static/a.txt", "if-modified-since", [since], [200, 304]],
  ["/static/a.txt", "accept-encoding", ["gzip;q=0.5, br, *;q=0"], [200]],
];

test.each(headerCases)("%s with the header %s", async (path, name, seeds, expected) => {
  const statuses = await fuzz(damaged(seeds), 100, (text) => get(path, `${name}: ${text}`));
  expect([...statuses]).toEqual(expect.arrayContaining(expected));
});

const latin1 = (bytes: Uint8Array) => Buffer.from(bytes).toString("latin1");
const part = (head: string, content: string) => `--x\r\nContent-Disposition: form-data; ${head}\r\n\r\n${content}\r\n`;
const multipart = [
  part('name="files"; filename="a%22.txt"\r\nContent-Type: text/plain; charset=utf-8', "file"),
  part("name=\"files[]\"; filename*=UTF-8''%C3%A9", "\0\xff"),
  part('name="count"', "1"),
  part('name="ids[]"; filename="blob"\r\nContent-Type: application/json', "[1]"),
  part('name="range"', '{"from":1}'),
  "--x--\r\n",
].join("");
const documents = [
  `<?xml version="1.0" encoding="UTF-8"?><n:b xmlns:n="u"><text><![CDATA[<]]>&#233;&amp;</text><!-- c --><count> 1 </count><ids>1</ids><ids>2</ids></n:b>`,
  `<b><by><entry goats-key="a b">c</entry><d goats-list="[]"/></by><extra goats-json='{"a":[1]}'/><pair>1</pair><pair xsi:nil="true"/></b>`,
  `<b><shape><kind>2</kind><size>3</size></shape><either><a>b</a></either><extra><a>1</a></extra><kids><kids><at>2030-01-31T09:30:00Z</at></kids></kids></b>`,
];
const native = { at: new Date(0), raw: new Uint8Array(2), big: 2n ** 60n, extra: [new Uint8Array(1), new Date(1)] };

test.each([
  ["JSON", "/tree", json, [JSON.stringify(tree), '{"extra":{"a":"b"},"by":{"a":["b"]},"either":{"a":"b"}}']],
  ["XML", "/tree", xml, documents],
  ["MessagePack", "/tree", msgpack, [tree, native].map((value) => latin1(encode(value, { useBigInt64: true })))],
  ["forms", "/form", form, pairs],
  ["plain text", "/text", "text/plain", ["2030-01-31T09:30:00.5+01:00"]],
  ["multipart", "/upload", "multipart/form-data; boundary=x", [multipart]],
])("%s", async (_, path, type, seeds) => {
  const inputs = fc.tuple(damaged(seeds), fc.noBias(fc.constantFrom(json, xml, msgpack)));
  const statuses = await fuzz(inputs, 600, ([body, accept]) => post(path, body, { "content-type": type, accept }));
  expect([...statuses]).toEqual(expect.arrayContaining([200, 400]));
});

test("compressed bodies", async () => {
  const seeds = [latin1(gzipSync(JSON.stringify(tree)))];
  const statuses = await fuzz(damaged(seeds), 100, (body) => post("/tree", body, { "content-encoding": "gzip" }));
  expect(statuses).toContain(400);
});

test.each([
  ["/tree", "content-type", ['application/vnd.a+xml; charset="utf-8"', "text/xml;charset=iso-8859-1"], "<b/>"],
  ["/upload", "content-type", ['multipart/form-data; boundary="x"; charset=utf-8'], multipart],
  ["/file", "content-type", ["image/png; a=b"], "file"],
  ["/file", "content-disposition", ['attachment; filename="a\\"b"; filename*=UTF-8\'\'%C3%A9'], "file"],
  ["/tree", "content-encoding", ["identity", "gzip", "deflate, br"], "{}"],
])("%s with the header %s", async (path, name, seeds, body) => {
  const statuses = await fuzz(damaged(seeds), 150, (text) =>
    post(path, body, { [name]: text.replace(/[\0\r\n]/g, "") }),
  );
  expect(statuses).toContain(200);
});

import { execFile } from "node:child_process";
import { mkdtemp, readFile, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { promisify } from "node:util";
import { api, apiKey, bearer, error, method, service } from "goats/dsl";
import { cors } from "goats/http";
import { noopLogger } from "goats/log";
import { serve } from "goats/node";
import { afterAll, expect, test } from "vitest";
import * as z from "zod";
import { createServer as createFileServer } from "../../examples/files/gen/server.js";
import { createStoreService } from "../../examples/files/src/store.js";
import { build } from "../support/build.js";
import { openTab, servePage } from "./support/browser.js";
import { bundle } from "./support/bundle.js";
import { findProgram } from "./support/programs.js";

const Tick = z.object({ n: z.int().max(100), at: z.date().optional() });
const methods = {
  ticks: method({
    payload: { after: z.int().default(0) },
    streamingResult: Tick,
    errors: [error("stopped", { status: 409, meta: { last: z.int() } })],
    http: { route: "GET /ticks", sse: { id: "n", lastEventId: "after" } },
  }),
  double: method({
    streamingPayload: Tick,
    streamingResult: Tick,
    security: [apiKey("key", { query: "key" })],
    http: "GET /double",
  }),
  hidden: method({ streamingPayload: Tick, security: [bearer("jwt")], http: "GET /hidden" }),
};
const gen = await build(api("clock", { services: [service("clock", { methods })] }));
const clock = {
  async *ticks({ after }) {
    if (after >= 4) throw new gen.exports.StoppedError("stopped", { meta: { last: after } });
    yield* [1, 2].map((step) => ({ n: after + step, at: new Date(0) }));
  },
  async *double(ticks) {
    for await (const { n, at } of ticks) yield { n: n * 2, at };
  },
  hidden: () => undefined,
};

const script = 'import { createClient } from "./gen/client.js"; Object.assign(globalThis, { createClient });';
const site = await servePage(await bundle(script, gen.project));
const folder = await mkdtemp(join(tmpdir(), "streams-"));
const log = noopLogger();
const auth = { key: (key) => (key === "good" ? {} : undefined), jwt: () => ({}) };
const server = gen.createServer({ services: { clock }, auth, log }).use(cors({ origins: [site.url] }));
const ticking = await serve(server, { port: 0 });
const storing = await serve(createFileServer({ services: { store: createStoreService(folder) }, log }), { port: 0 });
afterAll(async () => {
  await Promise.all([site.close(), ticking.close(), storing.close(), rm(folder, { recursive: true })]);
});

async function inPage(run) {
  const { page } = await openTab();
  await page.goto(site.url);
  return page.evaluate(run, ticking.url);
}

const curl = async (...args) =>
  (await promisify(execFile)(findProgram("CURL", ["curl"]), ["-sS", "--noproxy", "*", ...args], { cwd: folder }))
    .stdout;

test("a plain EventSource reads events, and resumes by their id", async () => {
  const seen = await inPage(
    (url) =>
      new Promise((resolve) => {
        const events = [];
        new globalThis.EventSource(`${url}/ticks`).onmessage = ({ data, lastEventId }) => {
          if (events.push(`${lastEventId}:${JSON.parse(data).n}`) === 4) resolve(events);
        };
      }),
  );
  expect(seen).toEqual(["1:1", "2:2", "3:3", "4:4"]);
});

test("the generated client reads events and a typed error in a browser", async () => {
  const seen = await inPage(async (url) => {
    const { clock } = globalThis.createClient({ url });
    const seen = [];
    for await (const { n, at } of clock.ticks()) seen.push([n, at.getTime()]);
    const refused = clock.ticks({ after: 7 })[Symbol.asyncIterator]().next();
    return [seen, await refused.catch(({ name, meta }) => [name, meta])];
  });
  expect(seen).toEqual([
    [
      [1, 0],
      [2, 0],
    ],
    ["stopped", { last: 7 }],
  ]);
});

test("the generated client holds a WebSocket in a browser, and learns why one failed", async () => {
  const outcomes = await inPage(async (url) => {
    const as = (key) => globalThis.createClient({ url, credentials: { key, jwt: "token" } }).clock;
    const read = async (ticks) => {
      const seen = [];
      for await (const { n, at } of ticks) seen.push(`${n} ${at?.getTime()}`);
      return seen;
    };
    const failure = ({ name, message }) => `${name}: ${message}`;
    return [
      await read(as("good").double([{ n: 1, at: new Date(5) }, { n: 2 }])),
      await read(as("good").double([{ n: 101 }])).catch(failure),
      await read(as("bad").double([])).catch(failure),
      await as("good").hidden([]).catch(failure),
    ];
  });
  expect(outcomes).toEqual([
    ["2 5", "4 undefined"],
    "invalid_range: body.n must be at most 100",
    expect.stringMatching(/^unauthorized: /),
    expect.stringMatching(/a browser cannot send the header authorization .* the query or a cookie/),
  ]);
});

test("an HTML form uploads files", async () => {
  const { page } = await openTab();
  await page.setContent(`<form method="post" enctype="multipart/form-data" action="${storing.url}/files">
    <input type="file" name="files" multiple><button>Send</button></form>`);
  const file = (name) => ({ name, mimeType: "text/plain", buffer: Buffer.from(`in ${name}`) });
  await page.setInputFiles("input", [file("one.txt"), file("zwö.txt")]);
  const [response] = await Promise.all([page.waitForResponse(`${storing.url}/files`), page.click("button")]);
  expect(response.status()).toBe(201);
  expect(await readFile(join(folder, "zw_.txt"), "utf8")).toBe("in zwö.txt");
});

test("curl -N reads events", async () => {
  const text = await curl("-N", "-H", "Last-Event-ID: 2", `${ticking.url}/ticks`);
  expect(text).toMatch(/^id: 3\ndata: \{"n":3,.*\}\n\nid: 4\ndata: .*\n\n:end\n$/);
});

test("curl -F uploads, and curl -OJ downloads under the file's name", async () => {
  const bytes = Buffer.alloc(2_000_000, "goats");
  await writeFile(join(folder, ".source"), bytes);
  const answer = await curl("-F", "files=@.source;filename=big.bin", `${storing.url}/files`);
  expect(JSON.parse(answer)).toMatchObject([{ name: "big.bin", size: bytes.length }]);
  await curl("-OJ", "--create-dirs", "--output-dir", ".got", `${storing.url}/files/big.bin/download`);
  expect(bytes.equals(await readFile(join(folder, ".got/big.bin")))).toBe(true);
});

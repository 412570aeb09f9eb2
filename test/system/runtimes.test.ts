// The adder on Bun, Deno and workerd. Two more APIs are mounted in it, for what a sum does not use.
import { cpSync, readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { Readable } from "node:stream";
import { gzipSync } from "node:zlib";
import { api, method, service } from "goats/dsl";
import { expect, onTestFinished, test } from "vitest";
import * as z from "zod";
import adder from "../../examples/adder/design.js";
import { build, generateInto, root } from "../support/build.js";
import { labDesign, post, rawSocket } from "../support/lab.js";
import { currentRevision, mcpOf } from "../support/mcp.js";
import { put, start } from "../support/project.js";
import { bundle } from "./support/bundle.js";
import { installTools, offline } from "./support/tools.js";

const installed = await installTools("runtimes");

const gen = await build(adder, { importExtension: "ts" });
const folder = gen.project;
cpSync((await generateInto(labDesign, { importExtension: "ts" })).dir, join(folder, "lab"), { recursive: true });
const methods = {
  count: method({ streamingResult: z.int(), http: "GET /count" }),
  upload: method({ payload: { file: z.file() }, result: z.string(), http: "POST /upload" }),
  double: method({ payload: z.int(), result: z.int(), mcp: true }),
};
const flows = await build(api("flows", { services: [service("flows", { methods })] }), { importExtension: "ts" });
cpSync(flows.dir, join(folder, "flows"), { recursive: true });
const calcSource = readFileSync(join(root, "examples/adder/src/services/calc.ts"), "utf8");

put(folder, {
  "src/services/calc.ts": calcSource.replace("/gen/index.js", "/gen/index.ts"),
  "server.ts": `import { cors, etag, httpRequest, requestId, requestLog } from "goats/http";
    import { createServer } from "./gen/server.ts";
    import { createServer as createLab } from "./lab/server.ts";
    import { createServer as createFlows } from "./flows/server.ts";
    import { calc } from "./src/services/calc.ts";
    const notes = {
      add: () => Promise.reject(new Error("broken on purpose")),
      save: (note) => note,
      login: () => ({ session: "a", theme: "b" }),
      act: (ctx) => httpRequest(ctx).remoteAddress ?? null,
      show() {},
      me() {},
    };
    const flows = {
      async *count() {
        yield* [1, 2, 3];
      },
      upload: async ({ file }) => file.name + ": " + (await file.text()),
      double: (value) => 2 * value,
    };
    export const server = createServer({ services: { calc } })
      .use(requestId(), requestLog(), cors(), etag())
      .mount("/flows", createFlows({ services: { flows } }))
      .mount("/lab", createLab({ services: { notes }, auth: { session() {} } }));`,
  "bun.ts": `import { server } from "./server.ts";
    console.log("serving on", Bun.serve({ hostname: "127.0.0.1", port: 0, fetch: server.fetch }).url.origin);`,
  "deno.ts": `import { server } from "./server.ts";
    const onListen = ({ port }) => console.log("serving on http://127.0.0.1:" + port);
    Deno.serve({ hostname: "127.0.0.1", port: 0, onListen }, server.fetch);`,
});

async function serveWith(command: readonly string[], env: Record<string, string> = {}) {
  const { until } = start(folder, command, { NO_COLOR: "1", ...offline, ...env });
  const [, url] = await until(/serving on (\S+)\n/);
  return { url, logged: until, address: "127.0.0.1" };
}

const hosts = {
  Bun: () => serveWith([installed("bun/bin/bun.exe"), "--no-install", "bun.ts"]),
  Deno: () =>
    serveWith([installed("deno/deno"), "run", "--cached-only", "--no-lock", "--allow-net=127.0.0.1", "deno.ts"], {
      DENO_DIR: join(folder, "deno-cache"),
    }),
  async workerd() {
    const { Miniflare } = createRequire(installed("miniflare"))("miniflare");
    const entry = `import { server } from "./server.ts"; export default { fetch: server.fetch };`;
    let output = "";
    const miniflare = new Miniflare({
      modules: true,
      script: await bundle(entry, folder, { conditions: ["workerd", "worker"] }),
      compatibilityDate: "2025-01-01",
      host: "127.0.0.1",
      port: 0,
      cf: false,
      handleRuntimeStdio: (...streams) => streams.forEach((stream) => stream.on("data", (text) => (output += text))),
    });
    onTestFinished(() => miniflare.dispose());
    const logged = (pattern: RegExp) => expect.poll(() => output, { timeout: 60_000 }).toMatch(pattern);
    return { url: (await miniflare.ready).origin, logged, address: null };
  },
};

test.each(Object.entries(hosts))("the adder answers on %s", async (_, startHost) => {
  const { url, logged, address } = await startHost();
  const { calc } = gen.createClient({ url, retries: 0 });
  expect(await calc.add({ left: 1, right: 2 })).toBe(3);
  await expect(calc.divide({ left: 1, right: 0 })).rejects.toBeInstanceOf(gen.exports.DivisionByZeroError);

  const answer = async (path: string, init?: RequestInit) => {
    const response = await fetch(url + path, init);
    return [response.status, await response.json()];
  };
  expect(await answer("/add/1/x")).toMatchObject([400, { name: "invalid_field_type" }]);
  expect(await answer("/nowhere")).toMatchObject([404, { name: "route_not_found" }]);
  const { headers } = await fetch(`${url}/add/1/2`, { method: "HEAD" });
  expect((await fetch(`${url}/add/1/2`, { headers: { "if-none-match": headers.get("etag")! } })).status).toBe(304);

  const gzip = { "content-encoding": "gzip" };
  expect(await answer("/lab/notes", post({ title: "é😀" }))).toEqual([201, { title: "é😀", stars: 1 }]);
  expect(await answer("/lab/notes", post(gzipSync('{"title":"a"}'), gzip))).toEqual([201, { title: "a", stars: 1 }]);
  expect(await answer("/lab/notes", post("{}", gzip))).toMatchObject([400, { name: "decode_payload" }]);
  expect(await answer("/lab/notes", post(gzipSync(" ".repeat(2 ** 21)), gzip))).toMatchObject([413, {}]);
  expect(await answer("/lab/notes", post(new Uint8Array([34, 0xff, 34])))).toMatchObject([
    400,
    { name: "decode_payload" },
  ]);
  expect((await fetch(`${url}/lab/login`, { method: "POST" })).headers.getSetCookie()).toHaveLength(2);
  expect(await answer("/lab/act")).toEqual([200, address]);

  const client = flows.createClient({ url: `${url}/flows` }).flows;
  expect(await Readable.from(client.count()).toArray()).toEqual([1, 2, 3]);
  expect(await client.upload({ file: new File(["text"], "é.txt") })).toBe("é.txt: text");
  for (const revision of [currentRevision, "2025-11-25"]) {
    const agent = mcpOf({ fetch }, {}, revision, `${url}/flows/mcp`);
    expect((await agent.call("flows_double", { input: 2 })).result.structuredContent).toEqual({ result: 4 });
  }

  expect(await answer("/lab/add/1/2")).toMatchObject([500, { name: "fault" }]);
  await logged(/"level":"error".*broken on purpose/);
});

test.each([
  ["Bun", "content-length: 100\r\n\r\n{"],
  ["Deno", "content-length: 100\r\n\r\n{"],
  ["Deno", "transfer-encoding: chunked\r\n\r\n1\r\n{\r\n"],
] as const)("on %s, a caller who leaves within a body is no fault: %#", async (host, rest) => {
  const { url, logged } = await hosts[host]();
  const { socket, until } = rawSocket(url!);
  socket.write(`GET /add/1/2 HTTP/1.1\r\nhost: a\r\n\r\n`);
  await until(/\r\n\r\n.+/);
  socket.end(`POST /lab/notes HTTP/1.1\r\nhost: a\r\n${rest}`);
  expect((await logged(/^.*"POST".*$/m))[0]).toContain('"status":499');
});

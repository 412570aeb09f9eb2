// What the generator and the commands make of `idempotencyKey`. test/runtime/idempotency/ calls the servers.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { byteStream } from "goats/dsl";
import { expect, test } from "vitest";
import * as z from "zod";
import { callsDocument } from "../../codegen/emit/json-schema/calls.js";
import { importDocument } from "../../codegen/import/import.js";
import { generate } from "../../codegen/index.js";
import { resolve } from "../../codegen/resolve/resolve.js";
import { jsonRpcCall } from "../../codegen/transports/jsonrpc/openrpc.js";
import { toolsOf } from "../../codegen/transports/mcp/tools.js";
import { mockOf } from "../cli/mock/mock-of.js";
import { design, gen } from "../runtime/idempotency/shop.js";
import { freshFolder } from "../support/build.js";
import { compile } from "../support/compile.js";
import { put } from "../support/project.js";
import { sdkOf } from "../support/sdk.js";
import { diffOfDesigns, diffOfDocuments, verdicts } from "./diff/changes.js";
import { documentOf, opened, roundTrip } from "./import/round-trip.js";
import { modelOf, withMethod } from "./resolve/designs.js";
import { example, lostLines } from "./scaffold/run-example.js";

const key = z.string();

test.each<[string, object]>([
  [
    '"key" in the header Idempotency-Key',
    { payload: { key }, http: { route: "POST /", headers: { key: "idempotency-KEY" } } },
  ],
  [
    "Idempotent-Replayed",
    { result: { key }, http: { route: "POST /", response: { headers: { key: "Idempotent-Replayed" } } } },
  ],
  ['a field "idempotency_key"', { payload: { idempotency_key: key }, mcp: true, summary: "Pays." }],
  ["is a record", { payload: z.record(key, key), mcp: true, summary: "Pays." }],
  ["a stream", { streamingResult: key }],
  ["a byte stream in the payload", { payload: byteStream() }],
  ["in the result", { result: z.file() }],
  [
    "paginate",
    {
      payload: { key: key.optional() },
      result: { key, all: z.array(key) },
      paginate: { cursor: "key", next: "key", items: "all" },
    },
  ],
])("a key does not go with %s", (text, options) => {
  const { diagnostics } = resolve(withMethod({ idempotencyKey: "optional", ...options }));
  expect(diagnostics).toMatchObject([{ code: "conflicting-options", message: expect.stringContaining(text) }]);
});

test("a design without keys has nothing of them", async () => {
  const { files } = await generate(withMethod({ payload: { key }, jsonrpc: true }));
  expect(files.filter(({ contents }) => /idempoten|keyed/i.test(contents))).toEqual([]);
});

test("the documents have the key, its errors and the mark of a replay, and come back through import", async () => {
  const { paths } = gen.openapi;
  expect(paths["/must"].post.parameters).toMatchObject([{ name: "Idempotency-Key", in: "header", required: true }]);
  expect(paths["/bare"].post.parameters[0].required).toBeUndefined();
  expect(Object.keys(paths["/bare"].post.responses).join()).toBe("204,400,401,403,409,422,500,503");
  expect(paths["/bare"].post.responses[204].headers).toHaveProperty("Idempotent-Replayed");
  const { methods } = JSON.parse(readFileSync(join(gen.dir, "openrpc.json"), "utf8"));
  expect(methods.slice(0, 3).map((each) => each["x-goats-idempotency-key"])).toEqual([
    "optional",
    "required",
    undefined,
  ]);

  const { changes, source } = await roundTrip(documentOf(gen));
  expect(changes).toEqual([]);
  expect(source).toContain('idempotencyKey: "required"');
  expect(source).not.toMatch(/Idempoten/);
});

test("import keeps another tool's header as a field, and notes the option", () => {
  const post = { parameters: [{ name: "Idempotency-Key", in: "header", schema: { type: "string" } }], responses: {} };
  const { files, ...report } = importDocument(opened({ paths: { "/a": { post } } }), { split: false });
  expect(files[0]!.contents).toContain('"Idempotency-Key"');
  expect(JSON.stringify(report)).toContain("the option idempotencyKey");
});

test.each([
  ["optional", ["input"], false],
  ["required", ["input", "idempotency_key"], true],
])("a tool takes a key that is %s as an argument", (idempotencyKey, required, idempotentHint) => {
  const tools = toolsOf(modelOf(withMethod({ payload: key, idempotencyKey, mcp: true, summary: "Pays." })));
  const inputSchema = { properties: { input: {}, idempotency_key: { type: "string", maxLength: 255 } }, required };
  expect(tools).toMatchObject([{ definition: { inputSchema, annotations: { idempotentHint } } }]);
});

test.each([
  [undefined, "optional", "safe"],
  ["required", "optional", "safe"],
  [undefined, "required", "breaking"],
  ["optional", "required", "breaking"],
  ["optional", undefined, "breaking"],
])("diff: from %s to %s is %s", (before, after, level) => {
  const [old, now] = [before, after].map((idempotencyKey) => withMethod({ idempotencyKey, jsonrpc: true }));
  const calls = (side: unknown) => callsDocument(modelOf(side), [jsonRpcCall]);
  for (const changes of [diffOfDesigns(old, now), diffOfDocuments(calls(old), calls(now))])
    expect(verdicts(changes)).toBe(`${level} idempotency-key-changed`);
});

test("the mock replays, and asks for a key that is required", async () => {
  const { call } = await mockOf(design);
  const post = (path: string, headers = {}) => call(path, headers, { method: "POST" });
  expect((await post("/must")).headers.get("goa-error")).toBe("idempotency_key_missing");
  for (const mark of [null, "true"])
    expect((await post("/login", { "idempotency-key": "k" })).headers.get("idempotent-replayed")).toBe(mark);
});

test("example gives a new or an older project the option, and all of it compiles", async () => {
  const source = (option: string) => `import { api, bearer, method, service } from "goats/dsl";
    import * as z from "zod";
    const jwt = bearer("jwt", { principal: { user: z.string() } });
    const methods = { buy: method({ security: [jwt], ${option} http: "POST /" }), look: method({ http: "GET /" }) };
    export default api("shop", { services: [service("shop", { methods })] });`;
  const keyed = { "design.ts": source('idempotencyKey: "optional",') };
  const [fresh, older] = [put(await freshFolder(), keyed), put(await freshFolder(), { "design.ts": source("") })];
  const main = (folder: string) => readFileSync(join(folder, "src/main.ts"), "utf8");
  await example(older);
  const before = main(older);
  put(older, keyed);
  for (const folder of [fresh, older, older]) {
    expect(await example(folder)).toBe("");
    expect(main(folder).match(/store: memoryStore\(\)/g)).toHaveLength(1);
  }
  expect(lostLines(before, main(older))).toEqual([]);

  put(fresh, {
    "types.ts": `import { memoryStore, postgresStore } from "goats/idempotency";
      import { createClient } from "./gen/client.js";
      import { createServer, type CreateServerOptions } from "./gen/server.js";
      declare const app: Pick<CreateServerOptions, "services" | "auth">;
      declare const db: import("@electric-sql/pglite").PGlite;
      createServer({ ...app, idempotency: { store: postgresStore(db), scope: (ctx) => ctx.auth.jwt.user } });
      // @ts-expect-error: a scope is required
      createServer({ ...app, idempotency: { store: memoryStore() } });
      // @ts-expect-error: so is the option
      createServer(app);
      void createClient().shop.buy({ idempotencyKey: "k" });
      // @ts-expect-error: the server would ignore it
      void createClient().shop.look({ idempotencyKey: "k" });`,
  });
  put(gen.project, {
    "queries.ts": `import { MutationObserver, QueryClient } from "@tanstack/query-core";
      import { createClient } from "./gen/client.js";
      import { createQueries } from "./gen/query.js";
      const buy = new MutationObserver(new QueryClient(), createQueries(createClient()).shop.buy.mutationOptions());
      export const n: number = (await buy.mutate({ item: "tea" })).n;
      // @ts-expect-error: the payload keeps its type
      void buy.mutate({ item: 1 });
      // @ts-expect-error: so does the result
      export const text: string = (await buy.mutate({})).n;`,
  });
  expect(await compile([fresh, older, gen.project, join((await sdkOf(design)).dir, "src")])).toEqual([]);
});

// Other people's JSON-RPC clients and OpenRPC tools, on the cellar.
import { randomBytes } from "node:crypto";
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { promisify } from "node:util";
import { noopLogger } from "goats/log";
import { serve } from "goats/node";
import { afterAll, expect, test } from "vitest";
import { signToken } from "../../examples/cellar/src/auth.js";
import { createCellar } from "../../examples/cellar/src/server.js";
import { installTools } from "./support/tools.js";

const installed = await installTools("openrpc");
const load = createRequire(installed("."));
const key = randomBytes(32);
const running = await serve(createCellar(key, noopLogger()), { port: 0, host: "127.0.0.1", signals: [] });
afterAll(() => running.close());

const url = `${running.url}/rpc/storage`;
const headers = { authorization: `Bearer ${await signToken(key, "owner", ["read", "write"])}` };
const documentText = readFileSync(new URL("../../examples/cellar/gen/openrpc.json", import.meta.url), "utf8");
const bottle = { name: "Barolo", vintage: 2016 };
const absent = { id: "00000000-0000-4000-8000-000000000000" };

const jayson = load("jayson").Client.http({
  host: "127.0.0.1",
  port: new URL(url).port,
  path: "/rpc/storage",
  headers,
});
const request = promisify((method, params, done) => jayson.request(method, params, done));

test("jayson makes calls, batches and notifications", async () => {
  const { id } = (await request("add", { bottle })).result.bottle;
  const before = (await request("count", [])).result;
  const batch = [
    jayson.request("show", { id, view: "tiny" }),
    jayson.request("remove", { id }, null),
    jayson.request("count", []),
    jayson.request("show", absent),
  ];
  expect(await promisify((done) => jayson.request(batch, (error, all) => done(error, all)))()).toMatchObject([
    { id: batch[0].id, result: { view: "tiny", body: { id, name: "Barolo" } } },
    { result: before - 1 },
    { error: { code: -32004, data: { name: "not_found", body: { meta: absent } } } },
  ]);
});

test("@open-rpc/client-js gets results and errors", async () => {
  const { Client, HTTPTransport, RequestManager } = await import(installed("@open-rpc/client-js/dist/index.js"));
  const client = new Client(new RequestManager([new HTTPTransport(url, { headers })]));
  expect(await client.request({ method: "add", params: { bottle } })).toMatchObject({ bottle });
  expect(await client.request({ method: "count" })).toBeGreaterThan(0);
  await expect(client.request({ method: "show", params: { id: "7" } })).rejects.toMatchObject({ code: -32602 });
});

test("the document is valid OpenRPC", async () => {
  const { validateOpenRPCDocument, parseOpenRPCDocument } = load("@open-rpc/schema-utils-js");
  expect(validateOpenRPCDocument(JSON.parse(documentText))).toBe(true);
  expect((await parseOpenRPCDocument(JSON.parse(documentText))).methods).toHaveLength(5);
});

test("@open-rpc/test-coverage passes on every method", async () => {
  // The tool's Ajv is strict, and throws at any `format` or extension. Each format here has its `pattern` beside it.
  const copy = JSON.parse(documentText, (name, value) => (/^(format$|x-)/.test(name) ? undefined : value));
  // It calls the document's server, so that must be ours. Its meta-schema ends at 1.2.6.
  Object.assign(copy, { openrpc: "1.2.6", servers: [{ name: "test", url }] });
  for (const param of copy.methods.flatMap(({ examples }) => examples[0].params)) {
    if (param.name === "id") param.value = (await request("add", { bottle })).result.bottle.id;
  }
  const { parseOpenRPCDocument } = createRequire(installed("@open-rpc/test-coverage/"))("@open-rpc/schema-utils-js");
  const calls = await load("@open-rpc/test-coverage").default({
    openrpcDocument: await parseOpenRPCDocument(copy),
    reporters: [{ onBegin() {}, onTestBegin() {}, onTestEnd() {}, onEnd() {} }],
    // Its own transport cannot send a token.
    async transport(target: string, method: string, params: unknown) {
      const body = JSON.stringify({ jsonrpc: "2.0", id: 1, method, params });
      return (
        await fetch(target, { method: "POST", body, headers: { ...headers, "content-type": "application/json" } })
      ).json();
    },
  });
  expect(calls.map(({ methodName, valid, reason }) => [methodName, valid, reason])).toEqual(
    ["list", "show", "add", "remove", "count"].map((name) => [name, true, undefined]),
  );
});

// Shared params and an interceptor's errors, from the design to every caller.
import { copyFile, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { attempt } from "goats/client";
import { recordingLogger } from "goats/log";
import { serve } from "goats/node";
import { testContext } from "goats/testing";
import { contextKey } from "goats";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import * as z from "zod";
import { mockOf } from "../cli/mock/mock-of.js";
import { diffOfDesigns } from "../codegen/diff/changes.js";
import { withMethod } from "../codegen/resolve/designs.js";
import { example } from "../codegen/scaffold/run-example.js";
import { echoing, run } from "../end-to-end/running.js";
import { build, freshFolder } from "../support/build.js";
import { compile } from "../support/compile.js";
import { everywhere, transports } from "./transports.js";

const gen = await build(`
import { api, bearer, error, interceptor, method, service } from "goats/dsl";
import * as z from "zod";

const NewInvoice = z.strictObject({ total: z.int().min(1) }).meta({ id: "NewInvoice" });
const Patch = z.object({ note: z.string().optional() }).refine((patch) => Object.keys(patch).length > 0, "change something");
const result = { org: z.string(), region: z.string().optional(), total: z.int().optional(), note: z.string().optional() };
const quota = interceptor("quota", { errors: [error("over_quota", { status: 429 })] });
const tenant = interceptor("tenant", { writePayload: { org: z.string() } });

const invoices = service("invoices", {
  params: { org: z.string().min(2) },
  http: { path: "/orgs/{org}/invoices" },
  jsonrpc: true,
  interceptors: [quota],
  methods: {
    count: method({ result, http: "GET /count", skipInterceptors: [quota] }),
    add: method({ payload: NewInvoice, result, http: "POST /" }),
    patch: method({ payload: Patch, result, http: "PATCH /" }),
    guess: method({ result, clientInterceptors: [tenant], http: "GET /guess" }),
    audit: method({ result, security: [bearer("jwt", { principal: { user: z.string() } })], http: "GET /audit" }),
    recount: method({ result }),
    feed: method({ streamingResult: result, http: "GET /feed", jsonrpc: false }),
    talk: method({ streamingPayload: z.int(), streamingResult: result, http: "GET /talk", jsonrpc: false }),
    scan: method({ payload: { photo: z.file() }, result, http: "POST /scan", jsonrpc: false }),
    list: method({
      payload: { cursor: z.string().optional() },
      result: { items: z.array(z.string()), next: z.string().optional() },
      paginate: { cursor: "cursor", next: "next", items: "items" },
      http: "GET /",
    }),
  },
});
const bank = service("bank", {
  ...${JSON.stringify(everywhere)},
  params: { shard: z.int().min(1), org: z.string() },
  http: { path: "/bank", headers: { shard: "X-Shard" } },
  methods: { pay: method({ summary: "Pay.", payload: NewInvoice, result: { ...result, shard: z.int() }, http: "POST /pay" }) },
});
export default api("billing", {
  params: { region: z.enum(["eu", "us"]).optional() },
  http: { headers: { region: "X-Region" } },
  services: [invoices, bank],
});
`);

const services = {
  invoices: {
    ...echoing("count", "add", "patch", "guess", "audit", "recount", "scan"),
    async *feed(payload) {
      yield payload;
    },
    async *talk(payload, totals) {
      for await (const total of totals) yield { ...payload, total };
    },
    list: ({ org, cursor }) => ({ items: [`${org} ${cursor ?? 1}`], next: cursor ? undefined : "2" }),
  },
  bank: echoing("pay"),
};
const quota = (call, next) => (call.ctx.header("x-over") ? Promise.reject(new gen.exports.OverQuotaError()) : next());
const interceptors = { tenant: (_call, next) => next({ org: "guessed" }) };
const auth = { jwt: () => ({ principal: { user: "u" } }) };
const { server, url, send } = await run(gen, services, { interceptors: { quota }, auth }, { interceptors });
const { createJsonRpcClient } = await gen.load("jsonrpc.ts");

describe.each(transports)("over $name", ({ call }) => {
  const pay = (payload: object, headers = {}) => call(server, "pay", { org: "acme", total: 5, ...payload }, headers);

  test("a param is a field, and one that is mapped to a header stays there", async () => {
    const { result } = await pay({}, { "x-shard": "7", "x-region": "eu" });
    expect(result).toEqual({ org: "acme", total: 5, shard: 7, region: "eu" });
  });

  test("a header's problem names the header", async () => {
    const { error } = await pay({}, { "x-shard": "0" });
    expect(error?.body.issues).toMatchObject([
      { in: "header", path: ["X-Shard"], field: ["shard"], name: "invalid_range" },
    ]);
    expect((await pay({})).error?.body.message).toContain("header.X-Shard is missing");
  });
});

test("a JSON-RPC call's params cannot stand in for a header", async () => {
  const post = async (params: object, headers: Record<string, string>) =>
    (await send("POST /rpc/invoices", { jsonrpc: "2.0", id: 1, method: "count", params }, headers)).json;
  expect((await post({ org: "acme", region: "us" }, { "x-region": "eu" })).result.region).toBe("eu");
  expect((await post({ org: "acme", region: "us" }, {})).error.message).toBe(
    "params.region belongs in the header X-Region",
  );
});

describe.each([
  ["HTTP", gen.createClient],
  ["JSON-RPC", createJsonRpcClient],
])("the %s client", (_name, create) => {
  const client = create({ url, interceptors, retries: 0, params: { org: "acme", region: "eu", shard: 3 } });

  test("fills its params, unless the call gives its own", async () => {
    expect(await client.invoices.count()).toEqual({ org: "acme", region: "eu" });
    expect(await client.invoices.add({ total: 2, org: "other", region: undefined })).toEqual({
      org: "other",
      region: "eu",
      total: 2,
    });
    expect(await client.bank.pay({ total: 2 })).toMatchObject({ org: "acme", shard: 3 });
    const items = [];
    for await (const item of client.invoices.list.all()) items.push(item);
    expect(items).toEqual(["acme 1", "acme 2"]);
  });

  test("throws before sending where nothing gives a required one", async () => {
    const fetch = vi.fn(server.fetch);
    const bare = create({ fetch, interceptors });
    const message = "invoices.count: org is missing: give it in the payload, or in the client's params";
    await expect(bare.invoices.count()).rejects.toMatchObject({ kind: "request", message });
    await expect(bare.bank.pay({ org: "acme", total: 1 })).rejects.toThrow("shard is missing");
    expect(fetch).not.toHaveBeenCalled();
    expect(await bare.invoices.guess()).toEqual({ org: "guessed" });
    expect(await bare.bank.pay({ org: "acme", total: 1 }, { headers: { "x-shard": "4" } })).toMatchObject({ shard: 4 });
  });

  test("a refinement of the payload does not see the params", async () => {
    await expect(client.invoices.patch({})).rejects.toThrow("change something");
    await expect(client.invoices.patch({ note: "n", org: "x" })).rejects.toMatchObject({ name: "invalid_length" });
    expect(await client.invoices.patch({ note: "n" })).toEqual({ org: "acme", region: "eu", note: "n" });
  });

  test("an interceptor's error is a designed error of the methods that it runs on", async () => {
    const { error } = await attempt(client.invoices.add({ total: 1 }, { headers: { "x-over": "1" } }));
    expect(error).toBeInstanceOf(gen.exports.OverQuotaError);
  });
});

test("the gRPC client fills its params, as fields and as metadata", async () => {
  const alone = gen.createServer({ services, interceptors: { quota }, auth, log: recordingLogger() });
  const running = await serve(alone, { port: 0, host: "127.0.0.1", grpc: { port: 0 }, signals: [] });
  onTestFinished(() => running.close());
  const { createGrpcClient } = await gen.load("grpc.ts");
  const params = { org: "acme", region: "eu", shard: 3 };
  expect(await createGrpcClient({ url: running.grpcUrl, params }).bank.pay({ total: 2 })).toEqual({
    ...params,
    total: 2,
  });
  await expect(createGrpcClient({ url: running.grpcUrl }).bank.pay({ total: 2 })).rejects.toThrow("shard is missing");
});

test("streams, uploads and links have the client's params too", async () => {
  const params = { org: "acme", region: "us" };
  const { invoices } = gen.createClient({ url, interceptors, params });
  const totals = (async function* () {
    yield 7;
  })();
  const messages = [];
  for (const stream of [invoices.feed(), invoices.talk({}, totals)]) {
    for await (const message of stream) messages.push(message);
  }
  expect(messages).toEqual([params, { ...params, total: 7 }]);
  expect(await invoices.scan({ photo: new File(["x"], "a.png") })).toEqual(params);
  expect(invoices.count.url()).toBe(`${url}/orgs/acme/invoices/count`);
});

test("the mock checks the params, and throws an interceptor's error when asked", async () => {
  const { call } = await mockOf(gen.design);
  const status = async (path: string, headers = {}) => (await call(path, headers)).status;
  expect(await status("/orgs/acme/invoices/count", { "x-region": "eu" })).toBe(200);
  expect(await status("/orgs/acme/invoices/count", { "x-region": "mars" })).toBe(400);
  expect(await status("/orgs/acme/invoices", { "goats-mock-error": "over_quota" })).toBe(429);
});

test("moving a field from each payload into params changes nothing for callers", () => {
  const [org, total, http] = [z.string(), z.int(), { path: "/{org}" }];
  const repeated = withMethod({ payload: { org, total }, http: "POST /" }, { http });
  const shared = withMethod({ payload: { total }, http: "POST /" }, { http, params: { org } });
  expect(diffOfDesigns(repeated, shared)).toEqual([]);
});

describe("the CLI", () => {
  async function cli(words: string, env = {}, client = {}) {
    let text = "";
    const output = { write: (chunk: string) => (text += chunk) };
    const options = { env: { BILLING_URL: url, ...env }, stdout: output, stderr: output, client };
    return { code: await gen.runCli(words.split(" "), options), text };
  }
  const orgOf = async (...args: Parameters<typeof cli>) => JSON.parse((await cli(...args)).text).org;

  test("takes a flag, then --payload, then the environment, then the program's params", async () => {
    const [env, client] = [{ BILLING_ORG: "env" }, { params: { org: "program" } }];
    expect(await orgOf('invoices count --org flag --payload {"org":"doc"}', env, client)).toBe("flag");
    expect(await orgOf('invoices count --payload {"org":"doc"}', env, client)).toBe("doc");
    expect(await orgOf('invoices add --payload {"total":1}', env, client)).toBe("env");
    expect(await orgOf("invoices count", { BILLING_ORG: "" }, client)).toBe("program");
    const { text } = await cli("invoices recount", { ...env, BILLING_REGION: "us" });
    expect(JSON.parse(text)).toEqual({ org: "env", region: "us" });
  });

  test("names the variable in help and in errors", async () => {
    expect((await cli("invoices count --help")).text).toMatch(/env:\s+BILLING_ORG/);
    expect(await cli("invoices count")).toMatchObject({ code: 2, text: expect.stringContaining("set BILLING_ORG") });
    const { text } = await cli("bank pay --total 1 --org acme", { BILLING_SHARD: "many" });
    expect(text).toContain("BILLING_SHARD must be an integer");
  });
});

test("the documents place the params, and keep the payload's named type", () => {
  const { post } = gen.openapi.paths["/orgs/{org}/invoices"];
  expect(post.parameters.map((each) => `${each.in} ${each.name}`)).toEqual(["path org", "header X-Region"]);
  expect(post.requestBody.content["application/json"].schema).toEqual({ $ref: "#/components/schemas/NewInvoice" });
  expect(Object.keys(gen.openapi.components.schemas.NewInvoice.properties)).toEqual(["total"]);
  expect(post.responses).toHaveProperty("429");
  expect(gen.openapi.paths["/orgs/{org}/invoices/count"].get.responses).not.toHaveProperty("429");

  const { methods } = JSON.parse(gen.files.find(({ path }) => path === "openrpc.json")!.contents);
  const add = methods.find(({ name }) => name === "add");
  expect(add.params.map(({ name }) => name)).toEqual(["org", "total"]);
  expect(add["x-goats-headers"]).toMatchObject([{ name: "X-Region", required: false }]);
});

test("a service gets the params, a caller may leave them out, and tests and stubs compile", async () => {
  const source = `
    import { testContext } from "goats/testing";
    import { createClient } from "./client.js";
    import type { InvoicesService, NewInvoice } from "./index.js";
    const interceptors = { tenant: () => { throw new Error(); } };
    const client = createClient({ interceptors, params: { org: "acme", shard: 1 } });
    const invoice: NewInvoice = { total: 1 };
    await Promise.all([client.invoices.add(invoice), client.invoices.count(), client.invoices.count({ org: "b" })]);
    // @ts-expect-error
    createClient({ interceptors, params: { region: "mars" } });
    declare const invoices: InvoicesService;
    await invoices.add({ org: "acme", total: 1 }, testContext());
    // @ts-expect-error
    await invoices.add({ total: 1 }, testContext());
    await invoices.audit({ org: "acme" }, testContext({ auth: { jwt: { user: "u" } } }));
    // @ts-expect-error
    await invoices.audit({ org: "acme" }, testContext());
    // @ts-expect-error
    await invoices.audit({ org: "acme" }, testContext({ auth: { jwt: { user: 1 } } }));`;
  await writeFile(join(gen.dir, "use.ts"), source);
  const stubs = await freshFolder();
  await copyFile(join(gen.project, "design.ts"), join(stubs, "design.ts"));
  expect(await example(stubs)).toBe("");
  expect(await compile([gen.dir, join(stubs, "src")])).toEqual([]);
});

test("testContext has all that a method can use", async () => {
  const [log, caller, Tenant] = [recordingLogger(), new AbortController(), contextKey<string>("tenant")];
  const ctx = testContext({ auth: { key: 1 }, headers: { "X-A": "b" }, log, signal: caller.signal, requestId: "r1" });
  expect(() => ctx.require(Tenant)).toThrow('no "tenant"');
  ctx.set(Tenant, "acme");
  ctx.log.info("hello");
  expect([ctx.auth, ctx.header?.("x-a"), ctx.get(Tenant), ctx.signal.aborted]).toEqual([
    { key: 1 },
    "b",
    "acme",
    false,
  ]);
  expect(JSON.stringify(log.entries)).toMatch(/hello.*r1|r1.*hello/);
  caller.abort("left");
  expect(ctx.signal.reason).toBe("left");

  const slow = testContext();
  slow.abortAfter(1);
  await vi.waitFor(() => expect(slow.signal.reason).toMatchObject({ name: "TimeoutError" }));
});

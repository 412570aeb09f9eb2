import { attempt, callInfo, ClientError, withResponse } from "goats/client";
import { api, apiKey, basic, bearer, bytes, error, interceptor, method, service, views } from "goats/dsl";
import { ServiceError } from "goats";
import { noopLogger } from "goats/log";
import { serve } from "goats/node";
import { afterAll, beforeEach, describe, expect, test, vi } from "vitest";
import * as z from "zod";
import { runIn, shell } from "../../command/run.js";
import { build, generateInto, writeFiles } from "../../support/build.js";
import { compile } from "../../support/compile.js";
import { collect, hang, json, scripted, standard, text, thrownBy, type Step } from "../client/servers.js";

const echoing = (type, more = {}) => method({ payload: type, result: type, ...more });
const errors = [
  error("not_found", { status: 404, jsonrpc: -32004, meta: { at: z.date() } }),
  error("busy", { status: 429, body: { queue: z.int(), wait: z.int() }, headers: { wait: "X-Wait" } }),
  error("gone", { status: 410, body: null }),
];
const echoes = {
  object: echoing({ id: z.int().min(1), at: z.date().optional() }),
  tuple: echoing(z.tuple([z.date(), z.bigint()])),
  list: echoing(z.array(z.int())),
  scalar: echoing(z.string().nullable(), { jsonrpc: { name: "text/echo" } }),
  raw: echoing(bytes(), { http: "POST /raw" }),
  stamped: echoing(
    { stamp: z.string() },
    { clientInterceptors: [interceptor("stamp", { writePayload: { stamp: z.string() } })] },
  ),
};
const acts = {
  act: method({ errors }),
  safe: method({ idempotent: true, errors }),
  get: method({ http: "GET /get" }),
  keyed: method({
    payload: { key: z.string().optional() },
    idempotent: true,
    http: { route: "POST /keyed", headers: { key: "Idempotency-Key" } },
  }),
  secret: method({ security: [bearer("jwt"), basic("login"), apiKey("key", { query: "key" })] }),
  viewed: method({ result: views({ default: { a: z.date(), b: z.int() }, tiny: { a: z.date() } }) }),
  pages: method({
    payload: { cursor: z.string().optional() },
    result: { items: z.array(z.int()), next: z.string().optional() },
    paginate: { cursor: "cursor", next: "next", items: "items" },
  }),
  plain: method({ http: "GET /plain", jsonrpc: false }),
};
const gen = await build(api("lab", { services: [service("lab", { jsonrpc: true, methods: { ...echoes, ...acts } })] }));
const { createJsonRpcClient, NotFoundError, BusyError, GoneError } = await gen.load("jsonrpc.ts");

const run = vi.fn();
const accepting = (good: unknown) => (given) => (JSON.stringify(given) === JSON.stringify(good) ? {} : undefined);
const server = gen.createServer({
  services: {
    lab: {
      ...Object.fromEntries(Object.keys(echoes).map((name) => [name, (payload) => payload])),
      ...Object.fromEntries(Object.keys(acts).map((name) => [name, run])),
    },
  },
  auth: { jwt: accepting("good-token"), key: accepting("k 1"), login: accepting({ username: "a", password: "b" }) },
  log: noopLogger(),
});
const running = await serve(server, { port: 0, host: "127.0.0.1", signals: [] });
afterAll(() => running.close());
beforeEach(() => void run.mockReset());

const interceptors = { stamp: (call, next) => next({ stamp: call.method }) };
const client = (options = {}) => createJsonRpcClient({ url: running.url, interceptors, ...options }).lab;
const at = new Date("2030-01-31T09:30:00Z");
const unavailable = () => new ServiceError("unavailable", "later", { temporary: true });

test.each([
  ["object", { id: 1, at }],
  ["tuple", [at, 9007199254740993n]],
  ["list", [5]],
  ["list", []],
  ["scalar", "text"],
  ["scalar", null],
  ["raw", new Uint8Array([0, 255])],
])("%s comes back as it went", async (name, value) => {
  expect(await client()[name](value)).toEqual(value);
});

test("has views, pages, interceptors and responses, and only the methods on JSON-RPC", async () => {
  run.mockReturnValueOnce({ view: "tiny", value: { a: at } });
  expect(await client().viewed()).toEqual({ view: "tiny", value: { a: at } });
  run.mockReturnValueOnce({ items: [1], next: "b" }).mockReturnValueOnce({ items: [2] });
  expect(await collect(client().pages.all())).toEqual([1, 2]);
  expect(await client().stamped({})).toEqual({ stamp: "stamped" });
  const { value, status, headers } = await withResponse(client().act());
  expect([value, status, headers.get("content-type")]).toEqual([undefined, 200, "application/json"]);
  expect(client().act.url()).toBe(`${running.url}/rpc/lab`);
  expect(client().plain).toBeUndefined();
});

test("says so where the url holds the JSON-RPC path already", async () => {
  expect(await thrownBy(client({ url: `${running.url}/rpc/lab` }).act())).toMatchObject({
    kind: "response",
    status: 404,
    message: expect.stringContaining("adds /rpc/lab to its url"),
  });
});

test("tells a custom fetch which call it sends", async () => {
  const fetch = vi.fn((request) => server.fetch(request));
  await client({ fetch }).scalar("a");
  expect(callInfo(fetch.mock.calls[0]![0])).toMatchObject({ service: "lab", method: "scalar", route: "/rpc/lab" });
});

describe.each([
  ["with the server's headers", (response) => response],
  [
    "without goats-status",
    (response) =>
      new Response(response.body, { headers: [...response.headers].filter(([name]) => !/^goa/.test(name)) }),
  ],
])("errors %s", (_, change) => {
  const lab = client({ fetch: async (request) => change(await server.fetch(request)) });

  test.each([
    [new NotFoundError("no such", { meta: { at } }), { status: 404, message: "no such", meta: { at } }],
    [new BusyError({ queue: 3, wait: 7 }), { status: 429, body: { queue: 3, wait: 7 } }],
    [new GoneError("left"), { status: 410, message: "left" }],
  ])("$name is its class", async (thrown, facts) => {
    run.mockRejectedValue(thrown);
    const { error } = await attempt(lab.act());
    expect(error).toBeInstanceOf(thrown.constructor);
    expect(error).toMatchObject(facts);
  });

  test("others are a ServiceError", async () => {
    expect(await thrownBy(lab.object({ id: 0 }))).toMatchObject({ status: 400, issues: [{ path: ["id"] }] });
    run.mockRejectedValueOnce(new Error("private")).mockRejectedValueOnce(unavailable());
    expect(await thrownBy(lab.act())).toMatchObject({ name: "fault", status: 500, fault: true });
    expect(await thrownBy(lab.act())).toMatchObject({ name: "unavailable", status: 503, temporary: true });
  });
});

test.each([
  ["act", 1],
  ["safe", 2],
  ["get", 2],
])("%s is tried %i times", async (name, tries) => {
  run.mockRejectedValue(unavailable());
  await thrownBy(client({ retries: 1 })[name]());
  expect(run).toHaveBeenCalledTimes(tries);
});

test("a Retry-After past the time-out ends the retries", async () => {
  run.mockRejectedValue(new ServiceError("slow_down", "", { status: 429, headers: { "retry-after": "60" } }));
  expect(await thrownBy(client().safe())).toMatchObject({ status: 429, headers: { "retry-after": "60" } });
  expect(run).toHaveBeenCalledTimes(1);
});

test("every try has one idempotency key, in its field", async () => {
  run.mockRejectedValueOnce(unavailable());
  await client().keyed();
  await client().keyed({ key: "mine" });
  await client().keyed({}, { headers: { "Idempotency-Key": "header" } });
  const [first, ...rest] = run.mock.calls.map(([{ key }]) => key);
  expect(first).toMatch(/^[\da-f-]{36}$/);
  expect(rest).toEqual([first, "mine", "header"]);
});

test("sends credentials where their scheme says, and renews one after a 401", async () => {
  await client({ credentials: { key: "k 1" } }).secret();
  await client({ credentials: { login: { username: "a", password: "b" } } }).secret();
  const tokens = ["stale-token", "good-token"];
  await client({ credentials: { jwt: Object.assign(() => tokens.shift(), { refused: () => true }) } }).secret();
  expect(run).toHaveBeenCalledTimes(3);
  expect(await thrownBy(client().secret())).toMatchObject({ status: 401 });
});

const rpc =
  (member: object, status = 200): Step =>
  (response, seen) =>
    json(status, { jsonrpc: "2.0", id: JSON.parse(seen.body).id, ...member })(response, seen);
const misfit = (message: RegExp) => [ClientError, { kind: "response", message: expect.stringMatching(message) }];

test.each([
  ["a page", text(200, "<html>"), ...misfit(/not a JSON-RPC response/)],
  ["plain JSON", json(200, { id: 1 }), ...misfit(/not a JSON-RPC response/)],
  ["no result", rpc({}), ...misfit(/not a JSON-RPC response/)],
  ["a malformed error", rpc({ error: "no" }), ...misfit(/not a JSON-RPC response/)],
  ["another id", rpc({ id: "other", result: { id: 1 } }), ...misfit(/another request/)],
  ["a result with the id null", rpc({ id: null, result: { id: 1 } }), ...misfit(/another request/)],
  ["a wrong result", rpc({ result: { id: "1" } }), ...misfit(/result\.id is not/)],
  ["a proxy's page", text(502, "Bad Gateway"), ClientError, { status: 502, text: "Bad Gateway" }],
  ["middleware's error", json(429, standard("rate_limited")), ServiceError, { name: "rate_limited", status: 429 }],
  ["a parse error", rpc({ id: null, error: { code: -32700, message: "?" } }), ServiceError, { status: 400 }],
  ["an error on a 503", rpc({ error: { code: 1, message: "m" } }, 503), ServiceError, { status: 503, message: "m" }],
  ["silence", hang, ClientError, { kind: "timeout" }],
])("%s is reported", async (_, step, kind, facts) => {
  const { url } = await scripted(step as Step);
  const thrown = await thrownBy(client({ url, timeout: step === hang ? 50 : undefined }).object({ id: 1 }));
  expect(thrown).toBeInstanceOf(kind);
  expect(thrown).toMatchObject(facts);
});

test("compiles, with the signatures of the HTTP client", async () => {
  const contents = `import { createClient } from "./client.js";
    import { createJsonRpcClient, type JsonRpcClient } from "./jsonrpc.js";
    import { runCli } from "./cli.js";
    const client: JsonRpcClient = createJsonRpcClient({ interceptors: { stamp: (_, next) => next({ stamp: "" }) } });
    export const keyed: ReturnType<typeof createClient>["lab"]["keyed"] = client.lab.keyed;
    export const id: number = (await client.lab.object({ id: 1 })).id;
    // @ts-expect-error It is not on JSON-RPC.
    void client.lab.plain;
    await runCli([], { client: { credentials: { jwt: "token" } } });`;
  await writeFiles(gen.dir, [{ path: "use.ts", contents }]);
  expect(await compile(gen.dir)).toEqual([]);
});

test("only a design that needs the client has it", async () => {
  const filesOf = async (jsonrpc: boolean) => {
    const methods = { get: method({ http: "GET /" }) };
    return (await generateInto(api("lab", { services: [service("lab", { jsonrpc, methods })] }))).files;
  };
  expect(JSON.stringify(await filesOf(false))).not.toMatch(/json-?rpc/i);
  expect((await filesOf(true)).find(({ path }) => path === "cli.ts")?.contents).not.toMatch(/jsonrpc/i);
});

describe("the CLI", () => {
  const cli = (command: string) => runIn(gen, `${command} --url ${running.url}`);

  test("calls a method with no route by JSON-RPC, and others by HTTP", async () => {
    const { code, stdout, stderr } = await cli("lab object --id 3 -v");
    expect([code, JSON.parse(stdout)]).toEqual([0, { id: 3 }]);
    expect(stderr).toMatch(/> POST .*\/rpc\/lab\n.*"params":\{"id":3\}.*< 200 .*"result"/s);
    expect((await cli("lab get -v")).stderr).toMatch(/> GET .*\/get\n/);
    run.mockReturnValueOnce({ items: [1], next: "b" }).mockReturnValueOnce({ items: [2] });
    expect(JSON.parse((await cli("lab pages --all")).stdout)).toEqual([1, 2]);
    expect((await cli("lab scalar --help")).stdout).toContain("Calls text/echo by JSON-RPC at /rpc/lab.");
  });

  test("reports errors, with their flags and exit codes", async () => {
    expect(await cli("lab object --id 0")).toMatchObject({ code: 1, stderr: expect.stringContaining("--id must") });
    expect(await cli("lab object")).toMatchObject({ code: 2 });
    expect(await cli("lab secret")).toMatchObject({ code: 1, stderr: expect.stringContaining("LAB_JWT") });
    const { url } = await scripted((response) => response.destroy());
    expect(await runIn(gen, `lab act --url ${url}`)).toMatchObject({ code: 3 });
  });

  test("--dry-run prints a command that makes the call", async () => {
    const { stdout } = await shell((await cli("lab scalar --value hi --dry-run")).stdout);
    expect(JSON.parse(stdout)).toMatchObject({ jsonrpc: "2.0", result: "hi" });
  });
});

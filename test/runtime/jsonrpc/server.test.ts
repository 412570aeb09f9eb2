import { once } from "node:events";
import express from "express";
import { api, bearer, bytes, error, method, service, views } from "goats/dsl";
import { cors, timeout } from "goats/http";
import { noopLogger } from "goats/log";
import { serve, toNodeHandler } from "goats/node";
import { expect, onTestFinished, test, vi } from "vitest";
import * as z from "zod";
import { build } from "../../support/build.js";
import { gate, post } from "../../support/lab.js";

const echoing = (type, more = {}) => method({ payload: type, result: type, ...more });
const Busy = error("busy", {
  status: 429,
  jsonrpc: -32029,
  body: { queue: z.int(), wait: z.int() },
  headers: { wait: "X-Wait" },
});
const echoes = {
  object: echoing({ id: z.int(), key: z.string().optional() }, { http: { route: "GET /{id}/a", headers: ["key"] } }),
  optional: echoing({ id: z.int().default(0) }),
  tuple: echoing(z.tuple([z.date(), z.bigint()])),
  list: echoing(z.array(z.int())),
  scalar: echoing(z.string().nullable(), { jsonrpc: { name: "text/echo" } }),
  either: echoing(z.union([z.int(), z.array(z.int())])),
  raw: echoing(bytes(), { http: "POST /raw" }),
  secret: echoing(z.string(), { security: [bearer("jwt")] }),
};
const others = {
  act: method({ errors: [Busy, error("gone", { body: null })] }),
  viewed: method({ result: views({ default: { a: z.int(), b: z.int() }, tiny: { a: z.int() } }) }),
  plain: method({ http: "GET /plain", jsonrpc: false }),
};
const gen = await build(
  api("lab", { services: [service("lab", { jsonrpc: true, methods: { ...echoes, ...others } })] }),
);

function lab(act: (ctx) => unknown = () => undefined, options = {}) {
  const run = vi.fn(act);
  const server = gen.createServer({
    services: {
      lab: {
        ...Object.fromEntries(Object.keys(echoes).map((name) => [name, (payload) => payload])),
        act: run,
        plain: run,
        viewed: () => ({ view: "tiny", value: { a: 1, b: 2 } }),
      },
    },
    auth: { jwt: () => ({}) },
    log: noopLogger(),
    ...options,
  });
  const send = (body: unknown, headers = {}) => server.fetch("/rpc/lab", post(body, headers));
  return { server, run, send, answer: async (body: unknown) => (await send(body)).json() };
}

const call = (method: string, params?: unknown, id: unknown = 1) => ({ jsonrpc: "2.0", id, method, params });
const notify = (method: string) => ({ jsonrpc: "2.0", method });
const pair = ["2030-01-31T09:30:00.000Z", "9007199254740993"];

test.each([
  ["object", { id: 1, key: "k", other: 1 }, { id: 1, key: "k" }],
  ["lab.optional", undefined, { id: 0 }],
  ["optional", [], { id: 0 }],
  ["optional", null, { id: 0 }],
  ["tuple", pair, pair],
  ["list", undefined, []],
  ["text/echo", ["a"], "a"],
  ["text/echo", [null], null],
  ["either", [5], 5],
  ["either", [[5]], [5]],
  ["raw", ["AAH/"], "AAH/"],
  ["act", undefined, null],
  ["viewed", [], { view: "tiny", body: { a: 1 } }],
])("%s with %j gives %j", async (name, params, result) => {
  expect(await lab().answer(call(name, params))).toEqual({ jsonrpc: "2.0", id: 1, result });
});

test.each([
  ["", -32700, null, "not valid JSON"],
  ['{"jsonrpc":"2.0","id":1,', -32700, null, "ends too soon"],
  [new Uint8Array([0xff]), -32700, null, "UTF-8"],
  ["[".repeat(500_000), -32700, null, "128 levels deep (limits.depth)"],
  ["1", -32600, null, "must be an object"],
  [[], -32600, null, "must have a call"],
  [Array(101).fill(call("act")), -32600, null, "at most 100 calls (limits.batch)"],
  [{ id: 1, method: "act" }, -32600, 1, '"2.0"'],
  [{ jsonrpc: "2.0", method: 1 }, -32600, null, "method must be"],
  [call("act", "text"), -32600, 1, "params must be"],
  [call("act", [], {}), -32600, null, "id must be"],
  ...["plain", "scalar", "toString", "__proto__", "rpc.discover"].map((name) => [call(name), -32601, 1, name]),
  [call("object", [1]), -32602, 1, "params must be an object"],
  [call("object", { id: "1" }), -32602, 1, "params.id must be an integer"],
  [call("text/echo"), -32602, 1, "params[0] is missing"],
  [call("text/echo", ["a", "b"]), -32602, 1, "an array of one value"],
  [call("text/echo", { value: "a" }), -32602, 1, "an array of one value"],
])("a mistake gets its standard error (case %#)", async (body, code, id, text) => {
  const { send, run } = lab();
  const response = await send(body);
  expect([response.status, await response.json()]).toEqual([
    200,
    {
      jsonrpc: "2.0",
      id,
      error: {
        code,
        message: expect.stringContaining(text as string),
        data: { name: expect.any(String), body: expect.any(Object) },
      },
    },
  ]);
  expect(run).not.toHaveBeenCalled();
});

test("server.routes has each method's JSON-RPC path", () => {
  const { routes } = lab().server;
  const pathsOf = (name: string) =>
    routes.filter(({ method }) => method === name).map(({ verb, path }) => [verb, path]);
  expect(pathsOf("act")).toEqual([["POST", "/rpc/lab"]]);
  expect(pathsOf("raw")).toEqual([
    ["POST", "/raw"],
    ["POST", "/rpc/lab"],
  ]);
  expect(pathsOf("plain")).toEqual([["GET", "/plain"]]);
});

test("HTTP refuses what holds no call to answer", async () => {
  const { send, server } = lab(undefined, { limits: { bodyBytes: 60 } });
  expect((await send(call("text/echo", ["a".repeat(60)]))).status).toBe(413);
  expect((await send(call("act"), { "content-type": "text/plain" })).status).toBe(415);
  expect((await server.fetch("/rpc/lab")).status).toBe(405);
});

test.each(['"1"', "1", "null", "-1.50", "9007199254740993", "1e400"])(
  "the id %s is repeated as it was written",
  async (id) => {
    const request = `{"params":{"id":3,"key":"\\",\\"id\\":4"},"jsonrpc":"2.0","method":"act", "\\u0069d" : ${id}}`;
    const response = `{"jsonrpc":"2.0","id":${id},"result":null}`;
    expect(await (await lab().send(request)).text()).toBe(response);
    expect(await (await lab().send(`[${JSON.stringify(notify("act"))},${request},${request}]`)).text()).toBe(
      `[${response},${response}]`,
    );
  },
);

test("notifications run, and get no answer even where they fail", async () => {
  const { send, run } = lab(() => Promise.reject(new Error("broken")));
  for (const body of [notify("act"), [notify("act"), notify("none")]]) {
    const response = await send(body);
    expect([response.status, await response.text()]).toEqual([204, ""]);
  }
  expect(run).toHaveBeenCalledTimes(2);
});

test("a batch runs one call at a time, and authorizes each by itself", async () => {
  const steps: string[] = [];
  const { send } = lab(async () => {
    steps.push("start");
    await new Promise(setImmediate);
    steps.push("end");
  });
  const response = await send([
    call("act", [], "a"),
    call("secret", ["x"], "b"),
    7,
    notify("act"),
    call("list", [1], "c"),
  ]);
  expect(await response.json()).toMatchObject([
    { id: "a", result: null },
    { id: "b", error: { code: -32000, data: { name: "unauthorized" } } },
    { id: null, error: { code: -32600 } },
    { id: "c", result: [1] },
  ]);
  expect([response.headers.get("goats-status"), response.headers.get("www-authenticate")]).toEqual([null, null]);
  expect(steps).toEqual(["start", "end", "start", "end"]);
});

test("calls after limits.batchBytes do not run", async () => {
  const { answer, run } = lab(undefined, { limits: { batchBytes: 150 } });
  const answers = await answer([call("act"), call("text/echo", ["é".repeat(40)]), call("act"), notify("act")]);
  expect(answers.map(({ error }) => error?.data.name)).toEqual([undefined, undefined, "batch_too_large"]);
  expect(run).toHaveBeenCalledTimes(2);
});

test("a batch stops at the request's deadline", async () => {
  const { open, opened } = gate();
  const { server, send, run } = lab(() => opened);
  server.use(timeout(10));
  expect((await send([call("act"), call("act")])).status).toBe(504);
  open();
  await new Promise(setImmediate);
  expect(run).toHaveBeenCalledTimes(1);
});

test("a batch stops when its caller leaves", async () => {
  const caller = new AbortController();
  const { open, opened } = gate();
  const { server, run } = lab(({ signal }) => (caller.abort(), once(signal, "abort").then(open)));
  const running = await serve(server, { port: 0, signals: [] });
  onTestFinished(() => running.close());
  await expect(
    fetch(`${running.url}/rpc/lab`, { ...post([call("act"), call("act")]), signal: caller.signal }),
  ).rejects.toThrow();
  await opened;
  await new Promise(setImmediate);
  expect(run).toHaveBeenCalledTimes(1);
});

test("a lone error has its code, its status and its headers, which pages may read", async () => {
  const { server, send } = lab(() => Promise.reject(new gen.exports.BusyError({ queue: 3, wait: 7 }, "for the log")));
  server.use(cors());
  const response = await send(call("act"));
  expect((await response.json()).error).toEqual({
    code: -32029,
    message: "busy",
    data: { name: "busy", body: { queue: 3 } },
  });
  expect(Object.fromEntries(response.headers)).toMatchObject({
    "goats-status": "429",
    "x-wait": "7",
    "content-type": "application/json",
  });
  expect(response.headers.get("access-control-expose-headers")!.split(", ")).toEqual(
    expect.arrayContaining(["goats-status", "x-wait"]),
  );
  expect((await send(call("secret", ["x"]))).headers.get("www-authenticate")).toMatch(/^Bearer/);
});

test.each([
  [new gen.exports.GoneError("all gone"), { code: -32000, message: "all gone", data: { name: "gone", body: null } }],
  [new Error("private"), { code: -32603, data: { name: "fault" } }],
])("an error with no code of its own (case %#)", async (thrown, expected) => {
  const { error } = await lab(() => Promise.reject(thrown)).answer(call("act"));
  expect(error).toMatchObject(expected);
  expect(JSON.stringify(error)).not.toContain("private");
});

test("takes a body that Express has parsed", async () => {
  const host = express().use(express.json()).use(toNodeHandler(lab().server)).listen(0, "127.0.0.1");
  onTestFinished(() => void host.close());
  await once(host, "listening");
  const response = await fetch(`http://127.0.0.1:${host.address().port}/rpc/lab`, post([call("list", [1])]));
  expect(await response.json()).toEqual([{ jsonrpc: "2.0", id: 1, result: [1] }]);
});

test("a design without JSON-RPC has none of its code", async () => {
  const { files } = await build(
    api("plain", { services: [service("s", { methods: { m: method({ http: "GET /" }) } })] }),
  );
  expect(files.filter(({ path, contents }) => /json-?rpc|openrpc/i.test(path + contents))).toEqual([]);
});

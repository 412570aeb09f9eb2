// The generated JSON-RPC client, on another library's server.
import { once } from "node:events";
import { createRequire } from "node:module";
import { api, error, method, service } from "goats/dsl";
import { afterAll, expect, test } from "vitest";
import * as z from "zod";
import { build } from "../support/build.js";
import { installTools } from "./support/tools.js";

const jayson = createRequire((await installTools("openrpc"))("."))("jayson");
const server = new jayson.Server({
  add: ([a, b], done) => done(null, a + b),
  greet: ({ name }, done) => done(null, { text: `Hello, ${name}` }),
  ping: (_, done) => done(null, null),
  find: (_, done) => done({ code: 404, message: "no such bottle", data: { id: 7 } }),
  fail: (_, done) => done({ code: 1, message: "out of order" }),
}).http();
await once(server.listen(0, "127.0.0.1"), "listening");
afterAll(() => server.close());

const methods = {
  add: method({ payload: z.tuple([z.int(), z.int()]), result: z.int() }),
  greet: method({ payload: { name: z.string() }, result: { text: z.string() } }),
  ping: method({}),
  find: method({ errors: [error("not_found", { status: 404, jsonrpc: 404, meta: { id: z.int() } })] }),
  fail: method({}),
  absent: method({}),
};
const gen = await build(api("calc", { services: [service("calc", { jsonrpc: true, methods })] }));
const { createJsonRpcClient, NotFoundError } = await gen.load("jsonrpc.ts");
const { calc } = createJsonRpcClient({ url: `http://127.0.0.1:${server.address().port}` });

test("calls a jayson server", async () => {
  expect(await calc.add([2, 3])).toBe(5);
  expect(await calc.greet({ name: "Zoë" })).toEqual({ text: "Hello, Zoë" });
  expect(await calc.ping()).toBeUndefined();
});

test("reads its errors by their codes", async () => {
  await expect(calc.find()).rejects.toBeInstanceOf(NotFoundError);
  await expect(calc.find()).rejects.toMatchObject({ status: 404, message: "no such bottle", meta: { id: 7 } });
  await expect(calc.fail()).rejects.toMatchObject({ name: "server_error", status: 400, message: "out of order" });
  await expect(calc.absent()).rejects.toMatchObject({ name: "method_not_found", status: 404 });
});

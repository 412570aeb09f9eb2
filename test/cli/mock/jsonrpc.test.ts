import { api, bearer, error, method, service, views } from "goats/dsl";
import { expect, test } from "vitest";
import * as z from "zod";
import { mockOf } from "./mock-of.js";

const show = method({
  payload: { id: z.uuid() },
  result: views({ default: { id: z.uuid(), year: z.int() }, tiny: { id: z.uuid() } }),
  errors: [error("gone", { jsonrpc: -32004, meta: { id: z.string() } })],
  security: [bearer("jwt")],
});
const mock = await mockOf(
  api("shop", { services: [service("things", { jsonrpc: { path: "/docs" }, methods: { show } })] }),
);

async function call(headers = {}, params: object = { id: crypto.randomUUID() }) {
  const body = JSON.stringify({ jsonrpc: "2.0", id: 1, method: "show", params });
  return (
    await mock.call("/docs", { "content-type": "application/json", ...headers }, { method: "POST", body })
  ).json();
}

test("a method with no route answers over JSON-RPC, as the headers choose", async () => {
  expect([mock.jsonRpcPaths, mock.docsPath]).toEqual([["/docs"], "/docs2"]);
  expect((await call()).result).toEqual({
    view: "default",
    body: { id: expect.any(String), year: expect.any(Number) },
  });
  expect((await call({ "goats-mock-view": "tiny" })).result.view).toBe("tiny");
  expect((await call({ "goats-mock-error": "gone" })).error.code).toBe(-32004);
  expect((await call({}, {})).error.code).toBe(-32602);
  expect((await call({ authorization: "" })).error.data.name).toBe("unauthorized");
});

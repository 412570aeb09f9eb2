import { api, bearer, error, method, service } from "goats/dsl";
import { expect, test } from "vitest";
import * as z from "zod";
import { mcpOf } from "../../support/mcp.js";
import { mockOf } from "./mock-of.js";

const show = method({
  summary: "Show a thing",
  payload: { id: z.int() },
  result: { id: z.int(), name: z.string() },
  errors: [error("gone")],
  security: [bearer("jwt")],
});
const mock = await mockOf(
  api("shop", { mcp: { path: "/docs" }, services: [service("things", { mcp: true, methods: { show } })] }),
);
const agent = (headers = {}) => mcpOf(mock.server, { authorization: "Bearer any", ...headers }, undefined, "/docs");

test("a tool answers with example data, as the headers choose", async () => {
  expect(mock.docsPath).toBe("/docs2");
  expect((await agent().list()).result.tools).toMatchObject([{ name: "things_show" }]);
  expect((await agent().call("things_show", { id: 7 })).result.structuredContent).toEqual({
    id: expect.any(Number),
    name: expect.any(String),
  });
  expect((await agent({ "goats-mock-error": "gone" }).call("things_show", { id: 7 })).result.content[0].text).toMatch(
    /^gone/,
  );
  expect((await agent({ authorization: "" }).list()).status).toBe(401);
});

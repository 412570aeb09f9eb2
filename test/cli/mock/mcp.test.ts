import { cpSync, readdirSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { api, bearer, error, method, service } from "goats/dsl";
import { expect, test } from "vitest";
import * as z from "zod";
import { root } from "../../support/build.js";
import { mcpOf } from "../../support/mcp.js";
import { project, start } from "../../support/project.js";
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

test("gen and mock name the SDK where it is not installed", async () => {
  const folder = project({
    "design.ts": `import { api, method, service } from "goats/dsl";
      export default api("a", { services: [service("s", { methods: { m: method({ summary: "A", mcp: true }) } })] });`,
  });
  for (const path of ["package.json", "dist"])
    cpSync(join(root, path), join(folder, "node_modules/goats", path), { recursive: true });
  for (const name of readdirSync(join(root, "node_modules")).filter((each) => each !== "@modelcontextprotocol")) {
    symlinkSync(join(root, "node_modules", name), join(folder, "node_modules", name));
  }
  const run = (...args: string[]) =>
    start(folder, [process.execPath, "node_modules/goats/dist/cli/main.js", ...args]).ended;
  const stderr = expect.stringMatching(/^\w+: The design uses MCP, which needs @modelcontextprotocol\/server\. Run: /);
  expect([await run("gen"), await run("mock", "--port", "0")]).toMatchObject([
    { code: 0, stderr },
    { code: 1, stderr },
  ]);
});

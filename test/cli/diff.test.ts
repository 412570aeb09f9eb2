import { execFileSync } from "node:child_process";
import { mkdirSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { goats, project, put, smallDesign } from "../support/project.js";

const git = (cwd: string, ...args: string[]) =>
  execFileSync(
    "git",
    ["-c", "user.name=test", "-c", "user.email=test@example.com", "-c", "commit.gpgSign=false", ...args],
    { cwd, encoding: "utf8", stdio: "pipe" },
  );

function committed(files: Record<string, string>) {
  const folder = project({ ".gitignore": "node_modules\n", ...files });
  git(folder, "init");
  git(folder, "add", ".");
  git(folder, "commit", "-m", "Start");
  return folder;
}

const document = (...paths: string[]) =>
  `openapi: 3.0.3\npaths:\n${paths.map((path) => `  ${path}: { get: {} }\n`).join("")}`;

test("exit 1 is for a breaking change alone, unless --fail-on says otherwise", async () => {
  const folder = project({ "one.yaml": document("/a"), "two.yaml": document("/a", "/b") });
  expect(await goats(folder, "diff", "two.yaml", "one.yaml")).toEqual({
    code: 1,
    stdout: "Breaking\n  GET /b\n    operation removed\n\n1 change: 1 breaking.\n",
    stderr: "",
  });
  const safe = await goats(folder, "diff", "one.yaml", "two.yaml", "--format", "json");
  expect([safe.code, JSON.parse(safe.stdout)]).toMatchObject([0, { safe: 1, changes: [{ code: "operation-added" }] }]);
  const strict = await goats(folder, "diff", "one.yaml", "two.yaml", "--format", "markdown", "--fail-on", "safe");
  expect([strict.code, strict.stdout]).toEqual([1, expect.stringContaining("| `GET /b` |  | operation added |")]);
});

test("a side may be a design, and the new one is the project's by default", async () => {
  const folder = project({ "design.ts": smallDesign("a"), "old/design.ts": smallDesign("a", "b") });
  expect(await goats(folder, "diff", "old")).toMatchObject({
    code: 1,
    stdout: expect.stringContaining("GET /b\n    operation removed"),
  });
});

test("a git ref gives the design with its imports as they were, and leaves the repository alone", async () => {
  const design = `import { api, method, service } from "goats/dsl";
import * as z from "zod";
import { most } from "./limits.js";
import { least } from "@shop/shared";
import { route } from "installed";
const Size = z.int().min(least).max(most).meta({ id: "Size" });
export default api("a", { services: [service("a", { methods: { get: method({ payload: { size: Size }, http: route }) } })] });`;
  const folder = committed({
    "api/design.ts": design,
    "api/limits.ts": "export const most = 9;",
    "shared/package.json": '{ "name": "@shop/shared", "main": "index.ts" }',
    "shared/index.ts": "export const least = 1;",
    "node_modules/installed/index.js": 'exports.route = "GET /a";',
  });
  mkdirSync(join(folder, "node_modules/@shop"));
  symlinkSync(join(folder, "shared"), join(folder, "node_modules/@shop/shared"), "junction");
  put(folder, { "api/limits.ts": "export const most = 8;", "shared/index.ts": "export const least = 2;" });
  git(folder, "add", "api");
  const status = git(folder, "status", "--porcelain", "--ignored");

  const { code, stdout, stderr } = await goats(join(folder, "api"), "diff", "HEAD");
  expect([code, stderr]).toEqual([1, ""]);
  expect(stdout).toContain("query size: minimum changed from 1 to 2\n    query size: maximum changed from 9 to 8");
  expect(git(folder, "status", "--porcelain", "--ignored")).toBe(status);
});

test("ref:path names a file of a commit, as in git", async () => {
  const folder = committed({ "api/old.yaml": document("/a", "/b") });
  put(folder, { "api/new.yaml": document("/a") });
  for (const old of ["HEAD:api/old.yaml", "HEAD:./old.yaml"]) {
    expect(await goats(join(folder, "api"), "diff", old, "new.yaml")).toMatchObject({ code: 1, stderr: "" });
  }
});

test("a broken reference is told", async () => {
  const folder = project({ "a.yaml": 'openapi: 3.1.0\npaths: { /a: { $ref: "#/nowhere" } }' });
  expect((await goats(folder, "diff", "a.yaml", "a.yaml")).stderr).toContain('"#/nowhere" names nothing');
});

test.each([
  [["nowhere", "a.yaml"], "There is no file nowhere, and no git ref nowhere"],
  [["a.yaml", "nowhere.yaml"], "There is no file nowhere.yaml"],
  [["a.yaml"], "There is no design at"],
  [["HEAD:b.yaml", "a.yaml"], "HEAD has no design or document at b.yaml"],
  [["HEAD:../a.yaml", "a.yaml"], "outside the repository"],
  [["swagger.json", "a.yaml"], "Swagger 2"],
  [["a.yaml", "wrong.ts"], "wrong.ts has 1 error"],
  [["HEAD:wrong.ts", "a.yaml"], "The design at HEAD:wrong.ts does not load"],
])("a failure to compare is exit 2: %j", async (args, message) => {
  const folder = committed({
    "a.yaml": document("/a"),
    "swagger.json": '{ "swagger": "1.2" }',
    "wrong.ts": "export default 1;",
  });
  expect(await goats(folder, "diff", ...args)).toEqual({
    code: 2,
    stdout: "",
    stderr: expect.stringContaining(message),
  });
});

test("two designs are compared on JSON-RPC and MCP too", async () => {
  const design = (name: string) => `import { api, method, service } from "goats/dsl";
    export default api("a", { services: [service("s", { jsonrpc: true, mcp: true, methods: { ${name}: method({}) } })] });`;
  const folder = project({ "design.ts": design("count"), "old/design.ts": design("total") });
  expect(await goats(folder, "diff", "old")).toMatchObject({
    code: 1,
    stdout: expect.stringContaining(
      "Breaking\n  JSON-RPC /rpc/s total\n    method removed\n  MCP /mcp s_total\n    method removed",
    ),
  });
});

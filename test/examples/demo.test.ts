import { cpSync, readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { root } from "../support/build.js";
import { codeBlocks } from "../support/markdown.js";
import { project, start } from "../support/project.js";

test("the demo generates the shop, and calls one method over all four transports", async () => {
  // It runs in a copy, since it would mend a stale gen/ before the drift test could see it.
  const copy = project();
  for (const path of ["package.json", "examples/demo.ts", "examples/shop/design.ts", "examples/shop/src"]) {
    cpSync(join(root, path), join(copy, path), { recursive: true });
  }
  for (const path of ["dist", "node_modules"]) symlinkSync(join(root, path), join(copy, path));
  const { code, stdout, stderr } = await start(copy, [process.execPath, "--import", "tsx", "examples/demo.ts"]).ended;
  expect(code, stderr).toBe(0);
  const steps = stdout.split("\n== ");
  for (const caller of ["HTTP", "JSON-RPC", "gRPC", "MCP", "The CLI"]) {
    expect(steps.find((step) => step.startsWith(`${caller}:`))).toMatch(/Hay['"],\s*"?cents"?: ?450/);
  }
  expect(stdout).toMatch(/files written[^]*400 invalid_range[^]*404 not_found/);
});

test("the README opens with the demo's design", () => {
  const read = (path: string) => readFileSync(join(root, path), "utf8");
  expect(codeBlocks(read("README.md"))[0]?.code).toBe(read("examples/shop/design.ts"));
});

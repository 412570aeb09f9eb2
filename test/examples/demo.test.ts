import { cpSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { root } from "../support/build.js";
import { project, start } from "../support/project.js";

test("the demo generates the cellar, serves it and calls it", async () => {
  // It runs in a copy, since it would mend a stale gen/ before the drift test could see it.
  const copy = project();
  for (const path of ["package.json", "examples/demo.ts", "examples/cellar/design.ts", "examples/cellar/src"]) {
    cpSync(join(root, path), join(copy, path), { recursive: true });
  }
  for (const path of ["dist", "node_modules"]) symlinkSync(join(root, path), join(copy, path));
  const { code, stdout, stderr } = await start(copy, [process.execPath, "--import", "tsx", "examples/demo.ts"]).ended;
  expect(code, stderr).toBe(0);
  expect(stdout).toMatch(/files written[^]*"name": ?"Old Vines"[^]*400 invalid_length[^]*404 not_found/);
});

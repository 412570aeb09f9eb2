import { expect, test } from "vitest";
import { root } from "../support/build.js";
import { compile, usersCompiler } from "../support/compile.js";
import { start } from "../support/project.js";

test("each example's gen/ is what its design generates (if not: npm run generate)", async () => {
  const { code, stdout, stderr } = await start(root, [process.execPath, "examples/generate.js", "--check"]).ended;
  expect(code, stdout + stderr).toBe(0);
  expect(stdout).toMatch(/adder.gen is up to date/);
});

test("every example type-checks", async () => {
  const compilerOptions = { noPropertyAccessFromIndexSignature: false };
  expect(await compile("examples/**/*.ts", { compiler: usersCompiler, compilerOptions })).toEqual([]);
});

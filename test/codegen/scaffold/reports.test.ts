import { chmodSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { project, put, smallDesign, tree } from "../../support/project.js";
import { example, lostLines } from "./run-example.js";

const typeImport = 'import type { AService } from "../gen/index.js";\n';

test("a new service gets its file and its line in main.ts, and a lost one is reported and kept", async () => {
  const folder = project({ "design.ts": smallDesign("a", "gone") });
  await example(folder);
  const before = tree(join(folder, "src"));
  const warnings = await example(put(folder, { "design.ts": smallDesign("a", "b") }));

  const { "main.ts": main, ...others } = tree(join(folder, "src"));
  expect(main).toContain("    gone: createGoneService(),\n    b: createBService(),\n");
  expect(lostLines(before["main.ts"]!, main!)).toEqual([]);
  expect(others).toMatchObject({ "services/gone.ts": before["services/gone.ts"], "services/b.ts": expect.any(String) });
  expect(warnings).toMatch(/services has no gone in the design\n.*main\.ts:\d+/);
  expect(warnings).toMatch(/no longer has GoneService\n.*gone\.ts:\d+/);
});

test.each([
  ["a lost method", "export class A implements AService {\n get() {}\n lost() {}\n private help() {}\n}", "no lost in"],
  ["a body on one line", "export const a: AService = {};", "lacks get"],
  ["a spread of a package's", 'import x from "x";\nexport const a: AService = {\n ...x,\n};', "may lack get"],
  ["a factory with parameters", "export const a = (db): AService => ({ get: db });", "as services.a"],
])("reports %s, and leaves the file as it is", async (_, source, message) => {
  const folder = project({ "design.ts": smallDesign("a"), "src/a.ts": typeImport + source });
  const warnings = await example(folder);
  expect(warnings.match(/^warning.*/gm)).toHaveLength(1);
  expect(warnings).toContain(message);
  expect(tree(folder)["src/a.ts"]).toBe(typeImport + source);
});

test("keeps a file that has the service's name, and starts no service that is served elsewhere", async () => {
  const mine = {
    "services/a.ts": "// mine",
    "main.ts": 'import { createServer } from "../gen/server.js";\ncreateServer({ services: { b: null } });',
    "cli.ts": "",
  };
  const folder = project({ "design.ts": smallDesign("a", "b") });
  put(join(folder, "src"), mine);
  expect(await example(folder)).toContain("services/a.ts exists");
  expect(tree(join(folder, "src"))).toEqual(mine);
});

test.each([
  ["a syntax error", Buffer.from("const a = {"), "has 1 error"],
  ["another encoding", Buffer.from(`${typeImport}// caf\u00e9\nconst a: AService = {\n};`, "latin1"), "as UTF-8"],
  ["UTF-16", Buffer.from("\ufeffconst a = 1;", "utf16le"), "a.ts is saved as UTF-16LE"],
])("writes nothing where a file has %s", async (_, bytes, message) => {
  const folder = project({ "design.ts": smallDesign("a"), "src/a.ts": "" });
  writeFileSync(join(folder, "src/a.ts"), bytes);
  await expect(example(folder)).rejects.toThrow(message);
  expect(tree(join(folder, "src"))).toEqual({ "a.ts": bytes.toString() });
});

test.each(["664", "600", "755"])("a file that gains lines keeps the mode %s", async (mode) => {
  const folder = project({ "design.ts": smallDesign("a"), "src/a.ts": `${typeImport}const a: AService = {\n};` });
  chmodSync(join(folder, "src/a.ts"), mode);
  await example(folder);
  expect(tree(folder)["src/a.ts"]).toContain("async get(");
  expect(statSync(join(folder, "src/a.ts")).mode.toString(8)).toBe(`100${mode}`);
});

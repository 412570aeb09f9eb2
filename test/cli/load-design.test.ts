import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { expect, onTestFinished, test, vi } from "vitest";
import { loadDesign } from "../../cli/load-design.js";
import { resolve } from "../../codegen/resolve/resolve.js";
import { goats, project, smallDesign, tree } from "../support/project.js";

/** What the user reads when the design cannot be used. */
async function complaint(files: Record<string, string>) {
  const printed = vi.spyOn(console, "error").mockImplementation(() => undefined);
  onTestFinished(() => printed.mockRestore());
  const checking = loadDesign(join(project(files), "design.ts")).then(({ design, report }) =>
    report(resolve(design).diagnostics),
  );
  await expect(checking).rejects.toMatchObject({ exitCode: 1 });
  return printed.mock.calls.join("\n");
}

test("each file knows its own place", async () => {
  const folder = project({
    "design.ts": 'import { here } from "./é 1/part.js"; const { url } = import.meta; export default [url, ...here];',
    "é 1/part.ts": "export const here: string[] = [import.meta.url, import.meta.dirname, __filename];",
  });
  const [entry, part] = [join(folder, "design.ts"), join(folder, "é 1/part.ts")];
  const { design } = await loadDesign(entry);
  expect(design).toEqual([pathToFileURL(entry).href, pathToFileURL(part).href, join(folder, "é 1"), part]);
});

test("imports the project's packages, aliases, JSON and CommonJS, and prefers the project's Zod", async () => {
  const folder = project({
    "design.ts": `import zod from "zod"; import { aliased } from "@/a"; import data from "./data.json";
      import old from "./old.cjs"; export default [zod, aliased, data, old, await Promise.resolve(5)];`,
    "node_modules/zod/package.json": '{ "type": "module", "exports": { "import": "./index.js" } }',
    "node_modules/zod/index.js": "export default 1;",
    "tsconfig.json": '{ "compilerOptions": { "paths": { "@/*": ["./lib/*"] } } }',
    "lib/a.ts": "export const aliased: number = 2;",
    "data.json": "3",
    "old.cjs": 'module.exports = require("node:path").basename("a/four").length;',
  });
  expect((await loadDesign(join(folder, "design.ts"))).design).toEqual([1, 2, 3, 4, 5]);
});

test.each([
  ["syntax-error", '\r\nconst é = "é" +;', "part.ts:2:16"],
  ["exception", "type A = 1;\n\nJSON.parse(import.meta.url);", "part.ts:3:6"],
  ["exception", '\ufeffthrow new Error("no");', "part.ts:1:7"],
  ["unresolved-import", '\nimport "not-installed";', "part.ts:2:8"],
])("shows a %s at its line: %j", async (code, source, position) => {
  const text = await complaint({ "design.ts": 'import "./a b/part.js"; export default 1;', "a b/part.ts": source });
  expect(text).toContain(`error[${code}]`);
  expect(text).toContain(`${join("a b", position)}\n`);
  expect(text).toContain(source.replace("\ufeff", "").split(/\r?\n/)[Number(position.split(":")[1]) - 1]);
  expect(text).not.toMatch(/^\s+at /m);
});

// Through the command, since the test runner links modules in a way of its own.
test("shows a name that a package lacks at its import", async () => {
  const folder = project({ "design.ts": 'import {\n  api,\n  apy,\n} from "goats/dsl";\nexport default apy(api);' });
  const { code, stderr } = await goats(folder, "gen");
  expect(code).toBe(1);
  expect(stderr).toMatch(/"goats\/dsl" has no export named apy\n +--> design\.ts:3:3\n/);
  const bare = await goats(project({ "design.ts": 'import { api } from "goats";\nexport default api("a");' }), "gen");
  expect(bare.stderr).toContain('help: A design imports from "goats/dsl"');
});

test.each([
  ["export const design = 1;", "error[no-default-export]"],
  ["throw null;", "null was thrown"],
  ['throw new Error("\\u001b[2J");', "Error: \ufffd[2J"],
])("explains %s", async (source, message) => {
  expect(await complaint({ "design.ts": source })).toContain(message);
});

test("shows both places of a clash, each in its own file", async () => {
  const text = await complaint({
    "design.ts": `import { api, method, service } from "goats/dsl"; import { b } from "./b.js";
      const a = method({ http: "GET /same" });
      export default api("clash", { services: [service("s", { methods: { a, b } })] });`,
    "b.ts": 'import { method } from "goats/dsl";\n\nexport const b = method({ http: "GET /same" });',
  });
  expect(text).toMatch(/design\.ts:2:17.*\n +2 \| +const a = method/);
  expect(text).toMatch(/b\.ts:3:18.*\n +3 \| export const b = method/);
});

test("finds an alias in the projects that tsconfig.json refers to, first in the one that has the file", async () => {
  const aliasTo = (folder: string) => JSON.stringify({ compilerOptions: { paths: { "@/*": [`./${folder}/*`] } } });
  const folder = project({
    "tsconfig.json": '{ "files": [], "references": [{ "path": "./tsconfig.app.json" }, { "path": "tools" },] } // Vite',
    "tsconfig.app.json": '{ "extends": "./base.json", "include": ["src"], "references": [{ "path": "." }] }',
    "base.json": aliasTo("src"),
    "tools/tsconfig.json": '{ "extends": "./base.json", "include": ["../scripts"] }',
    "tools/base.json": aliasTo("lib"),
    "design.ts": 'import a from "@/name.js"; import b from "./scripts/b.js"; export default [a, b];',
    "scripts/b.ts": 'export { default } from "@/name";',
    "src/name.ts": 'export default "app";',
    "tools/lib/name.ts": 'export default "tools";',
  });
  const inputs: string[] = [];
  const { design } = await loadDesign(join(folder, "design.ts"), (path) => inputs.push(path));
  expect(design).toEqual(["app", "tools"]);
  expect(inputs).toContain(join(folder, "tsconfig.app.json"));
});

const inEncodings = {
  "design.ts":
    'import a from "@/a"; import b from "./b.json";\nimport c from "./c.txt"; export default ["é", a, b, c];',
  "a.ts": '\nexport default "é";',
  "b.json": '\n"é"',
  "c.txt": "\né",
  "package.json": "{}",
  "tsconfig.json": '{ "references": [{ "path": "tsconfig.app.json" }] }',
  "tsconfig.app.json": '{ "compilerOptions": { "paths": { "@/*": ["./*"] } } }',
};

function loadWith(path: string, bytes: Buffer) {
  const folder = project(inEncodings);
  writeFileSync(join(folder, path), bytes);
  return loadDesign(join(folder, "design.ts"));
}

test.each(Object.entries(inEncodings))("names the encoding of a %s that is not UTF-8", async (path, text) => {
  const utf16 = (start: string) => Buffer.from(start + text, "utf16le");
  await expect(loadWith(path, utf16("\ufeff"))).rejects.toThrow(`${path} is saved as UTF-16LE. Save it as UTF-8.`);
  await expect(loadWith(path, utf16("").swap16())).rejects.toThrow(`${path} is saved as UTF-16BE.`);
  if (!text.includes("é")) return;
  const latin1 = new RegExp(`Line 2 of .*${path} is not UTF-8: it may be Latin-1`);
  await expect(loadWith(path, Buffer.from(text, "latin1"))).rejects.toThrow(latin1);
});

test.each([
  ["Latin-1 in a comment", Buffer.from('/*! é */ export default [/* é */ "a"]; // é', "latin1"), ["a"]],
  ["U+FFFD in UTF-8", Buffer.from('export default "\ufffd";'), "\ufffd"],
])("reads %s", async (_, bytes, value) => {
  expect((await loadWith("a.ts", bytes)).design).toEqual(["é", value, "é", "\né"]);
});

test("loads design.TS, unless generated code would have to import it", async () => {
  const refined = smallDesign("a").replace("z.int()", "z.int().refine((id) => id > 0)");
  const folder = project({ "design.TS": smallDesign("a"), "refined.TS": refined });
  expect(await goats(folder, "gen", "design.TS")).toMatchObject({ code: 0 });
  expect(tree(folder)).toHaveProperty(["gen/services/a/service.ts"]);
  expect(await goats(folder, "diff", "design.TS", "design.TS")).toMatchObject({ code: 0 });
  expect((await goats(folder, "gen", "refined.TS")).stderr).toContain("Rename it to end in .ts.");
});

test("an import's type overrules the file's extension", async () => {
  const design = 'import text from "./a.json" with { type: "text" }; export default text;';
  const folder = project({ "design.ts": design, "a.json": "[1]" });
  expect((await loadDesign(join(folder, "design.ts"))).design).toBe("[1]");
});

test("a design error inside a schema points at that schema's line, in its own file", async () => {
  const text = await complaint({
    "schemas.ts":
      'import * as z from "zod";\nexport const Bag = z.object({\n  id: z.int(),\n  items: z.set(z.int()).optional(),\n});',
    "design.ts": `import { api, method, service } from "goats/dsl"; import { Bag } from "./schemas.js";
      export default api("a", { services: [service("s", { methods: { m: method({ payload: Bag, http: "POST /" }) } })] });`,
  });
  expect(text).toContain("schemas.ts:4:");
  expect(text).toContain("s.m payload.items");
});

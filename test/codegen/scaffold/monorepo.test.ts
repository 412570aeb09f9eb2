import { mkdirSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { freshFolder, root } from "../../support/build.js";
import { compile } from "../../support/compile.js";
import { project, put, smallDesign, tree } from "../../support/project.js";
import { example } from "./run-example.js";

function monorepo(manifest: object, folder = project(), dependencies: object = { "@acme/api": "workspace:*" }) {
  put(folder, {
    "packages/api/package.json": JSON.stringify({ name: "@acme/api", type: "module", ...manifest }),
    "packages/api/tsconfig.json": '{ "compilerOptions": { "outDir": "dist" } }',
    "packages/api/design.ts": smallDesign("a"),
    "packages/api/src/index.ts": 'export * from "../gen/index.js";\nexport * from "../gen/server.js";\n',
    "apps/server/package.json": JSON.stringify({ type: "module", dependencies }),
  });
  const [api, src] = [join(folder, "packages/api"), join(folder, "apps/server/src")];
  const imports = () =>
    ["services/a.ts", "main.ts", "cli.ts"].flatMap((file) => tree(src)[file]!.match(/(?<=")(@acme|.*?packages)[^"]*/g));
  return { api, src, imports };
}

const files = ["index.js", "server.js", "openapi.json", "cli.js"];
const subpaths = { ".": "./gen/index.ts", "./*": "./gen/*.ts", "./openapi.json": "./gen/openapi.json" };

test.each([
  ["no exports", {}, files.map((file) => `/gen/${file}`)],
  ["a built main", { main: "dist/gen/index.js" }, ["", ...files.slice(1).map((file) => `/dist/gen/${file}`)]],
  ["exports of the source", { exports: subpaths }, ["", "/server", "/openapi.json", "/cli"]],
  ["exports of the build", { exports: { "./*": { import: "./dist/gen/*" } } }, files.map((file) => `/${file}`)],
  [
    "export *",
    { exports: { ".": "./dist/src/index.js", "./*": "./dist/gen/*" } },
    ["", "", "/openapi.json", "/cli.js"],
  ],
])("imports a package with %s by its name, and finds that code again", async (_, manifest, expected) => {
  const { api, src, imports } = monorepo(manifest);
  expect(await example(api, src)).toBe("");
  expect(imports()).toEqual(expected.map((subpath) => `@acme/api${subpath}`));

  expect(await example(put(api, { "design.ts": smallDesign("a", "b") }), src)).toBe("");
  expect(tree(src)["main.ts"]).toContain("b: createBService()");
});

test("such code compiles", async () => {
  const folder = await freshFolder("monorepo-");
  const { api, src } = monorepo({ exports: subpaths }, folder);
  mkdirSync(join(folder, "node_modules/@acme"), { recursive: true });
  symlinkSync(api, join(folder, "node_modules/@acme/api"), "junction");
  symlinkSync(root, join(folder, "node_modules/goats"), "junction");
  await example(api, src);
  expect(await compile(src)).toEqual([]);
});

test("imports by path what the package does not export, and says so", async () => {
  const { api, src, imports } = monorepo({ exports: "./src/index.ts" });
  expect(await example(api, src)).toContain("@acme/api does not export cli.ts, openapi.json");
  const byPath = (file: string) => `../../../packages/api/gen/${file}`;
  expect(imports()).toEqual(["@acme/api", "@acme/api", byPath("openapi.json"), byPath("cli.js")]);
});

test("does not name a package that is no dependency", async () => {
  const { api, src } = monorepo({}, project(), {});
  await example(api, src);
  expect(tree(src)["cli.ts"]).toContain('"../../../packages/api/gen/cli.js"');
});

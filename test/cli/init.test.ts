import { cpSync, readFileSync, symlinkSync } from "node:fs";
import { join, resolve } from "node:path";
import { expect, onTestFinished, test, vi } from "vitest";
import { installerSettings } from "../../cli/init/installers.js";
import { root } from "../support/build.js";
import { codeBlocks } from "../support/markdown.js";
import { goats, project, start, tree } from "../support/project.js";

const manifestOf = (folder: string) => JSON.parse(tree(folder)["package.json"]!);

test("from a checkout, names the project after its folder and depends on the checkout", async () => {
  const folder = project();
  const { stdout } = await goats(folder, "init", "2 Café Menus");
  expect(stdout).toContain(`cd '${join(folder, "2 Café Menus")}'\n  npm install`);
  expect(manifestOf(join(folder, "2 Café Menus"))).toMatchObject({
    name: "cafe-menus",
    type: "module",
    devDependencies: { goats: `file:${resolve(root)}` },
  });
});

test("writes the design of ten lines that the README shows", async () => {
  const folder = project();
  await goats(folder, "init", "hello");
  const shown = codeBlocks(readFileSync(join(root, "README.md"), "utf8")).find(({ title }) => title === "design.ts")!;
  expect(tree(folder)["hello/design.ts"]).toBe(shown.code);
  expect(shown.code.trimEnd().split("\n")).toHaveLength(10);
});

test("adds to a package.json and keeps the user's files", async () => {
  const manifest = { name: "mine", scripts: { dev: "node old.js" }, devDependencies: { goats: "1", zod: "4.6.1" } };
  const mine = { "old.js": "", "tsconfig.json": "{}", "README.md": "Mine" };
  const folder = project({ ...mine, "package.json": JSON.stringify(manifest) });
  expect((await goats(folder, "init")).stdout).toContain("npx goats dev");
  expect(tree(folder)).toMatchObject(mine);
  expect(manifestOf(folder)).toMatchObject({ ...manifest, scripts: { dev: "node old.js", gen: "goats gen" } });
  expect(manifestOf(folder)).not.toHaveProperty("type");
  expect(Object.keys(manifestOf(folder).devDependencies)).toEqual(["@types/node", "tsx", "typescript", "goats", "zod"]);
});

test.each([
  ["design.ts", "exist already: design.ts"],
  ["package.json", "package.json cannot be read as JSON"],
])("writes nothing over the user's %s", async (path, message) => {
  const folder = project({ [path]: "mine" });
  expect(await goats(folder, "init")).toMatchObject({ code: 1, stderr: expect.stringContaining(message) });
  expect(tree(folder)).toEqual({ [path]: "mine" });
});

test("a copy whose tarball has gone puts itself into the project", async () => {
  const host = project({ "package.json": '{ "dependencies": { "goats": "file:gone.tgz" } }' });
  const copy = join(host, "node_modules/goats");
  for (const path of ["dist", "package.json"]) cpSync(join(root, path), join(copy, path), { recursive: true });
  symlinkSync(join(root, "node_modules"), join(copy, "node_modules"));
  await start(host, [process.execPath, join(copy, "dist/cli/main.js"), "init", "app"]).ended;

  const vendored = join(host, "app", manifestOf(join(host, "app")).devDependencies.goats.replace("file:", ""));
  expect(vendored).toContain(join("app", "vendor"));
  expect(manifestOf(vendored)).toMatchObject({ name: "goats" });
  expect(manifestOf(vendored)).not.toHaveProperty("scripts");
});

test.each([
  ["github:acme/goats#v1", "npm/12.0.0", {}, { ".npmrc": "allow-git=root" }],
  ["https://example.com/goats.tgz", "npm/12.0.0", {}, { ".npmrc": "allow-remote=root" }],
  ["file:vendor/goats", "npm/12.0.0", {}, {}],
  ["^0.1.0", "pnpm/12.0.0", {}, { "pnpm-workspace.yaml": "  esbuild: false" }],
  ["^0.1.0", "pnpm/12.0.0", { "pnpm-workspace.yaml": "packages: [app]" }, {}],
])("lets goats be installed from %s by %s, beside %j", (spec, agent, files, expected) => {
  vi.stubEnv("npm_config_user_agent", agent);
  onTestFinished(() => void vi.unstubAllEnvs());
  const settings = Object.entries(installerSettings(join(project(files), "app"), spec));
  expect(settings.map(([file, text]) => [file, text.trimEnd().split("\n").at(-1)])).toEqual(Object.entries(expected));
});

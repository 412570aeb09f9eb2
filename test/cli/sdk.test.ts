import { rmSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { goats, goatsBin, project, put, smallDesign, start, tree } from "../support/project.js";

const config = (more = "") => `export default { sdks: [{\nlanguage: "typescript", name: "@acme/small",\n${more} }] };`;
const versioned = (version: string) => smallDesign("a").replace('"small", {', `$& version: "${version}",`);

test("gen and --check cover an SDK, and leave its hand-written files alone", async () => {
  const packageJson = 'packageJson: { repository: "acme/small", files: ["LICENCE"], scripts: { test: "true" } }';
  const folder = project({ "design.ts": smallDesign("a", "b"), "goats.config.ts": config(packageJson) });
  const sdk = join(folder, "sdk/typescript");
  expect(await goats(folder, "gen")).toMatchObject({ code: 0, stdout: expect.stringContaining("sdk/typescript: ") });
  expect(JSON.parse(tree(sdk)["package.json"]!)).toMatchObject({
    repository: "acme/small",
    files: expect.arrayContaining(["dist", "LICENCE"]),
    scripts: { prepack: "node build.js", test: "true" },
  });

  const mine = { "src/custom.ts": "export const mine = 1;\n", "src/more.ts": "mine", "package-lock.json": "{}" };
  put(sdk, mine);
  expect((await goats(folder, "gen", "--check")).code).toBe(0);
  put(folder, { "design.ts": versioned("v2.1") });
  rmSync(join(sdk, ".gitignore"));
  const { code, stdout } = await goats(folder, "gen", "--check");
  expect(code).toBe(1);
  expect(stdout).toContain("obsolete sdk/typescript/src/gen/services/b/client.ts");
  expect(stdout).toContain("missing  sdk/typescript/.gitignore");

  await goats(folder, "gen");
  expect(tree(sdk)).toMatchObject({ ...mine, "package.json": expect.stringContaining('"version": "2.1.0"') });
  expect(Object.keys(tree(sdk)).filter((path) => path.includes("/b/"))).toEqual([]);
  expect(Object.values(tree(sdk)).join()).not.toMatch(/from "goats|node_modules\/\w/);
});

test("an SDK's build, started from the project's folder, leaves the project's dist alone", async () => {
  const folder = project({ "design.ts": smallDesign("a"), "goats.config.ts": config(), "dist/mine.js": "mine" });
  await goats(folder, "gen");
  // The build cleans up before it compiles, so this compiler need only say where it runs.
  const tsc = "console.log(process.cwd()); process.exit(1);";
  put(join(folder, "sdk/typescript/node_modules/typescript"), { "package.json": "{}", "bin/tsc": tsc });
  const { stdout } = await start(folder, [process.execPath, "sdk/typescript/build.js"]).ended;
  expect(tree(folder)["dist/mine.js"]).toBe("mine");
  expect(stdout).toMatch(/sdk.typescript\n/);
});

test("--watch covers an SDK", async () => {
  const folder = project({ "design.ts": smallDesign("a"), "goats.config.ts": config() });
  const { until } = start(folder, [process.execPath, goatsBin, "gen", "--watch"]);
  await until(/Watching for changes/);
  put(folder, { "design.ts": smallDesign("later") });
  await until(/sdk\/typescript: [^]*Watching for changes/);
  expect(tree(folder)["sdk/typescript/REFERENCE.md"]).toContain("client.later.get");
});

test.each([
  [smallDesign("a"), 'audiences: ["pubic"]', /no audience "pubic"\n +--> \S+:3:13[^]*Did you mean "public"/],
  [versioned("2026-01-05"), "", /"2026-01-05", cannot be a package's[^]*version: "1.2.0"/],
  [smallDesign("a").replace("service(name, {", "$& openapi: false,"), "", /would hold no method/],
  [smallDesign("a"), "packageJson: { a: () => 1 }", /packageJson.a cannot be/],
  [smallDesign("a"), 'out: "."', /in the way[^]*README\.md/],
])("an SDK that cannot be written stops the whole run: %#", async (design, more, message) => {
  const files = { "README.md": "mine", "design.ts": design, "goats.config.ts": config(more) };
  const folder = project(files);
  expect(await goats(folder, "gen")).toMatchObject({ code: 1, stderr: expect.stringMatching(message) });
  expect(tree(folder)).toEqual(files);
});

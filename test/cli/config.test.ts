import { execFileSync } from "node:child_process";
import { existsSync, renameSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test, vi } from "vitest";
import { defaultProject, loadProject } from "../../cli/config/project.js";
import { checkOutputs, writeOutputs } from "../../cli/gen/run.js";
import { goats, goatsBin, project, put, smallDesign, start, tree } from "../support/project.js";

const config = (keys: string) => `import { defineConfig } from "goats/config";
export default defineConfig({
${keys}
});`;
const plugin = (path: string) =>
  `export default { name: "p", generate: ({ files }) => [...files, { path: "${path}", contents: "" }] };`;

test("gen and example follow the config from a folder below it, and a flag wins", async () => {
  const folder = project({
    "package.json": "{}",
    "goats.config.ts": config(
      'design: "api/shop.ts", out: "api/out", importExtension: "ts", plugins: ["p.ts"], emit: { cli: false }',
    ),
    "api/shop.ts": smallDesign("a"),
    "p.ts": plugin("p.txt"),
    "deep/q.ts": plugin("q.txt"),
  });
  const deep = join(folder, "deep");
  expect(await goats(deep, "example")).toMatchObject({ code: 0 });
  const files = tree(folder);
  expect(files["src/main.ts"]).toContain('"../api/out/server.ts"');
  expect(files["api/out/p.txt"]).toBe("");
  expect(Object.keys(files).filter((path) => path.endsWith("cli.ts"))).toEqual([]);
  expect(await goats(deep, "gen", "--check")).toMatchObject({ code: 0 });

  await goats(deep, "gen", "--out", "gen", "--import-extension", "js", "--plugin", "q.ts");
  const flagged = tree(join(deep, "gen"));
  expect(flagged["index.ts"]).toContain('.js"');
  expect(Object.keys(flagged).filter((path) => path.endsWith(".txt"))).toEqual(["q.txt"]);
});

test("an empty config means the defaults, and an SDK's are filled in", async () => {
  const empty = project({ "goats.config.mjs": "export default {};" });
  expect(await loadProject({ design: empty })).toMatchObject({
    ...defaultProject(empty),
    root: process.cwd(),
    configFile: join(empty, "goats.config.mjs"),
  });
  const folder = project({ "goats.config.ts": config('sdks: [{ language: "typescript", name: "@a/b" }]') });
  const out = join(folder, "sdk/typescript");
  expect((await loadProject({ design: folder })).sdks).toEqual([
    {
      language: "typescript",
      name: "@a/b",
      out,
      audiences: ["public"],
      emit: { cli: false, query: false, schemas: false },
    },
  ]);
});

test("every mistake is shown at its line, and nothing is written", async () => {
  const files = {
    "design.ts": smallDesign("a"),
    "goats.config.ts": `\ufeffconst base = { emit: { cli: "no" } };\r
const sdks = [\r
  { language: "go", name: "a" },\r
  { language: "typescript",\r
    version: "1.0" },\r
];\r
export default {\r
  ...base,\r
  "outt": "x",\r
  sdks,\r
} satisfies object;`,
  };
  const folder = project(files);
  const { code, stderr } = await goats(folder, "gen");
  expect(code).toBe(1);
  expect(
    [...stderr.matchAll(/: (.*)\n +--> goats.config.ts:(\S+)\n.*\n.*\n +help: (.*?[.?])(?: |$)/gm)].map((m) =>
      m.slice(1),
    ),
  ).toEqual([
    ["emit.cli cannot be 'no'", "1:24", "Write true or false."],
    ["sdks[0].language cannot be 'go'", "3:5", 'Write one of "typescript", "python".'],
    ["sdks[1].name is missing", "4:3", "Write a string."],
    ["sdks[1].version cannot be '1.0'", "5:5", 'Write a version, such as "1.2.0".'],
    ['the config has no key "outt"', "9:3", 'Did you mean "out"?'],
  ]);
  expect(tree(folder)).toEqual(files);
});

test.each([
  [config('design: "nope.ts"'), /no design at nope\.ts\n +--> goats\.config\.ts:3:1/],
  [config('plugins: [\n"nope"]'), /no plugin nope\n +--> goats\.config\.ts:4:1/],
  [config('get out() { throw new Error("boom"); }'), /Error: boom\n +--> goats\.config\.ts:3:/],
  [config('sdks: [{ language: "typescript", name: "a",\nout: "./gen/" }]'), /same folder as out\n +--> \S+:4:1/],
  ['export default { openapi: "3.0" };', /Write a list, such as \["3\.0", "3\.1"\]\./],
  ['export default { sdks: ["python"] };', /Write an SDK, such as \{ language: "typescript", name: /],
  ["\nexport default () => ({});", /the config cannot be \[Function.*\n +--> goats\.config\.ts:2:1/],
  ["export const out = 1;", /no default export/],
  [Buffer.from("\ufeffexport default {};", "utf16le"), /goats\.config\.ts is saved as UTF-16LE/],
  [Buffer.from(config('out: "gén"'), "latin1"), /Line 3 of goats\.config\.ts is not UTF-8/],
])("a config that cannot be used says why: %#", async (source, message) => {
  const folder = project({ "design.ts": smallDesign("a") });
  writeFileSync(join(folder, "goats.config.ts"), source);
  expect(await goats(folder, "gen")).toMatchObject({ code: 1, stderr: expect.stringMatching(message) });
});

test("--watch follows the config, also one that is written later", async () => {
  const folder = project({ "design.ts": smallDesign("a") });
  const { until } = start(folder, [process.execPath, goatsBin, "gen", "--watch"]);
  await until(/Watching/);
  put(folder, { "goats.config.ts": config('out: "other"') });
  await until(/other: \d+ files written/);
});

test("diff finds the design of a commit by that commit's config, or by today's where it had none", async () => {
  const folder = project({ "api/a.ts": smallDesign("a", "b", "c") });
  const git = (...args: string[]) =>
    execFileSync("git", ["-c", "user.name=t", "-c", "user.email=t@example.com", ...args], { cwd: folder });
  const commit = () => [git("add", "."), git("commit", "-qm", "m")];
  git("init", "-q");
  commit();
  put(folder, { "goats.config.ts": config('design: "api/a.ts"'), "api/a.ts": smallDesign("a", "b") });
  expect(await goats(folder, "diff", "HEAD")).toMatchObject({ code: 1, stdout: expect.stringContaining("GET /c") });
  commit();
  renameSync(join(folder, "api"), join(folder, "moved"));
  put(folder, { "goats.config.ts": config('design: "moved/a.ts"'), "moved/a.ts": smallDesign("a") });
  expect(await goats(folder, "diff", "HEAD")).toMatchObject({ code: 1, stdout: expect.stringContaining("GET /b") });
});

test("import writes the config's design, which mock serves", async () => {
  const paths = { "/x": { get: { operationId: "x", responses: { 204: { description: "" } } } } };
  const folder = project({
    "goats.config.ts": config('design: "api"'),
    "doc.json": JSON.stringify({ openapi: "3.1.0", info: { title: "Shop", version: "1" }, paths }),
  });
  await goats(folder, "import", "doc.json");
  expect(existsSync(join(folder, "api/index.ts"))).toBe(true);
  await start(folder, [process.execPath, goatsBin, "mock", "--port", "0"]).until(/Mock of Shop/);
});

test("of several output folders, none is written unless all can be", async () => {
  vi.spyOn(console, "log").mockReturnValue();
  const folder = project({ "sdk/mine.json": "mine" });
  const output = (name: string, path: string) => ({ folder: join(folder, name), files: [{ path, contents: "{}" }] });
  await expect(writeOutputs([output("gen", "a.json"), output("sdk", "mine.json")])).rejects.toThrow(/in the way/);
  await expect(writeOutputs([output("gen", "b/a.json"), output("gen/b", "a.json")])).rejects.toThrow(/both write/);
  expect(tree(folder)).toEqual({ "sdk/mine.json": "mine" });

  const outputs = [output("gen", "a.json"), output("sdk", "b.json")];
  expect(() => checkOutputs(outputs)).toThrow(/gen and .*sdk are out of date/);
  await writeOutputs(outputs);
  checkOutputs(outputs);
  expect(tree(folder)).toMatchObject({ "gen/a.json": "{}", "sdk/b.json": "{}", "sdk/mine.json": "mine" });
});

import { renameSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { goatsBin, project, put, smallDesign, start, tree } from "../support/project.js";

test("follows every imported file, survives errors, and ends on a signal", async () => {
  const folder = project({
    "design.ts": `import { api } from "goats/dsl"; import { title } from "./parts/title.js";
      globalThis.runs = (globalThis.runs ?? 0) + 1;
      setInterval(() => undefined, 1000);
      export default api("watched", { title, version: String(globalThis.runs), services: [] });`,
    "parts/title.ts": 'export const title = "First";',
  });
  const { child, ended, until } = start(folder, [process.execPath, goatsBin, "gen", "--watch"]);
  const after = async (output: RegExp) => {
    await until(output);
    await until(/Watching for changes/);
    return JSON.parse(tree(join(folder, "gen"))["openapi.json"]!).info;
  };
  expect(await after(/written/)).toMatchObject({ title: "First" });

  put(folder, { "parts/title.ts": "export const title = ;" });
  expect(await after(/error\[syntax-error\]/)).toMatchObject({ title: "First" });

  // Many editors save by renaming a new file over the old.
  put(folder, { draft: 'export { title } from "../later/title.js";' });
  renameSync(join(folder, "draft"), join(folder, "parts/title.ts"));
  await after(/error\[unresolved-import\]/);

  put(folder, { "later/title.ts": 'console.log("stuck"); while (true); export const title = "";' });
  await until(/stuck/);

  // Nothing of an earlier run is still loaded: the count of runs starts again.
  put(folder, { "later/title.ts": 'export const title = "Last";' });
  expect(await after(/written, \d+ unchanged/)).toMatchObject({ title: "Last", version: "1" });

  child.kill("SIGINT");
  expect((await ended).code).toBe(0);
});

test.each([
  ["nothing", "", true],
  ["a timer", "setInterval(() => undefined, 1000);", false],
  ["a global", "globalThis.seen = true;", false],
  ["a variable", 'process.env.SEEN = "1";', false],
  ["a package's state", 'import "counter";', false],
])("keeps its process only if the design leaves nothing behind: %s", async (_, statement, isSame) => {
  const design = (name: string) => `${statement}\nconsole.log("pid", process.pid);\n${smallDesign(name)}`;
  const folder = project({ "design.ts": design("a"), "node_modules/counter/index.js": "" });
  const { until } = start(folder, [process.execPath, goatsBin, "gen", "--watch"]);
  const pid = async () => (await until(/pid (\d+)\n[^]*Watching/))[1];
  const first = await pid();
  put(folder, { "design.ts": design("b") });
  expect((await pid()) === first).toBe(isSame);
  expect(tree(join(folder, "gen"))["openapi.json"]).toContain('"/b"');
});

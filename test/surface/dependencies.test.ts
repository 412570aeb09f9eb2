// What each entry point loads is asked of Node itself, in a process of its own.
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { expect, test } from "vitest";
import { root } from "../support/build.js";
import { entryPoints } from "../support/entry-points.js";
import { goatsBin, project, smallDesign, start, tree } from "../support/project.js";

const spy = {
  "spy.mjs": 'import { register } from "node:module"; register("./hooks.mjs", import.meta.url);',
  "hooks.mjs": `import { appendFileSync } from "node:fs";
    export function load(url, context, next) {
      appendFileSync(new URL("loaded.txt", import.meta.url), url + "\\n");
      return next(url, context);
    }`,
};

/** The packages that a run of Node imports, and goats's own layers. */
async function loadedBy(...args: string[]) {
  const folder = project({ ...spy, "design.ts": smallDesign("a") });
  const { code, stderr } = await start(folder, [process.execPath, "--import", "./spy.mjs", ...args]).ended;
  expect(code, stderr).toBe(0);
  const own = pathToFileURL(join(root, "dist/")).href;
  const loaded = tree(folder)["loaded.txt"]!;
  const names = loaded
    .split("\n")
    .flatMap((url) =>
      url.startsWith(own)
        ? `goats/${url.slice(own.length).split("/")[0]}`
        : (/.*node_modules\/((@[^/]+\/)?[^/]+)/.exec(url)?.[1] ?? []),
    );
  return [...new Set(names)].sort();
}

const importing = (entries: typeof entryPoints) => [
  "--input-type=module",
  "--eval",
  entries.map(({ code }) => `import ${JSON.stringify(pathToFileURL(code).href)};`).join(""),
];

const generatorPackages = [
  "@eslint-community/regexpp",
  "esbuild",
  "handlebars",
  "openapi3-ts",
  "ts-morph",
  "typescript",
];
const generator = [...generatorPackages, "goats/cli", "goats/codegen", "goats/templates"];
const runtime = entryPoints.filter(
  ({ name }) =>
    !["goats/codegen", "goats/config", "goats/dsl", "goats/internal/v1/design", "goats/internal/v2/design"].includes(
      name,
    ),
);

test("no runtime entry point loads the generator or one of its dependencies", async () => {
  const loaded = await loadedBy(...importing(runtime));
  expect(loaded).toContain("commander");
  expect(loaded.filter((name) => [...generator, "goats/dsl"].includes(name))).toEqual([]);
});

test("a server with refinements, which imports its design, loads none of the generator's dependencies", async () => {
  const entries = entryPoints.filter(({ name }) =>
    ["goats/dsl", "goats/internal/v1/design", "goats/internal/v2/design"].includes(name),
  );
  expect((await loadedBy(...importing(entries))).filter((name) => !name.startsWith("goats/"))).toEqual(["zod"]);
});

test("goats gen does not load ts-morph, which is slow to import", async () => {
  const loaded = await loadedBy(goatsBin, "gen");
  expect(loaded).toContain("esbuild");
  expect(loaded).not.toContain("ts-morph");
});

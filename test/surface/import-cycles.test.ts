import { readdirSync, readFileSync } from "node:fs";
import { join, posix } from "node:path";
import { expect, test } from "vitest";
import { root } from "../support/build.js";

/** A request holds its route, and a route's handler takes the request. Only their types refer to each other. */
const allowed = { file: "runtime/http/request.ts", typesFrom: "runtime/http/routing/router.ts" };

/** The files that one imports or re-exports, types included. `import()` runs later, and does not count. */
function importsOf(file: string, text: string) {
  return [...text.matchAll(/^(?:import|export) (type )?(?:[^;"]* from )?"(\.[^"]*)\.js"/gm)].flatMap(
    ([, type, path]) => {
      const target = posix.join(posix.dirname(file), `${path}.ts`);
      return type && file === allowed.file && target === allowed.typesFrom ? [] : [target];
    },
  );
}

function cyclesIn(sources: Map<string, string>) {
  const cycles: string[] = [];
  const done = new Set<string>();
  const visit = (file: string, path: string[]) => {
    if (path.includes(file)) cycles.push([...path.slice(path.indexOf(file)), file].join(" → "));
    else if (!done.has(file)) {
      for (const target of importsOf(file, sources.get(file) ?? "")) visit(target, [...path, file]);
      done.add(file);
    }
  };
  for (const file of sources.keys()) visit(file, []);
  return cycles;
}

test("no source file imports itself through others", () => {
  const files = ["cli", "codegen", "dsl", "runtime", "templates"]
    .flatMap((folder) =>
      readdirSync(join(root, folder), { recursive: true, encoding: "utf8" }).map(
        (path) => `${folder}/${path.replaceAll("\\", "/")}`,
      ),
    )
    .filter((file) => file.endsWith(".ts"));
  expect(files).toContain(allowed.file);
  expect(cyclesIn(new Map(files.map((file) => [file, readFileSync(join(root, file), "utf8")])))).toEqual([]);
});

test("a cycle is found through every form of import", () => {
  const sources = new Map([
    ["a.ts", 'import {\n  b,\n} from "./in/b.js";'],
    ["in/b.ts", 'import type { C } from "../c.js";'],
    ["c.ts", 'export * from "./d.js";'],
    ["d.ts", 'import "./a.js";'],
  ]);
  expect(cyclesIn(sources)).toEqual(["a.ts → in/b.ts → c.ts → d.ts → a.ts"]);
});

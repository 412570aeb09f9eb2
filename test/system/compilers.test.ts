// Generated code, and the declarations of goats that it imports, under each compiler and each kind of project.
import { execFile } from "node:child_process";
import { cp, readFile, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { promisify } from "node:util";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { everything } from "../codegen/transports/http/openapi/everything.js";
import errors from "../end-to-end/designs/errors.js";
import mapping from "../end-to-end/designs/mapping.js";
import names from "../end-to-end/designs/names.js";
import recursion from "../end-to-end/designs/recursion.js";
import texts from "../end-to-end/designs/texts.js";
import types from "../end-to-end/designs/types.js";
import values from "../end-to-end/designs/values.js";
import { freshFolder, generateInto, root } from "../support/build.js";
import { compile, typescript6, typescript7 } from "../support/compile.js";
import { designs, designSource, runs } from "../support/random/index.js";
import { copyPackage } from "./support/package.js";
import { installTools } from "./support/tools.js";

const installed = await installTools("compilers");
const compilers = {
  "5.9": installed("typescript-5/bin/tsc"),
  "6.0": typescript6,
  "7.1": typescript7,
};
const execute = promisify(execFile);

// Its output imports nothing from "goats" itself, so the compiler knows no way to the types that are there.
const secured = `import { api, bearer, error, method, service } from "goats/dsl";
const show = method({ errors: [error("not_found", { status: 404 })], http: "GET /" });
export default api("secured", { security: [bearer("token")], services: [service("notes", { methods: { show } })] });`;

/** A project with goats as a dependency, and each design's output in a folder of its own. */
async function project(type: "module" | "commonjs", importExtension: "js" | "ts" | "none") {
  const refined = await readFile(join(root, "test/end-to-end/designs/refined.ts"), "utf8");
  const fixed = {
    everything: everything(),
    errors,
    mapping,
    names,
    recursion,
    refined,
    secured,
    texts,
    types,
    values,
  };
  const folder = await freshFolder("compilers-");
  await writeFile(join(folder, "package.json"), JSON.stringify({ type }));
  await copyPackage(folder);
  for (const [name, design] of Object.entries(fixed)) {
    await cp((await generateInto(design, { importExtension })).project, join(folder, name), { recursive: true });
  }
  const each = (path: string) => Object.keys(fixed).map((name) => join(folder, name, path));
  return { folder, all: each("."), clients: each("gen/client.ts") };
}

const esm = await project("module", "js");
const commonjs = await project("commonjs", "js");
const bundled = await project("module", "none");
const stripped = await project("module", "ts");

const mediaTypes = ["json", "xml", "msgpack", "x-www-form-urlencoded"].map((name) => `application/${name}`);
const plans = [
  ...fc.sample(designs({ methods: 24, mediaTypes, refinements: true, rarePlacements: true }), runs(3)),
  ...fc.sample(designs({ methods: 18, varieties: true }), runs(2)),
];
const random = await Promise.all(plans.map(async (plan) => (await generateInto(designSource(plan))).dir));

describe.each(Object.entries(compilers))("TypeScript %s", { timeout: 600_000 }, (version, compiler) => {
  test("is that version, and reports a mistake", async () => {
    expect((await execute(process.execPath, [compiler, "--version"])).stdout).toContain(`Version ${version}.`);
    const mistake = join(esm.folder, "mistake.ts");
    await writeFile(
      mistake,
      'import type { Bottle } from "./mapping/gen/index.js";\nexport const id: Bottle["id"] = "";',
    );
    expect(await compile(mistake, { compiler, types: [] })).toEqual([expect.stringContaining("TS2322")]);
  });

  test("nodenext, with no DOM, under isolatedDeclarations, and with the declarations of goats checked too", async () => {
    const compilerOptions = { skipLibCheck: false, isolatedDeclarations: true };
    const errors = await compile(esm.all, { compiler, compilerOptions });
    // A design is the user's own code, and need not spell out its type.
    expect(errors.filter((error) => !/^[^(]*\/design\.ts\(.*TS90\d\d/.test(error))).toEqual([]);
  });

  test("declarations, where every method is secured and has an error", async () => {
    expect(await compile(join(esm.folder, "secured/gen"), { compiler })).toEqual([]);
  });

  test("random designs", async () => expect(await compile(random, { compiler })).toEqual([]));

  test("nodenext, with imports of .ts files", async () => {
    expect(await compile(stripped.all, { compiler, compilerOptions: { allowImportingTsExtensions: true } })).toEqual(
      [],
    );
  });

  test("a bundler, with the DOM beside Node's types", async () => {
    expect(await compile(bundled.all, { compiler, module: "bundler", lib: ["es2022", "dom"] })).toEqual([]);
  });

  test("CommonJS under nodenext", async () => {
    expect(await compile(commonjs.all, { compiler, compilerOptions: { verbatimModuleSyntax: false } })).toEqual([]);
  });

  test("module: commonjs", async () => {
    // 5.9 pairs it only with the resolution that reads no `exports`, which the later ones drop.
    const compilerOptions = version === "5.9" ? { moduleResolution: "node10", esModuleInterop: true } : {};
    expect(await compile(commonjs.all, { compiler, module: "commonjs", compilerOptions })).toEqual([]);
  });

  test("the client, with no Node types", async () => {
    const options = { compiler, lib: ["es2022", "dom"], types: [], compilerOptions: { skipLibCheck: false } };
    expect(await compile(bundled.clients, { ...options, module: "bundler" })).toEqual([]);
  });
});

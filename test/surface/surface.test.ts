// Fails when the public surface differs from its record. After an intended change: npm run surface
import { existsSync } from "node:fs";
import { join, resolve } from "node:path";
import { expect, test } from "vitest";
import { runIn } from "../command/run.js";
import { build, freshFolder, root } from "../support/build.js";
import { compile } from "../support/compile.js";
import { entryPoints } from "../support/entry-points.js";
import { goats, project } from "../support/project.js";
import { apiReference } from "./api-reference.js";
import { describeModules } from "./declarations.js";

async function expectRecord(name: string, text: string) {
  const path = resolve(import.meta.dirname, "record", name);
  // Outside CI a missing snapshot is written, and passes.
  const existed = existsSync(path);
  await expect(text).toMatchFileSnapshot(path, "npm run surface");
  expect(existed, `${name} was missing`).toBe(true);
}

/** The items of a page of help, each on one line. */
const itemsOf = (help: string) => help.replace(/\n {3,}/g, "  ").match(/(?<=^ {2})\S.*/gm) ?? [];

/** The flags of a page of help with their choices, defaults and variables, and without their wording. */
function flagsOf(help: string) {
  return itemsOf(help)
    .filter((item) => item.startsWith("-"))
    .map((item) => {
      const [term, ...description] = item.split(/ {2,}/);
      return [term, ...(description.join(" ").match(/\((choices|default|env):[^)]*\)/g) ?? [])].join(" ");
    });
}

test("the package's exports", async () => {
  const modules = Object.fromEntries(entryPoints.map(({ name, types }) => [name, types]));
  await expectRecord("package.txt", describeModules(modules, join(root, "dist/")));
});

test("the API reference", async () => {
  const documented = entryPoints.filter(({ name }) => !name.startsWith("goats/internal/"));
  const modules = Object.fromEntries(documented.map(({ name, types }) => [name, types]));
  await expectRecord(join(root, "docs/api.md"), await apiReference(modules, join(root, "dist/")));
});

test("the cellar's generated exports", async () => {
  const [rootDir, outDir] = [join(root, "examples/cellar/gen"), await freshFolder()];
  const compilerOptions = { rootDir, outDir, noEmit: false, emitDeclarationOnly: true, noCheck: true };
  expect(await compile(rootDir, { compilerOptions })).toEqual([]);
  const modules = ["index", "server", "client", "cli"].map((name) => [`gen/${name}.ts`, join(outDir, `${name}.d.ts`)]);
  await expectRecord("generated.txt", describeModules(Object.fromEntries(modules), outDir));
});

test("the commands and their flags", async () => {
  const helpOf = async (...command: string[]) => (await goats(project(), ...command, "--help")).stdout;
  const overview = await helpOf();
  const names = itemsOf(overview.slice(overview.indexOf("Commands:"))).map((item) => item.split(" ")[0]!);
  const pages = await Promise.all(
    names
      .filter((name) => name !== "help")
      .sort()
      .map((name) => helpOf(name)),
  );
  const sections = [overview, ...pages].map((help) => [help.split("\n")[0], ...flagsOf(help)].join("\n"));
  await expectRecord("commands.txt", `${sections.join("\n\n")}\n`);
});

test("the generated CLI's global flags", async () => {
  const gen = await build(`import { api, apiKey, basic, bearer, method, service } from "goats/dsl";
    import * as z from "zod";
    const list = method({
      payload: { cursor: z.string().optional() },
      result: { items: z.array(z.int()), next: z.string().optional() },
      paginate: { cursor: "cursor", next: "next", items: "items" },
      http: "GET /",
    });
    const download = method({ result: z.file(), http: "GET /file" });
    const security = [basic("login"), apiKey("key", { header: "X-Key" }), bearer("token")];
    export default api("shop", { version: "1", security, services: [service("stock", { methods: { list, download } })] });`);
  const sections = [];
  for (const command of ["--help", "stock list --help", "stock download --help", "completion --help"]) {
    const { code, stdout } = await runIn(gen, command);
    expect(code).toBe(0);
    sections.push([stdout.split("\n")[0], ...flagsOf(stdout)].join("\n"));
  }
  await expectRecord("generated-cli.txt", `${sections.join("\n\n")}\n`);
});

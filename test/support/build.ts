import { existsSync } from "node:fs";
import { mkdir, mkdtemp, writeFile } from "node:fs/promises";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { generate, type GeneratedFile, type GenerateOptions } from "../../codegen/index.js";

export const root = fileURLToPath(new URL("../../", import.meta.url));

/** A fresh folder inside the package, where `goats` resolves to the package itself. */
export async function freshFolder(prefix = "build-") {
  await mkdir(join(root, ".tmp"), { recursive: true });
  return mkdtemp(join(root, ".tmp", prefix));
}

export async function writeFiles(dir: string, files: readonly GeneratedFile[]) {
  for (const { path, contents } of files) {
    await mkdir(dirname(join(dir, path)), { recursive: true });
    await writeFile(join(dir, path), contents);
  }
}

/**
 * Generates a design into `gen/` of a fresh folder, without loading the result. Source text is saved beside it as
 * `design.ts`, which a design with refinements needs.
 */
export async function generateInto(design: unknown, options: GenerateOptions = {}) {
  const project = await freshFolder();
  let value = design;
  if (typeof design === "string") {
    await writeFile(join(project, "design.ts"), design);
    value = (await import(join(project, "design.ts"))).default;
  }
  const { files, diagnostics } = await generate(value, options);
  const errors = diagnostics.filter(({ severity }) => severity === "error");
  if (errors.length > 0) {
    const lines = errors.map(({ code, place, message }) => `${code} at ${place.path}: ${message}`);
    throw new Error(`The design has errors:\n${lines.join("\n")}`);
  }
  const dir = join(project, "gen");
  await writeFiles(dir, files);
  return { project, dir, files, diagnostics, design: value };
}

/** Generates a design, or the source text of one, and loads what was generated. `dir` is the `gen/` folder. */
export async function build(design: unknown, options: GenerateOptions = {}) {
  const generated = await generateInto(design, options);
  const load = async (path: string) => {
    const file = join(generated.dir, path);
    return existsSync(file) ? import(file) : {};
  };
  const document = generated.files.find(({ path }) => path === "openapi.json");
  // The project `sdk` runs the client's tests again, on the client of an SDK.
  const sdk =
    process.env.GOATS_CLIENT === "sdk" && (await (await (await import("./sdk.js")).sdkOf(generated.design)).load());
  return {
    ...generated,
    load,
    exports: sdk || (await load("index.ts")),
    createServer: (await load("server.ts")).createServer,
    createClient: (sdk || (await load("client.ts"))).createClient,
    // Most tests run no command, and need not load the CLI's runtime.
    runCli: async (...args: unknown[]) => (await load("cli.ts")).runCli(...args),
    openapi: document && JSON.parse(document.contents),
  };
}

export type Built = Awaited<ReturnType<typeof build>>;

import { mkdirSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { buildSync } from "esbuild";
import { measure } from "./processes.js";

export const root = fileURLToPath(new URL("../../", import.meta.url));
export const goatsGen = [join(root, "dist/cli/main.js"), "gen"];

/** A fresh folder with these files. Under the root `goats` resolves, and under `bench` the peers do. */
export function project(base: "." | "bench", name: string, files: Record<string, string>): string {
  const folder = join(root, base, ".tmp", `bench-${name}`);
  rmSync(folder, { recursive: true, force: true });
  mkdirSync(folder, { recursive: true });
  for (const [path, text] of Object.entries(files)) writeFileSync(join(folder, path), text);
  return folder;
}

/** Strips the types file by file, as a user's compiler would. */
export function transpile(folder: string, outdir = folder): void {
  const sources = readdirSync(folder, { recursive: true, encoding: "utf8" }).filter((path) =>
    /(?<!\.test)\.ts$/.test(path),
  );
  const entryPoints = sources.map((path) => join(folder, path));
  buildSync({ entryPoints, outdir, outbase: folder, format: "esm", target: "es2022" });
}

/** A project that is generated and ready to run. */
export function generated(name: string, files: Record<string, string>): string {
  const folder = project(".", name, files);
  measure(goatsGen, folder);
  transpile(folder);
  return folder;
}

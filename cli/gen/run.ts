import { basename, extname, join, resolve } from "node:path";
import type { GeneratedFile } from "../../codegen/emit/module.js";
import { generate, type Plugin } from "../../codegen/index.js";
import type { ImportExtension } from "../../codegen/print/source-file.js";
import { CliError } from "../cli-error.js";
import { loadDesign } from "../load-design.js";
import type { OnInput } from "../load/sources.js";
import { applyPlan, planOutput, type Plan } from "../output/plan.js";
import { withLock } from "../output/lock.js";
import { manifestName } from "../output/manifest.js";
import { designModule } from "../paths.js";
import { counted, displayPath } from "../terminal.js";
import { blamePlugin, loadPlugin } from "./plugins.js";

export interface GenOptions {
  readonly out: string;
  readonly importExtension: ImportExtension;
  readonly plugin?: readonly string[];
  readonly check?: boolean;
}

function check({ folder, writes, removals, manifest }: Plan): void {
  const stale = [
    ...writes.map(({ path, isNew }) => [isNew ? "missing" : "changed", path] as const),
    ...removals.map((path) => ["obsolete", path] as const),
    ...(manifest ? [["changed", manifestName] as const] : []),
  ];
  if (stale.length === 0) return console.log(`${displayPath(folder)} is up to date.`);
  for (const [state, path] of stale) console.log(`${state.padEnd(8)} ${displayPath(join(folder, path))}`);
  throw new CliError(`${displayPath(folder)} is out of date. Run the same command without --check.`);
}

export async function writeOutput(folder: string, files: readonly GeneratedFile[]): Promise<void> {
  const { writes, removals } = await withLock(folder, () => {
    const plan = planOutput(folder, files);
    applyPlan(plan);
    return plan;
  });
  const changes = [
    `${counted(writes.length, "file")} written`,
    ...(removals.length > 0 ? [`${removals.length} removed`] : []),
    ...(files.length > writes.length ? [`${files.length - writes.length} unchanged`] : []),
  ];
  const isSame = writes.length + removals.length === 0;
  console.log(isSame ? `${displayPath(folder)} is up to date.` : `${displayPath(folder)}: ${changes.join(", ")}.`);
}


/** Generated code imports a design that has refinements, and compilers know extensions only in lower case. */
export function requireImportable(designPath: string, files: readonly GeneratedFile[]): void {
  const extension = extname(designPath);
  if (extension === extension.toLowerCase()) return;
  if (!files.some(({ contents }) => contents.includes(`/${basename(designPath)}";`))) return;
  throw new CliError(
    `Generated code must import ${displayPath(designPath)} for its refinements, and TypeScript cannot import a ` +
      `${extension} file. Rename it to end in ${extension.toLowerCase()}.`,
  );
}

/** Generates once. Everything is rendered in memory before the first file is touched. */
export async function runGen(designPath: string, options: GenOptions, onInput?: OnInput): Promise<void> {
  const folder = resolve(options.out);
  const { design, report } = await loadDesign(designPath, onInput);
  const plugins: Plugin[] = [];
  for (const specifier of options.plugin ?? []) plugins.push(await loadPlugin(specifier, onInput));

  const { files, diagnostics } = await generate(design, {
    importExtension: options.importExtension,
    designModule: designModule(folder, designPath),
    plugins,
  }).catch(blamePlugin);
  report(diagnostics);
  requireImportable(designPath, files);
  if (options.check) check(planOutput(folder, files));
  else await writeOutput(folder, files);
}

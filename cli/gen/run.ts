import { existsSync, realpathSync } from "node:fs";
import { basename, extname, join } from "node:path";
import type { GeneratedFile } from "../../codegen/emit/module.js";
import type { Reuse } from "../../codegen/emit/reuse.js";
import type { Api } from "../../codegen/model/api.js";
import type { Plugin } from "../../codegen/plugins.js";
import { CliError } from "../cli-error.js";
import { loadProject, type Project, type ProjectFlags } from "../config/project.js";
import { findDesign, loadDesign, type LoadedDesign } from "../load-design.js";
import type { OnInput } from "../load/sources.js";
import { applyPlan, planOutput, type OutputFile, type Plan } from "../output/plan.js";
import { withLock } from "../output/lock.js";
import { manifestName } from "../output/manifest.js";
import { designModule } from "../paths.js";
import { counted, displayPath } from "../terminal.js";
import { warnOfMissingPeers } from "./peers.js";
import { blamePlugin, loadPlugin } from "./plugins.js";
import { planLock, writeLock, type LockUpdate } from "./proto-lock.js";
import { warnOfMissingTypes } from "./type-imports.js";

export interface GenOptions extends ProjectFlags {
  readonly check?: boolean | undefined;
}

/** A folder that goats writes, such as `gen/` or an SDK's. Each keeps its own list of files. */
export interface Output {
  readonly folder: string;
  readonly files: readonly GeneratedFile[];
  /** Files that are the user's once they exist. */
  readonly starters?: readonly GeneratedFile[];
  /** Set where `goats.lock.json` must change with these files. */
  readonly lock?: LockUpdate | undefined;
}

/** Prints what is stale in a folder, and says whether nothing is. */
function isCurrent({ folder, writes, removals, manifest }: Plan): boolean {
  const stale = [
    ...writes.map(({ path, isNew }) => [isNew ? "missing" : "changed", path] as const),
    ...removals.map((path) => ["obsolete", path] as const),
    ...(manifest ? [["changed", manifestName] as const] : []),
  ];
  if (stale.length === 0) console.log(`${displayPath(folder)} is up to date.`);
  for (const [state, path] of stale) console.log(`${state.padEnd(8)} ${displayPath(join(folder, path))}`);
  return stale.length === 0;
}

/** Plans every folder, and throws where one would lose a file of the user's or of another folder. */
function planOutputs(outputs: readonly Output[]): Plan[] {
  const owners = new Map<string, Output>();
  for (const output of outputs) {
    const folder = existsSync(output.folder) ? realpathSync(output.folder) : output.folder;
    for (const name of [manifestName, ...output.files.map(({ path }) => path)]) {
      const path = join(folder, name);
      if ((owners.get(path) ?? output) !== output)
        throw new CliError(`Two outputs would both write ${displayPath(path)}. Give each a folder of its own.`);
      owners.set(path, output);
    }
  }
  return outputs.map(({ folder, files, starters }) => planOutput(folder, files, starters));
}

export function checkOutputs(outputs: readonly Output[]): void {
  const stale = planOutputs(outputs).flatMap((plan) => (isCurrent(plan) ? [] : [displayPath(plan.folder)]));
  for (const { path, text } of outputs.flatMap(({ lock }) => lock ?? [])) {
    console.log(`${(text === undefined ? "missing" : "changed").padEnd(8)} ${displayPath(path)}`);
    stale.push(displayPath(path));
  }
  if (stale.length === 0) return;
  throw new CliError(
    `${stale.join(" and ")} ${stale.length === 1 ? "is" : "are"} out of date. Run the same command without --check.`,
  );
}

/** Writes no folder unless all can be written. */
export async function writeOutputs(outputs: readonly Output[]): Promise<void> {
  const locks = outputs.flatMap(({ lock }) => lock ?? []);
  if (outputs.length + locks.length > 1) planOutputs(outputs);
  // The lock goes first, so that no proto ever has a number that it lacks.
  locks.forEach(writeLock);
  for (const { folder, files, starters } of outputs) await writeOutput(folder, files, starters);
}

export async function writeOutput(folder: string, files: readonly OutputFile[], starters: readonly OutputFile[] = []): Promise<void> {
  const { writes, removals } = await withLock(folder, () => {
    const plan = planOutput(folder, files, starters);
    applyPlan(plan);
    return plan;
  });
  const unchanged = files.length + starters.length - writes.length;
  const changes = [
    `${counted(writes.length, "file")} written`,
    ...(removals.length > 0 ? [`${removals.length} removed`] : []),
    ...(unchanged > 0 ? [`${unchanged} unchanged`] : []),
  ];
  const isSame = writes.length + removals.length === 0;
  console.log(isSame ? `${displayPath(folder)} is up to date.` : `${displayPath(folder)}: ${changes.join(", ")}.`);
}


/** Generated code imports a design that has refinements, and compilers know extensions only in lower case. */
function requireImportable(designPath: string, files: readonly GeneratedFile[]): void {
  const extension = extname(designPath);
  if (extension === extension.toLowerCase()) return;
  if (!files.some(({ contents }) => contents.includes(`/${basename(designPath)}";`))) return;
  throw new CliError(
    `Generated code must import ${displayPath(designPath)} for its refinements, and TypeScript cannot import a ` +
      `${extension} file. Rename it to end in ${extension.toLowerCase()}.`,
  );
}

/** Loads the project's design, and renders the files of its `out` folder in memory. */
export async function renderProject(project: Project, onInput?: OnInput, reuse?: Reuse): Promise<{ api: Api; gen: Output; report: LoadedDesign["report"] }> {
  const { out: folder, importExtension, emit, openapi } = project;
  const designPath = await findDesign(project, onInput);
  // The generator loads while esbuild works.
  const [loaded, { generateWithModel }] = await Promise.all([loadDesign(designPath, onInput), import("../../codegen/generate.js")]);
  const plugins: Plugin[] = [];
  for (const specifier of project.plugins) plugins.push(await loadPlugin(specifier, project, onInput));

  const { api, files, diagnostics, lock } = await generateWithModel(loaded.design, {
    importExtension,
    designModule: designModule(folder, designPath),
    lock: loaded.lock.text,
    plugins,
    emit,
    openapi,
  }, reuse).catch(blamePlugin);
  // A run's own write to the lock must not start another, so a watcher follows it only where it may be at fault.
  if (files.length === 0 || (lock !== undefined && loaded.lock.text === undefined)) onInput?.(loaded.lock.path);
  loaded.report(diagnostics);
  requireImportable(designPath, files);
  return { report: loaded.report, api: api as Api, gen: { folder, files, lock: planLock(loaded.lock, lock, folder) } };
}

/** Generates once. Everything is rendered in memory before the first file is touched. */
export async function runGen(options: GenOptions, onInput?: OnInput, reuse?: Reuse): Promise<Project> {
  const project = await loadProject(options, onInput);
  const { gen, api, report } = await renderProject(project, onInput, reuse);
  const sdks = project.sdks[0] ? await (await import("../sdk/render.js")).renderSdks(project, api, report) : [];
  const outputs = [gen, ...sdks];
  if (options.check) checkOutputs(outputs);
  else await writeOutputs(outputs);
  warnOfMissingPeers(gen.folder, gen.files);
  warnOfMissingTypes(gen.folder, gen.files);
  return project;
}

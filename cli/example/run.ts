import { existsSync, readdirSync, realpathSync, statSync } from "node:fs";
import { join, parse, relative, resolve, sep } from "node:path";
import { methodTypeFor } from "../../codegen/emit/types/method-types.js";
import type { Diagnostic } from "../../codegen/model/diagnostic.js";
import { scaffold, type ScaffoldFile } from "../../codegen/scaffold/scaffold.js";
import { generatedModules, type GeneratedModule } from "../../codegen/scaffold/starters.js";
import { CliError } from "../cli-error.js";
import { loadProject, type Project, type ProjectFlags } from "../config/project.js";
import { reportDiagnostics } from "../diagnostics.js";
import { renderProject, writeOutputs } from "../gen/run.js";
import { hasHeader } from "../output/manifest.js";
import { replaceFile } from "../output/replace-file.js";
import { readText, requireUtf8 } from "../read-file.js";
import { displayPath } from "../terminal.js";
import { packageOf, providerOf, specifierOf } from "./package-imports.js";

export interface ExampleOptions extends Pick<ProjectFlags, "design" | "importExtension"> {
  readonly out?: string | undefined;
  readonly gen?: string | undefined;
}

function sourcePaths(folder: string): string[] {
  if (!existsSync(folder)) return [];
  return readdirSync(folder, { withFileTypes: true })
    .filter(({ name }) => name !== "node_modules" && !name.startsWith("."))
    .flatMap((entry) => {
      const path = join(folder, entry.name);
      if (entry.isDirectory()) return sourcePaths(path);
      return /(?<!\.d)\.[cm]?tsx?$/.test(path) && statSync(path, { throwIfNoEntry: false })?.isFile() ? [path] : [];
    })
    .sort();
}

/** The generated modules that are imported by their package's name, and a warning for those that should be. */
function packageImports(
  { out: genFolder, importExtension: extension }: Project,
  sourceFolder: string,
  files: readonly { path: string }[],
): { packaged: Map<GeneratedModule, string>; warnings: Diagnostic[] } {
  const packaged = new Map<GeneratedModule, string>();
  const provider = providerOf(genFolder, sourceFolder);
  if (!provider) return { packaged, warnings: [] };
  for (const module of generatedModules) {
    const specifier = specifierOf(provider, join(genFolder, module), extension);
    if (specifier) packaged.set(module, specifier);
  }
  const missing = generatedModules.filter(
    (module) => !packaged.has(module) && files.some(({ path }) => path === module),
  );
  const warning: Diagnostic = {
    severity: "warning",
    code: "not-exported",
    message: `${provider.manifest.name ?? ""} does not export ${missing.join(", ")}, so new code imports them by their paths`,
    help: `Add these files of ${displayPath(genFolder)} to "exports" in ${displayPath(join(provider.folder, "package.json"))}.`,
    place: { path: "" },
  };
  return { packaged, warnings: missing.length > 0 ? [warning] : [] };
}

/** Refuses, before anything is written, a write that would lose some of the user's bytes. */
function checkWritable(path: string, { added }: ScaffoldFile): void {
  if (!added && existsSync(path))
    throw new CliError(`${displayPath(path)} is in the way. Move it, and run this again.`);
  if (added) requireUtf8(path);
}

export async function runExample(options: ExampleOptions): Promise<void> {
  const project = await loadProject({ ...options, out: options.gen });
  await writeStarters(project, resolve(options.out ?? join(project.root, "src")));
}

/** Writes starter code, and the generated folder too where there is none yet. */
export async function writeStarters(project: Project, sourceFolder: string): Promise<void> {
  const { importExtension, out: genFolder } = project;
  const { api, gen: generated } = await renderProject(project);

  const { root } = parse(sourceFolder);
  const fromRoot = (path: string): string => relative(root, path).replaceAll(sep, "/");
  const generatedFiles = new Map(generated.files.map((file) => [fromRoot(join(genFolder, file.path)), file.contents]));
  const sources = sourcePaths(sourceFolder)
    .map((path) => [fromRoot(path), readText(path)] as const)
    .filter(([path, text]) => !generatedFiles.has(path) && !hasHeader(text));
  const { packaged, warnings } = packageImports(project, sourceFolder, generated.files);
  const { files, diagnostics } = scaffold(api, {
    sourceFolder: fromRoot(sourceFolder),
    genFolder: fromRoot(genFolder),
    importExtension,
    packaged,
    isEsm: packageOf(sourceFolder)?.manifest.type === "module",
    sources: new Map(sources),
    generated: new Map([...generatedFiles].filter(([path]) => path.endsWith(".ts"))),
    methodTypeName: (...slot) => methodTypeFor(api, ...slot)?.name,
  });
  const onDisk = ({ place: { path, location }, ...rest }: Diagnostic): Diagnostic => ({
    ...rest,
    place: { path, ...(location && { location: { ...location, file: join(root, location.file) } }) },
  });
  reportDiagnostics([...diagnostics.map(onDisk), ...(files.length > 0 ? warnings : [])], sourceFolder);

  for (const file of files) checkWritable(join(root, file.path), file);
  if (!existsSync(join(genFolder, "index.ts"))) await writeOutputs([generated]);
  for (const { path, contents, added } of files) {
    const target = join(root, path);
    replaceFile(added ? realpathSync(target) : target, contents);
    console.log(added ? `added   ${displayPath(target)}: ${added.join(", ")}` : `created ${displayPath(target)}`);
  }
  if (files.length === 0) console.log(`Nothing was added to ${displayPath(sourceFolder)}.`);
}

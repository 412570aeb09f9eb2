import { isUtf8 } from "node:buffer";
import { existsSync, readdirSync, readFileSync, realpathSync, statSync } from "node:fs";
import { dirname, join, parse, relative, resolve, sep } from "node:path";
import { methodTypeFor } from "../../codegen/emit/types/method-types.js";
import { generate } from "../../codegen/index.js";
import type { Diagnostic } from "../../codegen/model/diagnostic.js";
import type { ImportExtension } from "../../codegen/print/source-file.js";
import { resolve as resolveDesign } from "../../codegen/resolve/resolve.js";
import { scaffold, type ScaffoldFile } from "../../codegen/scaffold/scaffold.js";
import { CliError } from "../cli-error.js";
import { reportDiagnostics } from "../diagnostics.js";
import { writeOutput } from "../gen/run.js";
import type { PackageJson } from "../init/package-json.js";
import { loadDesign } from "../load-design.js";
import { hasHeader } from "../output/manifest.js";
import { replaceFile } from "../output/replace-file.js";
import { designModule } from "../paths.js";
import { readJson } from "../read-json.js";
import { displayPath } from "../terminal.js";

export interface ExampleOptions {
  readonly out: string;
  readonly gen: string;
  readonly importExtension: ImportExtension;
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

function isEsm(folder: string): boolean {
  const manifest: PackageJson | undefined = readJson(join(folder, "package.json"));
  if (manifest) return manifest.type === "module";
  return dirname(folder) !== folder && isEsm(dirname(folder));
}

/** Refuses, before anything is written, a write that would lose some of the user's bytes. */
function checkWritable(path: string, { added }: ScaffoldFile): void {
  if (!added && existsSync(path))
    throw new CliError(`${displayPath(path)} is in the way. Move it, and run this again.`);
  if (added && !isUtf8(readFileSync(path)))
    throw new CliError(`Save ${displayPath(path)} as UTF-8, so that goats can add to it.`);
}

/** Writes starter code, and the generated folder too where there is none yet. */
export async function runExample(designPath: string, options: ExampleOptions): Promise<void> {
  const { importExtension } = options;
  const [sourceFolder, genFolder] = [resolve(options.out), resolve(options.gen)];
  const { design, report } = await loadDesign(designPath);
  const generated = await generate(design, { importExtension, designModule: designModule(genFolder, designPath) });
  report(generated.diagnostics);
  const { api } = resolveDesign(design);
  if (!api) throw new Error("A design that generates did not resolve");

  const { root } = parse(sourceFolder);
  const fromRoot = (path: string): string => relative(root, path).replaceAll(sep, "/");
  const generatedFiles = new Map(generated.files.map((file) => [fromRoot(join(genFolder, file.path)), file.contents]));
  const sources = sourcePaths(sourceFolder)
    .map((path) => [fromRoot(path), readFileSync(path, "utf8")] as const)
    .filter(([path, text]) => !generatedFiles.has(path) && !hasHeader(text));
  const { files, diagnostics } = scaffold(api, {
    sourceFolder: fromRoot(sourceFolder),
    genFolder: fromRoot(genFolder),
    importExtension,
    isEsm: isEsm(sourceFolder),
    sources: new Map(sources),
    generated: new Map([...generatedFiles].filter(([path]) => path.endsWith(".ts"))),
    methodTypeName: (...slot) => methodTypeFor(api, ...slot)?.name,
  });
  const onDisk = ({ place: { path, location }, ...rest }: Diagnostic): Diagnostic => ({
    ...rest,
    place: { path, ...(location && { location: { ...location, file: join(root, location.file) } }) },
  });
  reportDiagnostics(diagnostics.map(onDisk), sourceFolder);

  for (const file of files) checkWritable(join(root, file.path), file);
  if (!existsSync(join(genFolder, "index.ts"))) writeOutput(genFolder, generated.files);
  for (const { path, contents, added } of files) {
    const target = join(root, path);
    replaceFile(added ? realpathSync(target) : target, contents);
    console.log(added ? `added   ${displayPath(target)}: ${added.join(", ")}` : `created ${displayPath(target)}`);
  }
  if (files.length === 0) console.log(`Nothing was added to ${displayPath(sourceFolder)}.`);
}

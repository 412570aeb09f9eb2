import { lstatSync, statSync } from "node:fs";
import { basename, dirname, extname, join, resolve } from "node:path";
import { DocumentError } from "../../codegen/document/errors.js";
import { importDocument, type Imported } from "../../codegen/import/import.js";
import type { ImportExtension } from "../../codegen/print/source-file.js";
import { CliError } from "../cli-error.js";
import { loadProject, type Project } from "../config/project.js";
import { replaceFile } from "../output/replace-file.js";
import { readDocument } from "../read-document.js";
import { counted, displayPath, printable } from "../terminal.js";
import { fullReport, isShort, shortReport } from "./report.js";

export interface ImportCommandOptions {
  readonly out?: string;
  readonly force?: true;
  readonly split?: boolean;
  readonly importExtension?: ImportExtension;
}

type ReadOptions = ImportCommandOptions & Pick<Project, "importExtension">;

/** Operations between two lines of progress. A document with fewer shows none. */
const progressStep = 200;

/** Where `goats gen` will look for the design. */
function designPlace({ design, folder }: Project): string {
  if (design === undefined) return join(folder, "design.ts");
  return extname(design) ? design : join(design, "index.ts");
}

export async function runImport(path: string, flags: ImportCommandOptions): Promise<void> {
  const project = await loadProject({ importExtension: flags.importExtension });
  const options = { ...flags, importExtension: project.importExtension };
  const main = resolve(flags.out ?? designPlace(project));
  if (!/\.m?ts$/.test(main)) {
    const example = join(displayPath(main), "index.ts");
    throw new CliError(`--out names the design's main file, which ends in .ts, such as ${example}.`, 2);
  }
  refuseExisting([main], options);
  const { files, operations, notes } = read(path, basename(main), options);
  const notesPath = main.replace(/\.m?ts$/, ".import-notes.md");
  const written = new Map(files.map((file) => [join(dirname(main), file.path), file.contents]));
  if (!isShort(notes)) written.set(notesPath, fullReport(notes, basename(path)));
  refuseExisting([...written.keys()], options);
  // Write the main file last, so that it never exists without the files that it imports.
  for (const [target, contents] of [...written].reverse()) replaceFile(target, contents);

  if (notes.length > 0) console.error(printable(shortReport(notes)));
  const whole = operations.filter(({ isWhole }) => isWhole).length;
  const others = files.length > 1 ? ` and ${counted(files.length - 1, "more file")}` : "";
  console.log(
    `Wrote ${displayPath(main)}${others}. Imported whole: ${whole} of ${counted(operations.length, "operation")}.`,
  );
  if (!isShort(notes)) console.log(`Every note is in ${displayPath(notesPath)}.`);
  console.log(`Next: goats gen ${displayPath(main)}`);
}

function read(path: string, main: string, { split, importExtension }: ReadOptions): Imported {
  let shown = 0;
  const onProgress = (done: number, total: number): void => {
    if (total < progressStep || (done < shown + progressStep && done < total)) return;
    shown = done;
    console.error(`Read ${done} of ${total} operations${done < total ? "" : "; writing the design"}`);
  };
  const megabytes = sizeOf(path) / 1e6;
  if (megabytes >= 1) console.error(`Reading ${printable(path)} (${Math.round(megabytes)} MB)`);
  try {
    return importDocument(readDocument(path), { main, split, importExtension, onProgress });
  } catch (error) {
    throw error instanceof DocumentError ? new CliError(printable(error.message)) : error;
  }
}

// Errors are ignored here, since reading the file reports them.
function sizeOf(path: string): number {
  try {
    return statSync(path).size;
  } catch {
    return 0;
  }
}

function refuseExisting(paths: readonly string[], { force }: ImportCommandOptions): void {
  const existing = paths.filter((path) => {
    const stats = lstatSync(path, { throwIfNoEntry: false });
    if (stats?.isDirectory())
      throw new CliError(`${displayPath(path)} is a folder, so nothing was written. Choose another --out.`);
    return stats !== undefined && !force;
  });
  if (existing.length === 0) return;
  throw new CliError(
    `${existing.map(displayPath).join(", ")} ${existing.length === 1 ? "exists" : "exist"}, so nothing was written. Choose another --out, or add --force to replace.`,
  );
}

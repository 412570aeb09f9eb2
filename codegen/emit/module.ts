import { render } from "../../templates/render.js";
import type { Service } from "../model/api.js";
import { SourceFile, type ImportExtension } from "../print/source-file.js";
import type { Reuse } from "./reuse.js";

/** One file of the output, which `generate` or a plugin gives. */
export interface GeneratedFile {
  /** From the output folder, with `/`. */
  readonly path: string;
  readonly contents: string;
}

export interface EmitOptions {
  readonly importExtension: ImportExtension;
  /** The design module, from the output folder: `../design.ts`. */
  readonly designModule: string;
  /** The package's name, where the code is an SDK's. It then holds nothing that only a server needs. */
  readonly sdk?: string;
  readonly reuse?: Reuse | undefined;
}

/** A service's files of one job. Under a watching command they are the last run's, if the service has not changed. */
export function serviceFiles(
  service: Service,
  job: string,
  { reuse }: EmitOptions,
  emit: () => GeneratedFile[],
): GeneratedFile[] {
  return reuse ? reuse.of(service, job, emit) : emit();
}

/**
 * One TypeScript file, or none where `print` has nothing to say. `declared` lists the names that it declares, so that
 * no import or global is hidden by them.
 */
export function emitModule(
  path: string,
  options: EmitOptions,
  declared: Iterable<string>,
  print: (file: SourceFile) => readonly string[],
): GeneratedFile[] {
  const file = new SourceFile(path, options.importExtension, declared);
  const sections = print(file).filter((section) => section !== "");
  return sections.length === 0 ? [] : [{ path, contents: render("module", { imports: file.imports(), sections }) }];
}

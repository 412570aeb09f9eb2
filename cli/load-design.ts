import { statSync } from "node:fs";
import { join, resolve } from "node:path";
import type { Diagnostic, Place } from "../codegen/model/diagnostic.js";
import { recordSchemaSites } from "../codegen/resolve/types/sites.js";
import { CliError } from "./cli-error.js";
import { failAtKey, type Project } from "./config/project.js";
import { failWith, reportDiagnostics } from "./diagnostics.js";
import { readLockFile, type LockFile } from "./gen/proto-lock.js";
import { loadModule } from "./load/module.js";
import type { OnInput } from "./load/sources.js";
import { displayPath } from "./terminal.js";

export interface LoadedDesign {
  /** The default export, for `generate` or `resolve`. */
  readonly design: unknown;
  readonly lock: LockFile;
  /** Prints what those two found, at the user's own lines, and throws a `CliError` if any is an error. */
  readonly report: (diagnostics: readonly Diagnostic[]) => void;
}

/** No design is named, and none is in the usual places. */
export class NoDesignError extends CliError {}

const defaults = ["design.ts", "design/index.ts"];

/** The absolute path of the project's design: the named file, or the usual one in the named folder or the project's. */
export async function findDesign(project: Project, onInput?: OnInput): Promise<string> {
  const { design, folder, flags } = project;
  const target = design ?? folder;
  const inFolder = [...defaults, ...(design === undefined ? [] : ["index.ts"])].map((name) => join(target, name));
  const candidates = statSync(target, { throwIfNoEntry: false })?.isDirectory() ? inFolder : [target];
  for (const file of candidates) onInput?.(file);
  const found = candidates.find((file) => statSync(file, { throwIfNoEntry: false })?.isFile());
  if (found) return found;
  const message = `There is no design at ${candidates.map(displayPath).join(" or ")}`;
  const advice = `${message}. Give its path, or start a project with "goats init".`;
  if (design === undefined) throw new NoDesignError(advice, 2);
  if (flags.design !== undefined) throw new CliError(advice, 2);
  const help = "Correct the path, which starts from this file.";
  return failAtKey(project, { key: ["design"], code: "invalid-option", message, help });
}

/** Runs the design file. A syntax error or an exception is printed as a diagnostic, and a `CliError` is thrown. */
export async function loadDesign(path: string, onInput?: OnInput): Promise<LoadedDesign> {
  const file = resolve(path);
  recordSchemaSites();
  const { exports, toSource } = await loadModule(file, onInput);
  if (exports.default === undefined) {
    const message = `${displayPath(file)} has no default export`;
    const help = 'End the file with: export default api("name", { services: [...] });';
    failWith([{ severity: "error", code: "no-default-export", message, help, place: { path: "" } }], file);
  }
  const inSource = (place: Place): Place => (place.location ? { ...place, location: toSource(place.location) } : place);
  const located = ({ place, other, ...rest }: Diagnostic): Diagnostic => ({
    ...rest,
    place: inSource(place),
    ...(other && { other: inSource(other) }),
  });
  return {
    design: exports.default,
    lock: readLockFile(file),
    report: (diagnostics) => reportDiagnostics(diagnostics.map(located), file),
  };
}

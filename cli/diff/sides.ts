import { existsSync, statSync } from "node:fs";
import { dirname, join, relative, resolve as resolvePath } from "node:path";
import type { OpenApiDocument } from "../../codegen/document/document.js";
import type { Api } from "../../codegen/model/api.js";
import { resolve } from "../../codegen/resolve/resolve.js";
import { CliError } from "../cli-error.js";
import { configIn, defaultProject, findConfig, loadProject, type Project, type Sdk } from "../config/project.js";
import { findDesign, loadDesign } from "../load-design.js";
import { isUrl } from "../paths.js";
import { readDocument } from "../read-document.js";
import { displayPath } from "../terminal.js";
import { atRevision, findRevision } from "./revision.js";

export interface DesignSide {
  readonly kind: "design";
  readonly api: Api;
  readonly design: unknown;
  readonly file: string;
  /** What messages call it. */
  readonly name: string;
  /** Those of the config that named the design. */
  readonly sdks: readonly Sdk[];
}

export type Side = DesignSide | { readonly kind: "document"; readonly document: OpenApiDocument };

function isDesign(path: string): boolean {
  return /\.[cm]?[jt]sx?$/i.test(path) || statSync(path, { throwIfNoEntry: false })?.isDirectory() === true;
}

/** The project that a file or folder names. Only a folder's own config file is read, since it may be another commit's. */
async function projectAt(path: string | undefined): Promise<Project> {
  if (path === undefined || configIn(path)) return loadProject({ design: path });
  return { ...defaultProject(process.cwd()), design: resolvePath(path) };
}

/** The document in a file, or a design. With no path, the working folder's design. */
export async function readSide(path: string | undefined, name?: string): Promise<Side> {
  if (path !== undefined && (isUrl(path) || !isDesign(path)))
    return { kind: "document", document: readDocument(path, name) };
  const project = await projectAt(path);
  const file = await findDesign(project);
  const { design, lock, report } = await loadDesign(file);
  const { api, diagnostics } = resolve(design, lock.text);
  // Skip warnings: `goats gen` shows them, and an old design's cannot be fixed.
  report(api ? [] : diagnostics);
  return { kind: "design", api: api as Api, design, file, name: name ?? displayPath(file), sdks: project.sdks };
}

/** The old side. A git ref with no path means `newPath` at that commit. */
export async function readOld(given: string, newPath: string | undefined, now: Side): Promise<Side> {
  if (isUrl(given) || existsSync(given)) return readSide(given);
  const start = newPath ?? dirname(findConfig() ?? ".");
  const revision = findRevision(given, start);
  return atRevision(revision, async (found) => {
    // A commit from before the config file may have the design where the config says it is.
    const asToday =
      now.kind === "design" && configIn(start) && !configIn(found) && join(found, relative(start, now.file));
    const path = asToday && existsSync(asToday) ? asToday : found;
    const { ref, shownPath } = revision;
    const name = `${ref}:${shownPath}`;
    if (!(await holdsSide(path))) {
      throw new CliError(
        `${ref} has no design or document at ${shownPath}. If it had one elsewhere, write ${ref}:<path>.`,
      );
    }
    return readSide(path, name).catch((error: unknown) => {
      if (!(error instanceof CliError)) throw error;
      throw new CliError(
        `The design at ${name} does not load. It runs with the committed files and the packages that are installed now. ` +
          `If its document was committed, compare that: ${ref}:./gen/openapi.json`,
      );
    });
  });
}

async function holdsSide(path: string): Promise<boolean> {
  try {
    return configIn(path) !== undefined || existsSync(isDesign(path) ? await findDesign(await projectAt(path)) : path);
  } catch {
    return false;
  }
}

import { existsSync, statSync } from "node:fs";
import { dirname, join, relative, resolve as resolvePath } from "node:path";
import { documentOf } from "../../codegen/transports/http/openapi/document.js";
import { callsDocument } from "../../codegen/emit/json-schema/calls.js";
import { jsonRpcCall } from "../../codegen/transports/jsonrpc/openrpc.js";
import { openDocument, type OpenApiDocument } from "../../codegen/document/document.js";
import { resolve } from "../../codegen/resolve/resolve.js";
import { CliError } from "../cli-error.js";
import { configIn, defaultProject, findConfig, loadProject } from "../config/project.js";
import { findDesign, loadDesign } from "../load-design.js";
import { isUrl } from "../paths.js";
import { readDocument } from "../read-document.js";
import { displayPath } from "../terminal.js";
import { atRevision, findRevision } from "./revision.js";

export interface Side {
  readonly openApi: OpenApiDocument;
  /** The methods on the other transports, which only a design has. */
  readonly calls?: OpenApiDocument;
  /** The design's file. */
  readonly file?: string;
}

function isDesign(path: string): boolean {
  return /\.[cm]?[jt]sx?$/i.test(path) || statSync(path, { throwIfNoEntry: false })?.isDirectory() === true;
}

/** The design that a file or folder names. Only a folder's own config file is read, since it may be another commit's. */
async function designAt(path: string | undefined): Promise<string> {
  if (path === undefined || configIn(path)) return findDesign(await loadProject({ design: path }));
  return findDesign({ ...defaultProject(process.cwd()), design: resolvePath(path) });
}

/** The document in a file, or that of a design. With no path, that of the working folder's design. */
export async function readSide(path: string | undefined, name?: string): Promise<Side> {
  if (path !== undefined && (isUrl(path) || !isDesign(path))) return { openApi: readDocument(path, name) };
  const file = await designAt(path);
  const { design, report } = await loadDesign(file);
  const { api, diagnostics } = resolve(design);
  // Skip warnings: `goats gen` shows them, and an old design's cannot be fixed.
  report(api ? [] : diagnostics);
  const open = (document: object | undefined): OpenApiDocument =>
    openDocument(JSON.stringify(document), name ?? displayPath(file));
  return { file, openApi: open(api && documentOf(api)), calls: open(api && callsDocument(api, [jsonRpcCall])) };
}

/** The old side. A git ref with no path means `newPath` at that commit. */
export async function readOld(given: string, newPath: string | undefined, now: Side): Promise<Side> {
  if (isUrl(given) || existsSync(given)) return readSide(given);
  const start = newPath ?? dirname(findConfig() ?? ".");
  const revision = findRevision(given, start);
  return atRevision(revision, async (found) => {
    // A commit from before the config file may have the design where the config says it is.
    const asToday = now.file && configIn(start) && !configIn(found) && join(found, relative(start, now.file));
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
    return configIn(path) !== undefined || existsSync(isDesign(path) ? await designAt(path) : path);
  } catch {
    return false;
  }
}

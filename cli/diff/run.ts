import { canonical, levels, type Change, type Level } from "../../codegen/diff/change.js";
import { diffDocuments } from "../../codegen/diff/diff.js";
import { formats } from "../../codegen/diff/format.js";
import { DocumentError } from "../../codegen/document/errors.js";
import type { OpenApiDocument } from "../../codegen/document/document.js";
import { CliError, systemCode } from "../cli-error.js";
import { paint, printable } from "../terminal.js";
import { readOld, readSide, type Side } from "./sides.js";

export interface DiffCommandOptions {
  readonly format: keyof typeof formats;
  readonly failOn: Level;
}

/** Prints the report, and gives the exit code. */
export async function runDiff(before: string, after: string | undefined, options: DiffCommandOptions): Promise<number> {
  try {
    const now = await readSide(after);
    const was = await readOld(before, after, now);
    [was.openApi, now.openApi].forEach(warnOfBrokenReferences);
    const changes = diffSides(was, now);
    console.log(formats[options.format](changes));
    return changes.some(({ level }) => levels.indexOf(level) <= levels.indexOf(options.failOn)) ? 1 : 0;
  } catch (error) {
    // Use another exit code, so that a script can tell a failed run from a breaking change.
    const isExpected = error instanceof CliError || error instanceof DocumentError || systemCode(error) !== undefined;
    throw isExpected ? new CliError(printable((error as Error).message), 2) : error;
  }
}

function diffSides(was: Side, now: Side): Change[] {
  const changes = diffDocuments(was.openApi, now.openApi);
  if (!was.calls || !now.calls) return changes;
  // Both documents have the schemes, so both may report a change to one.
  const isKnown = (change: Change): boolean =>
    change.operation === null && changes.some((each) => canonical(each) === canonical(change));
  return [...changes, ...diffDocuments(was.calls, now.calls).filter((change) => !isKnown(change))];
}

function warnOfBrokenReferences({ name, brokenReferences }: OpenApiDocument): void {
  for (const { place, message } of brokenReferences) {
    console.error(
      `${paint("yellow", "warning")}: ${printable(`${name}, at ${place}: ${message} What it names is not compared.`)}`,
    );
  }
}

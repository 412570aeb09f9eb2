import { DocumentError } from "../../codegen/document/errors.js";
import { printableLine } from "../../runtime/command/output/printable.js";
import { kebabCase, variableName } from "../../runtime/spelling.js";
import { CliError, systemCode } from "../cli-error.js";
import { readSide } from "../diff/sides.js";
import { counted, printable } from "../terminal.js";
import { credentialVariables } from "./credentials.js";
import { documentContract } from "./document.js";
import { findingsOf, formats } from "./formats.js";
import type { Contract } from "./operations.js";
import { runContract, type OnProgress } from "./run.js";

export interface TestCommandOptions {
  readonly writes?: true;
  readonly credential?: readonly string[];
  readonly param?: readonly string[];
  readonly only?: readonly string[];
  readonly skip?: readonly string[];
  readonly runs?: number;
  readonly seed?: number;
  readonly rate?: number;
  /** These two are in seconds. */
  readonly timeout?: number;
  readonly maxTime?: number;
  readonly format: keyof typeof formats;
}

/** The values of flags, over those of the generated CLI's variables. */
function valuesOf(
  flag: string,
  pairs: readonly string[] = [],
  variables: Iterable<readonly [string, string]>,
): Record<string, string> {
  const fromVariables = [...variables].flatMap(([name, variable]) => {
    const value = process.env[variable];
    return value ? [[name, value] as const] : [];
  });
  const fromFlags = pairs.map((pair) => {
    const [name = "", value] = pair.split(/=(.*)/s);
    // Commander's own error would repeat the text, which may be a secret.
    if (value === undefined)
      throw new CliError(`${flag} takes a name and a value, joined by =: ${flag} name=value.`, 2);
    return [name, value] as const;
  });
  // A secret that was read from a file often ends in a line break.
  return Object.fromEntries(
    [...fromVariables, ...fromFlags].map(([name, value]) => [name, value.replace(/[\r\n]+$/, "")]),
  );
}

/** One line that is rewritten on a terminal, and a line every ten seconds in a log. */
function progressLine(): OnProgress {
  const { isTTY, columns } = process.stderr;
  let shownAt = isTTY ? -Infinity : performance.now();
  return (routes, total, next) => {
    if (performance.now() - shownAt < (isTTY ? 100 : 10_000)) return;
    shownAt = performance.now();
    const line = printableLine(
      `${routes.length}/${total} routes, ${counted(findingsOf({ routes }).length, "finding")}: ${next}`,
    );
    process.stderr.write(isTTY ? `\r\u001b[K${line.slice(0, (columns || 80) - 1)}` : `${line}\n`);
  };
}

async function test(url: string, path: string | undefined, flags: TestCommandOptions): Promise<number> {
  // First, since in `--credential jwt SECRET` the secret is taken for the path, which an error would repeat.
  valuesOf("--credential", flags.credential, []);
  const side = await readSide(path);
  const contract: Contract = side.kind === "design" ? side : await documentContract(side.document);
  const { api } = contract;
  const shared = api.services.flatMap(({ methods }) =>
    methods.flatMap(({ params = [], http }) => (http ? params : [])),
  );
  const options = {
    ...flags,
    url,
    credentials: valuesOf("--credential", flags.credential, credentialVariables(api)),
    params: valuesOf(
      "--param",
      flags.param,
      shared.map(({ field }) => [field.name, variableName(api, kebabCase(field.name))]),
    ),
    timeout: flags.timeout && flags.timeout * 1000,
    maxTime: flags.maxTime && flags.maxTime * 1000,
  };
  const report = await runContract(contract, options, progressLine());
  if (process.stderr.isTTY) process.stderr.write("\r\u001b[K");
  const hasBegun = report.routes.some(({ requests }) => requests > 0);
  if (hasBegun || flags.format !== "text" || report.stopped === undefined) console.log(formats[flags.format](report));
  if (report.stopped !== undefined && !(hasBegun && flags.format === "text"))
    console.error(`goats: ${report.stopped}.`);
  return findingsOf(report).length > 0 ? 1 : report.stopped === undefined ? 0 : 2;
}

/** Exit code 1 means findings, so every failure to run is 2. */
export async function runTest(url: string, path: string | undefined, flags: TestCommandOptions): Promise<void> {
  try {
    process.exitCode = await test(url, path, flags);
  } catch (error) {
    const isExpected = error instanceof CliError || error instanceof DocumentError || systemCode(error) !== undefined;
    throw isExpected ? new CliError(printable((error as Error).message), 2) : error;
  }
}

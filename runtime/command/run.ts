import { CommanderError } from "commander";
import type { ApiCommand, McpCommand } from "./description.js";
import { completeCommand } from "./help/completion-scripts.js";
import { complete } from "./help/completion.js";
import { deprecation } from "./help/flag-help.js";
import type { Host } from "./host.js";
import { suggestRepeat } from "./idempotency.js";
import { StandardInput } from "./input/standard-input.js";
import type { Invocation } from "./invocation.js";
import { invoke } from "./invoke.js";
import type { CliOptions } from "./options.js";
import { Channel } from "./output/channel.js";
import { Progress } from "./output/progress.js";
import { createProgram } from "./program.js";
import { exitCodes, report, writeProblem } from "./report.js";
import type { GivenGlobals } from "./settings.js";

/** Generated code brings `serve`, so that a CLI with no tools does not load it. */
export interface RunnableMcp extends McpCommand {
  readonly serve: (globals: GivenGlobals, host: Host) => Promise<void>;
}

function warnOfDeprecations({ method, given }: Invocation, host: Host): void {
  if (method.deprecated) writeProblem("warning", `${method.name} is ${deprecation(method.deprecated)}`, host);
  for (const { name, note } of given.keys()) {
    if (note.deprecated) writeProblem("warning", `--${name} is ${deprecation(note.deprecated)}`, host);
  }
}

/** `help storage` means `storage --help`, unless a service has that name. */
function withHelpFlag(argv: readonly string[], { services }: ApiCommand): readonly string[] {
  return argv[0] === "help" && !services.some(({ name }) => name === "help") ? [...argv.slice(1), "-h"] : argv;
}

async function execute(argv: readonly string[], host: Host): Promise<number> {
  const progress = new Progress(host.stderr);
  const parsed: Invocation[] = [];
  let serving: Promise<void> | undefined;
  const program = createProgram(
    host,
    argv,
    (invocation) => parsed.push(invocation),
    (globals) => void (serving = (host.api.mcp as RunnableMcp).serve(globals, host)),
  );
  try {
    if (argv[0] === completeCommand) host.stdout.write(complete(program, argv[1], argv.slice(2)));
    else program.parse(withHelpFlag(argv, host.api), { from: "user" });
    await serving;
    for (const invocation of parsed) {
      warnOfDeprecations(invocation, host);
      await invoke(invocation, progress, host);
    }
    return exitCodes.done;
  } catch (error) {
    progress.clear();
    if (error instanceof CommanderError) return error.exitCode === 0 ? exitCodes.done : exitCodes.usage;
    const code = host.signal.aborted ? exitCodes.interrupted : report(error, parsed[0], program.reached(), host);
    suggestRepeat(error, parsed[0]?.idempotencyKey, host);
    return code;
  }
}

/** Runs one command line, and resolves to its exit code. */
export async function runCommand(
  api: ApiCommand,
  argv: readonly string[],
  anyOptions: CliOptions<object> = {},
): Promise<number> {
  const options = anyOptions as CliOptions;
  const controller = new AbortController();
  const stop = (): void => controller.abort();
  const signal = AbortSignal.any([controller.signal, options.signal ?? controller.signal]);
  const { name = api.name, env = process.env, client = {} } = options;
  const stdout = new Channel(options.stdout ?? process.stdout, env, stop);
  const stderr = new Channel(options.stderr ?? process.stderr, env);
  const stdin = new StandardInput(options.stdin, signal);
  const host = { api, name, env, client, stdin, stdout, stderr, signal, secrets: new Set<string>() };

  // A second Ctrl-C finds no listener, and ends the process at once.
  if (!options.signal) process.once("SIGINT", stop);
  try {
    const code = await execute(argv, host);
    await stdout.drained();
    if (!stdout.failure) return code;
    // A reader that leaves, as `head` does, has all that it wanted.
    if (stdout.failure.code === "EPIPE") return exitCodes.done;
    writeProblem("error", `cannot write the output: ${stdout.failure.message}`, host);
    return exitCodes.usage;
  } finally {
    stop();
    process.off("SIGINT", stop);
    await Promise.all([stdout.close(), stderr.close()]);
  }
}

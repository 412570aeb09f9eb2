#!/usr/bin/env node
import { Command, CommanderError } from "commander";
import { CliError, reportFailure } from "./cli-error.js";
import { registerCommands } from "./commands.js";
import { ownManifest } from "./own-package.js";

// Ignore a closed pipe, as with `head`: the command still finishes its work.
for (const stream of [process.stdout, process.stderr]) {
  stream.on("error", (error: NodeJS.ErrnoException) => {
    if (error.code !== "EPIPE") throw error;
  });
}

const program = new Command("goats")
  .description(ownManifest.description)
  .version(ownManifest.version)
  .showHelpAfterError("(add --help for usage)")
  .exitOverride();

registerCommands(program);

// Without this, Node would exit silently when the promise can never settle.
process.once("beforeExit", () => {
  process.exitCode = reportFailure(
    new CliError("The design or a plugin awaits a promise that never settles. Remove that await."),
  );
});

try {
  await program.parseAsync();
} catch (error) {
  if (error instanceof CommanderError) process.exitCode = error.exitCode === 0 ? 0 : 2;
  else process.exitCode = reportFailure(error);
}

// A design or a plugin may have left a timer or a socket open, which must not keep the command alive.
for (const stream of [process.stdout, process.stderr]) await new Promise((flushed) => stream.write("", flushed));
process.exit();

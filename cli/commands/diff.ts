import { Option, type Command } from "commander";
import { levels } from "../../codegen/diff/change.js";
import type { DiffCommandOptions } from "../diff/run.js";

export function registerDiff(program: Command): void {
  program
    .command("diff")
    .description("say what a change does to existing callers")
    .argument("<old>", "an OpenAPI file, a design, a git ref, or ref:path")
    .argument("[new]", "an OpenAPI file or a design (default: design.ts or design/index.ts)")
    .addOption(
      new Option("--format <format>", "the report's form").choices(["text", "json", "markdown"]).default("text"),
    )
    .addOption(new Option("--fail-on <level>", "the mildest change that fails").choices(levels).default("breaking"))
    .option("--sdk", "add what breaks code that uses a regenerated SDK, and name its next version")
    .addHelpText("after", "\nExit code 0: nothing breaks. 1: something does. 2: the two could not be compared.")
    .action(async (before: string, after: string | undefined, options: DiffCommandOptions) => {
      process.exitCode = await (await import("../diff/run.js")).runDiff(before, after, options);
    });
}

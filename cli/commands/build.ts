import type { Command } from "commander";
import { entryArgument } from "./dev.js";

export function registerBuild(program: Command): void {
  program
    .command("build")
    .description("generate, and bundle the server for production")
    .argument(...entryArgument)
    .option("-o, --out <dir>", "the output folder (default: dist)")
    .action(async (entry: string | undefined, { out }: { out?: string }) => {
      await (await import("../build/run.js")).runBuild(entry, out);
    });
}

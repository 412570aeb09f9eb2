import type { Command } from "commander";

export function registerInit(program: Command): void {
  program
    .command("init")
    .description("start a project that runs: a design, generated code, a service and a test")
    .argument("[dir]", "the project's folder", ".")
    .action(async (folder: string) => {
      await (await import("../init/run.js")).runInit(folder);
    });
}

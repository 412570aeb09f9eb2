import type { Command } from "commander";

export const entryArgument = ["[entry]", "the file that starts the server (default: src/main.ts)"] as const;

export function registerDev(program: Command): void {
  program
    .command("dev")
    .description("generate and run the server, and do both again on every change")
    .argument(...entryArgument)
    .action(async (entry: string | undefined) => {
      await (await import("../dev/run.js")).runDev(entry);
    });
}

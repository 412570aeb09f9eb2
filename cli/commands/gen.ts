import { Option, type Command } from "commander";
import type { GenOptions } from "../gen/run.js";

export const designArgument = ["[design]", "the design file (default: design.ts or design/index.ts)"] as const;

export function importExtensionOption(): Option {
  return new Option("--import-extension <ext>", "how relative imports end").choices(["js", "ts", "none"]).default("js");
}

/** The flags that the user typed. A default must not win over the config file. */
export function givenFlags<Flags>(command: Command): Partial<Flags> {
  const given = Object.entries(command.opts()).filter(([name]) => command.getOptionValueSource(name) !== "default");
  return Object.fromEntries(given) as Partial<Flags>;
}

export function registerGen(program: Command): void {
  program
    .command("gen")
    .description("generate the server, client, CLI and OpenAPI document")
    .argument(...designArgument)
    .option("-o, --out <dir>", "the output folder", "gen")
    .option("-w, --watch", "generate again whenever the design changes")
    .addOption(new Option("--check", "write nothing; name the stale files and exit 1 if any").conflicts("watch"))
    .addOption(importExtensionOption())
    .option(
      "--plugin <module>",
      "run a plugin, by path or package name (repeatable)",
      (plugin: string, earlier: string[] | undefined) => [...(earlier ?? []), plugin],
    )
    .action(async (design: string | undefined, _, command: Command) => {
      const options = { ...givenFlags<GenOptions & { watch: true }>(command), design };
      if (options.watch) await (await import("../watch/loop.js")).watch(options);
      else await (await import("../gen/run.js")).runGen(options);
    });
}

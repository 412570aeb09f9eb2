import type { Command } from "commander";
import type { ExampleOptions } from "../example/run.js";
import { designArgument, givenFlags, importExtensionOption } from "./gen.js";

export function registerExample(program: Command): void {
  program
    .command("example")
    .description("write starter code, or add to it what the design has gained")
    .argument(...designArgument)
    .option("-o, --out <dir>", "the folder of your own code", "src")
    .option("--gen <dir>", "the folder that goats gen writes", "gen")
    .addOption(importExtensionOption())
    .action(async (design: string | undefined, _, command: Command) => {
      await (await import("../example/run.js")).runExample({ ...givenFlags<ExampleOptions>(command), design });
    });
}

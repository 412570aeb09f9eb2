import type { Command } from "commander";
import type { ImportCommandOptions } from "../import/run.js";
import { givenFlags, importExtensionOption } from "./gen.js";

export function registerImport(program: Command): void {
  program
    .command("import")
    .description("write a design from a Swagger 2 or OpenAPI 3 document")
    .argument("<openapi>", "the document, in JSON or YAML")
    .option("-o, --out <file>", "the design's main file", "design.ts")
    .option("-f, --force", "replace files that exist")
    .option("--split", "give each service a file (default: where the design is large)")
    .option("--no-split", "write one file")
    .addOption(importExtensionOption())
    .action(async (path: string, _, command: Command) => {
      await (await import("../import/run.js")).runImport(path, givenFlags<ImportCommandOptions>(command));
    });
}

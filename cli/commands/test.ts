import { InvalidArgumentError, Option, type Command } from "commander";
import type { TestCommandOptions } from "../contract/command.js";

function readCount(text: string): number {
  if (/^\d{1,15}$/.test(text)) return Number(text);
  throw new InvalidArgumentError("Write a whole number.");
}

function readAmount(text: string): number {
  if (/^\d{1,6}(\.\d+)?$/.test(text) && Number(text) > 0) return Number(text);
  throw new InvalidArgumentError("Write a number above 0 and below a million.");
}

const add = (text: string, earlier: readonly string[] = []): string[] => [...earlier, text];

export function registerTest(program: Command): void {
  program
    .command("test")
    .description("call a running server, and report where it breaks its contract")
    .argument("<url>", "where the server is")
    .argument("[contract]", "a design or an OpenAPI document (default: the project's design)")
    .option("--writes", "also send requests other than GET and HEAD, which change and delete data")
    .option("--credential <name=value>", "for the security scheme of that name (repeatable)", add)
    .option("--param <name=value>", "always send this value in that field (repeatable)", add)
    .option("--only <pattern>", 'a service, service.method or "GET /path", with * for any text (repeatable)', add)
    .option("--skip <pattern>", "leave out what matches (repeatable)", add)
    .option("--runs <count>", "random requests for each route (default: 20)", readCount)
    .option("--seed <number>", "chooses the random requests (default: 1)", readCount)
    .option("--rate <count>", "the most requests in a second (default: 20, or 5000 on loopback)", readAmount)
    .option("--timeout <seconds>", "for one request (default: 10)", readAmount)
    .option("--max-time <seconds>", "for the whole run (default: 600)", readAmount)
    .addOption(new Option("--format <format>", "of the report").choices(["text", "json", "junit"]).default("text"))
    .action(async (url: string, path: string | undefined, options: TestCommandOptions) => {
      await (await import("../contract/command.js")).runTest(url, path, options);
    });
}

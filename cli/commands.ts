// Each command with its flags. A command imports its work only when it runs.
import { InvalidArgumentError, Option, type Command } from "commander";
import { levels } from "../codegen/diff/change.js";
import type { TestCommandOptions } from "./contract/command.js";
import type { DiffCommandOptions } from "./diff/run.js";
import type { ExampleOptions } from "./example/run.js";
import type { GenOptions } from "./gen/run.js";
import type { ImportCommandOptions } from "./import/run.js";
import type { MockCommandOptions } from "./mock/run.js";

function registerInit(program: Command): void {
  program
    .command("init")
    .description("start a project that runs: a design, generated code, a service and a test")
    .argument("[dir]", "the project's folder", ".")
    .action(async (folder: string) => {
      await (await import("./init/run.js")).runInit(folder);
    });
}

const designArgument = ["[design]", "the design file (default: design.ts or design/index.ts)"] as const;

function importExtensionOption(): Option {
  return new Option("--import-extension <ext>", "how relative imports end").choices(["js", "ts", "none"]).default("js");
}

/** The flags that the user typed. A default must not win over the config file. */
function givenFlags<Flags>(command: Command): Partial<Flags> {
  const given = Object.entries(command.opts()).filter(([name]) => command.getOptionValueSource(name) !== "default");
  return Object.fromEntries(given) as Partial<Flags>;
}

/** Before Node 24, V8 spends a fifth of a run's CPU time on inlining, and the run ends before that pays. */
function optimizeLess(): void {
  if (parseInt(process.versions.node) >= 24 || process.versions.bun) return;
  process.getBuiltinModule("v8").setFlagsFromString("--no-turbo-inlining");
}

function registerGen(program: Command): void {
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
      if (options.watch) await (await import("./watch/loop.js")).watch(options);
      else {
        const { runGen } = await import("./gen/run.js");
        optimizeLess();
        await runGen(options);
      }
    });
}

const entryArgument = ["[entry]", "the file that starts the server (default: src/main.ts)"] as const;

function registerDev(program: Command): void {
  program
    .command("dev")
    .description("generate and run the server, and do both again on every change")
    .argument(...entryArgument)
    .action(async (entry: string | undefined) => {
      await (await import("./dev/run.js")).runDev(entry);
    });
}

function registerBuild(program: Command): void {
  program
    .command("build")
    .description("generate, and bundle the server for production")
    .argument(...entryArgument)
    .option("-o, --out <dir>", "the output folder (default: dist)")
    .action(async (entry: string | undefined, { out }: { out?: string }) => {
      await (await import("./build/run.js")).runBuild(entry, out);
    });
}

function registerExample(program: Command): void {
  program
    .command("example")
    .description("write starter code, or add to it what the design has gained")
    .argument(...designArgument)
    .option("-o, --out <dir>", "the folder of your own code", "src")
    .option("--gen <dir>", "the folder that goats gen writes", "gen")
    .addOption(importExtensionOption())
    .action(async (design: string | undefined, _, command: Command) => {
      await (await import("./example/run.js")).runExample({ ...givenFlags<ExampleOptions>(command), design });
    });
}

function registerDiff(program: Command): void {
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
      process.exitCode = await (await import("./diff/run.js")).runDiff(before, after, options);
    });
}

function readPort(text: string): number {
  if (/^\d+$/.test(text) && Number(text) <= 65_535) return Number(text);
  throw new InvalidArgumentError("A port is a number from 0 to 65535.");
}

function addOrigin(text: string, earlier: readonly string[] = []): string[] {
  if (/^https?:\/\/[^/*\s]+\/?$/i.test(text) && URL.canParse(text)) return [...earlier, new URL(text).origin];
  throw new InvalidArgumentError("Write a whole origin with no path, such as http://localhost:5173.");
}

function readReceiver(text: string): string {
  if (/^https?:\/\//i.test(text) && URL.canParse(text)) return text;
  throw new InvalidArgumentError("Write a whole URL, such as http://localhost:3000/webhooks.");
}

function registerMock(program: Command): void {
  program
    .command("mock")
    .description("serve the design with example data")
    .argument(...designArgument)
    .option("-p, --port <port>", "0 takes a free one (default: that of the design's local server, or 8080)", readPort)
    .option("--grpc-port <port>", "for a design with gRPC (default: 9090, or a free one with --port 0)", readPort)
    .option("--host <host>", "the address to listen on", "127.0.0.1")
    .option("--origin <origin>", "let only this origin's pages call, with cookies too (repeatable)", addOrigin)
    .option("--webhook <url>", "send a signed example of each event to this receiver", readReceiver)
    .action(async (path: string | undefined, options: MockCommandOptions) => {
      await (await import("./mock/run.js")).runMock(path, options);
    });
}

function readCount(text: string): number {
  if (/^\d{1,15}$/.test(text)) return Number(text);
  throw new InvalidArgumentError("Write a whole number.");
}

function readAmount(text: string): number {
  if (/^\d{1,6}(\.\d+)?$/.test(text) && Number(text) > 0) return Number(text);
  throw new InvalidArgumentError("Write a number above 0 and below a million.");
}

const add = (text: string, earlier: readonly string[] = []): string[] => [...earlier, text];

function registerTest(program: Command): void {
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
      await (await import("./contract/command.js")).runTest(url, path, options);
    });
}

function registerImport(program: Command): void {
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
      await (await import("./import/run.js")).runImport(path, givenFlags<ImportCommandOptions>(command));
    });
}

export function registerCommands(program: Command): void {
  registerInit(program);
  registerGen(program);
  registerDev(program);
  registerBuild(program);
  registerExample(program);
  registerDiff(program);
  registerMock(program);
  registerTest(program);
  registerImport(program);
}

import { Argument, Option } from "commander";
import { credentialFlag, credentialSlots, slotsOf } from "./credentials.js";
import type { McpCommand, MethodCommand, ServiceCommand } from "./description.js";
import { flagsOf, type Flag } from "./flags.js";
import { completionScripts } from "./help/completion-scripts.js";
import { exampleCommand } from "./help/example.js";
import { flagDescription, flagTerm } from "./help/flag-help.js";
import { formatHelp } from "./help/layout.js";
import { firstLine, methodDescription, methodEpilogue, methodSummary } from "./help/method-help.js";
import type { Host } from "./host.js";
import { keyFlags, keyOf } from "./idempotency.js";
import { suppliedFields, withVariables, type Invocation } from "./invocation.js";
import { LazyCommand } from "./lazy-command.js";
import { strayValue } from "./mistakes.js";
import { downloadOf } from "./output/download.js";
import { printable } from "./output/printable.js";
import { globalFlags, type GivenGlobals, type GlobalFlag } from "./settings.js";
import { choicesOf, isSwitch } from "./shapes.js";
import { UsageError } from "./usage-error.js";

function append<Key>(map: Map<Key, string[]>, key: Key, text: string): void {
  map.set(key, [...(map.get(key) ?? []), text]);
}

function rootCommand({ name, api, stdout, stderr }: Host): LazyCommand {
  const cyan = (text: string): string => stdout.paint("cyan", text);
  return new LazyCommand(name)
    .description(printable(api.description ?? ""))
    .usage("<service> <method> [flags]")
    .enablePositionalOptions()
    .exitOverride()
    .configureHelp({
      styleTitle: (text) => stdout.paint("bold", text),
      styleOptionText: cyan,
      styleSubcommandText: cyan,
      subcommandTerm: (command) => command.name(),
      formatHelp,
    })
    .configureOutput({
      writeOut: (text) => stdout.write(text),
      writeErr: (text) => stderr.write(text),
      outputError: (text) => {
        throw new UsageError(
          text
            .trim()
            .replace(/^error: /, "")
            .replace(/^option '(?:-\w, )?(\S+) (.*)' argument missing/, "$1 needs a value: $2"),
        );
      },
      getOutHelpWidth: () => stdout.columns,
      getErrHelpWidth: () => stderr.columns,
      getOutHasColors: () => stdout.hasColor,
      getErrHasColors: () => stderr.hasColor,
    });
}

function addCompletion(root: LazyCommand, host: Host): void {
  const name = host.api.services.some((service) => service.name === "completion") ? "shell-completion" : "completion";
  root
    .commandsGroup("Other commands:")
    .addChild(name, "Print the script that completes commands in a shell", (command) => {
      command
        .description(
          `Add to ~/.bashrc or ~/.zshrc: source <(${host.name} ${name} bash), or zsh\nFor fish: ${host.name} ${name} fish | source`,
        )
        .addArgument(new Argument("<shell>", "The shell").choices(Object.keys(completionScripts)))
        .action((shell: keyof typeof completionScripts) => host.stdout.write(completionScripts[shell](host.name)));
    });
}

/** The tree of commands. Parsing a command line that names a method gives it to `onInvocation`. */
export function createProgram(
  host: Host,
  argv: readonly string[],
  onInvocation: (invocation: Invocation) => void,
  onMcp: (globals: GivenGlobals) => void,
): LazyCommand {
  const globals = new Map<string, string[]>();
  const standard = globalFlags(host);
  const slots = credentialSlots(host.api);
  const forKeys = keyFlags(host);
  const everyGlobal = [...slots.map(credentialFlag), ...Object.values(standard), ...forKeys];

  /** A field keeps its own name. The global flag of that name still has its letter, and its place before the method. */
  function addGlobals(
    command: LazyCommand,
    isShown: (flag: GlobalFlag) => boolean,
    taken: readonly string[] = [],
  ): void {
    for (const flag of everyGlobal) {
      const isFree = !taken.includes(flag.name);
      if (!isFree && !flag.short) continue;
      const term = isFree
        ? [flag.short, flag.term].filter(Boolean).join(", ")
        : flag.term.replace(/^\S+/, flag.short ?? "");
      command.addFlag({ ...flag, term }, (text) => append(globals, flag.name, text)).hideHelp(!isShown(flag));
    }
    command.addHelpOption(
      new Option(taken.includes("help") ? "-h" : "-h, --help", "Show help").helpGroup(standard.url.group),
    );
  }

  function buildMethod(command: LazyCommand, service: ServiceCommand, method: MethodCommand): void {
    const { http } = method;
    const flags = withVariables(flagsOf(service, method, suppliedFields(method, "payload", host), argv), method, host);
    const given = new Map<Flag, string[]>();
    for (const flag of flags) {
      const suggestions = isSwitch(flag.shape) ? ["true", "false"] : choicesOf(flag.shape).map(String);
      const definition = { term: flagTerm(flag), description: flagDescription(flag), group: "Flags:", suggestions };
      command.addFlag(definition, (text) => append(given, flag, text));
    }
    const own = slotsOf(http, slots);
    const unused = [
      ...slots.filter((slot) => !own.includes(slot)).map(({ flag }) => flag),
      ...[!http.payload && "payload", !http.paginate && "all", !downloadOf(http) && "save"],
      ...(http.idempotencyKey ? [] : forKeys.map(({ name }) => name)),
    ];
    const taken = flags.map(({ name }) => name);
    addGlobals(command, ({ name }) => !unused.includes(name), taken);
    const shadowed = everyGlobal
      .map(({ name }) => name)
      .filter((name) => taken.includes(name) && !unused.includes(name));
    command
      .description(methodDescription(method, slots))
      .usage("[flags]")
      .addHelpText("after", () =>
        methodEpilogue(method, exampleCommand(host.name, service, method, flags), shadowed, host),
      )
      .allowExcessArguments()
      .action(() => {
        onInvocation({ method, flags, given, globals, slots: own, idempotencyKey: keyOf(method, globals, host) });
        if (command.args.length > 0) throw strayValue(flags.filter((flag) => !given.has(flag)));
      });
  }

  function buildMcp(command: LazyCommand, { schemes }: McpCommand): void {
    const own = slots.filter((slot) => schemes.some(({ name }) => name === slot.scheme.name));
    const applies = ["url", "header", "timeout", "retries", "verbose", ...own.map(({ flag }) => flag)];
    addGlobals(command, ({ name }) => applies.includes(name));
    command
      .description("Serves the API's tools to an agent, by MCP on standard input and output. An agent starts it.")
      .usage("[flags]")
      .action(() => {
        const stray = [...globals.keys()].find((name) => !applies.includes(name));
        if (stray !== undefined) throw new UsageError(`--${stray} does not apply to ${command.name()}`);
        onMcp(globals);
      });
  }

  const isGeneral = (flag: GlobalFlag): boolean =>
    !["payload", "all", "save"].includes(flag.name) && !forKeys.includes(flag);
  const root = rootCommand(host).commandsGroup("Services:");
  for (const service of host.api.services) {
    root.addChild(service.name, firstLine(service.description), (command) => {
      command
        .description(printable(service.description ?? ""))
        .usage("<method> [flags]")
        .commandsGroup("Methods:");
      for (const method of service.methods) {
        command.addChild(method.name, methodSummary(method), (child) => buildMethod(child, service, method));
      }
      addGlobals(command, isGeneral);
    });
  }
  addCompletion(root, host);
  const { mcp, services } = host.api;
  const mcpName = services.some(({ name }) => name === "mcp") ? "mcp-server" : "mcp";
  if (mcp) root.addChild(mcpName, "Serve the API's tools to an agent", (command) => buildMcp(command, mcp));
  addGlobals(root, isGeneral);
  return root
    .optionsGroup(standard.url.group)
    .version(printable(host.api.version), "--version", "Show the API's version");
}

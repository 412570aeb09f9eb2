import { Command, Option, type ParseOptionsResult } from "commander";
import { unknownCommand, unknownFlag } from "./mistakes.js";
import { printable } from "./output/printable.js";

export interface FlagDefinition {
  /** `-o, --output <format>` */
  readonly term: string;
  readonly description: string;
  readonly group: string;
  /** What completion offers for its value. */
  readonly suggestions?: readonly string[];
}

/** A command whose subcommands get their flags and their own subcommands only when they are named. */
export class LazyCommand extends Command {
  readonly suggestions = new Map<Option, readonly string[]>();
  readonly #unbuilt = new Map<string, () => void>();
  #named: LazyCommand | undefined;

  constructor(name: string) {
    super(name);
    this.hook("preSubcommand", (_parent, child) => void (this.#named = this.enter(child.name())));
    this.helpCommand(false);
  }

  addChild(name: string, summary: string, build: (child: LazyCommand) => void): void {
    const child = new LazyCommand(name).copyInheritedSettings(this).summary(printable(summary));
    this.addCommand(child);
    this.#unbuilt.set(name, () => build(child));
  }

  /** The subcommand of that name, built. */
  enter(name: string): LazyCommand | undefined {
    this.#unbuilt.get(name)?.();
    this.#unbuilt.delete(name);
    return this.commands.find((child) => child.name() === name) as LazyCommand | undefined;
  }

  /** `take` gets the value of each use, as it was typed. A flag that stands alone gives `true`. */
  addFlag({ term, description, group, suggestions }: FlagDefinition, take: (text: string) => void): Option {
    const option = new Option(term, printable(description)).helpGroup(group);
    // `--no-cache` is the field `noCache`, and says nothing of `cache`.
    option.negate = false;
    this.addOption(option);
    this.on(`option:${option.name()}`, (text?: string | null) => take(text ?? "true"));
    if (suggestions) this.suggestions.set(option, suggestions);
    return option;
  }

  /** The words that name the innermost command that parsing reached. */
  reached(): string {
    return [this.name(), this.#named?.reached()].join(" ").trim();
  }

  override parseOptions(args: string[]): ParseOptionsResult {
    const parsed = super.parseOptions(args);
    const [[operand], [unknown]] = [parsed.operands, parsed.unknown];
    if (this.commands.length > 0 && operand !== undefined) {
      if (this.commands.some((child) => child.name() === operand)) return parsed;
      throw unknownCommand(this, operand);
    }
    if (unknown === undefined || parsed.unknown.some((word) => word === "-h" || word === "--help")) return parsed;
    throw unknownFlag(this, unknown);
  }
}

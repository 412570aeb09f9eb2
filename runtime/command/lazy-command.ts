import { Command, Option, type ParseOptionsResult } from "commander";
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

  constructor(name: string) {
    super(name);
    this.hook("preSubcommand", (_parent, child) => void this.enter(child.name()));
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

  /** Cuts the value off an unknown `--flag=value`: it spoils the suggestion, and it may be a credential. */
  override parseOptions(args: string[]): ParseOptionsResult {
    const { operands, unknown } = super.parseOptions(args);
    if (this.commands.some((child) => child.name() === operands[0])) return { operands, unknown };
    return { operands, unknown: unknown.map((word) => word.replace(/^(-[^=]+)=.*/s, "$1")) };
  }
}

import type { Command, Option } from "commander";
import { isPrintableLine, printableLine } from "../output/printable.js";
import type { LazyCommand } from "../lazy-command.js";

type Candidate = readonly [word: string, meaning?: string];

/** Bash cuts `--flag=value` into three words. */
function joinAssignments(words: readonly string[]): string[] {
  const joined: string[] = [];
  for (const [index, word] of words.entries()) {
    joined.push(word === "=" || words[index - 1] === "=" ? (joined.pop() ?? "") + word : word);
  }
  return joined;
}

function optionNamed(command: Command, word: string): Option | undefined {
  return command.options.find(({ long, short }) => word === long || word === short);
}

function candidates(root: LazyCommand, before: readonly string[], current: string): Candidate[] {
  let command = root;
  let waiting: Option | undefined;
  for (const word of before) {
    const isValue = waiting && (waiting.required || !word.startsWith("-"));
    waiting = isValue ? undefined : optionNamed(command, word);
    if (waiting?.isBoolean()) waiting = undefined;
    if (!isValue) command = command.enter(word) ?? command;
  }
  const values = (option?: Option): readonly string[] => (option && command.suggestions.get(option)) ?? [];
  if (waiting && (waiting.required || !current.startsWith("-"))) return values(waiting).map((value) => [value]);

  const assigned = /^(--[^=]+)=/.exec(current)?.[1];
  if (assigned) return values(optionNamed(command, assigned)).map((value) => [`${assigned}=${value}`]);

  const help = command.createHelp();
  const words: Candidate[] = [
    ...help.visibleCommands(command).map((child) => [child.name(), help.subcommandDescription(child)] as const),
    ...command.registeredArguments.flatMap(({ argChoices = [] }) => argChoices.map((choice) => [choice] as const)),
  ];
  if (words.length > 0 && !current.startsWith("-")) return words;
  return help.visibleOptions(command).flatMap(({ long, description }) => (long ? [[long, description] as const] : []));
}

/** What may stand where the last of the words is being typed. */
export function complete(root: LazyCommand, shell: string | undefined, typed: readonly string[]): string {
  const words = shell === "bash" ? joinAssignments(typed) : [...typed];
  const current = words.pop() ?? "";
  return candidates(root, words, current)
    .filter(([word]) => word !== "" && word.startsWith(current) && isPrintableLine(word))
    .map(
      ([word, meaning = ""]) =>
        `${shell === "bash" ? word.replace(/^--[^=]+=/, "") : word}\t${printableLine(meaning)}\n`,
    )
    .join("");
}

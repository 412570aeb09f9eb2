// Usage errors for an unknown command, an unknown flag or a stray value.
import type { Command } from "commander";
import type { Flag } from "./flags.js";
import { closest, kebabCase } from "../spelling.js";
import { UsageError } from "./usage-error.js";

function mistake(problem: string, guesses: readonly (string | undefined)[]): UsageError {
  const shown = guesses.filter(Boolean).slice(0, 3);
  return new UsageError(shown.length > 0 ? `${problem} (did you mean ${shown.join(", or ")}?)` : problem);
}

export function unknownCommand(
  command: Command & { enter(name: string): Command | undefined },
  word: string,
): UsageError {
  const names = command.commands.map((child) => child.name());
  const problem = `there is no ${command.parent ? "method" : "service"} '${word}'`;
  // A method may have been named without its service.
  const holders = names.filter((name) => command.enter(name)?.commands.some((child) => child.name() === word));
  if (holders.length > 0)
    return mistake(
      problem,
      holders.map((name) => `${name} ${word}`),
    );
  const guess = closest(kebabCase(word), names);
  const list = names.length <= 12 ? `; choose from ${names.join(", ")}` : "";
  return guess ? mistake(problem, [guess]) : new UsageError(problem + list);
}

export function unknownFlag(command: Command, word: string): UsageError {
  // What follows `=` may be a credential.
  const typed = word.replace(/=.*/s, "");
  const problem = `there is no flag ${typed}`;
  const wanted = typed.split(".").map(kebabCase).join(".");
  const names = command.options.flatMap(({ long }) => long?.slice(2) ?? []);
  if (command.options.some((option) => option.long === typed)) return new UsageError(`${typed} takes no value`);
  const negated = command.options.find(
    ({ long, optional }) => optional && `--${wanted}` === long?.replace("--", "--no-"),
  );
  if (negated) return mistake(problem, [`${negated.long ?? ""}=false`]);

  const lastPart = (name: string): string => name.slice(name.lastIndexOf(".") + 1);
  const guess = closest(wanted, names) ?? closest(wanted, names.map(lastPart));
  const nested = names.filter((name) => lastPart(name) === wanted);
  const guesses = nested.length > 0 ? nested : names.filter((name) => name === guess || lastPart(name) === guess);
  if (guesses.length === 0 && command.commands.length > 0)
    return new UsageError(`${problem} here; a method's own flags go after its name`);
  return mistake(
    problem,
    guesses.map((name) => `--${name}`),
  );
}

/** The value is not shown: it may be a credential. `absent` are the method's flags that were not given. */
export function strayValue(absent: readonly Flag[]): UsageError {
  const problem = "a value has no flag before it";
  const needed = absent.filter(({ required, hasParts }) => required && !hasParts).map(({ name }) => `--${name}`);
  if (needed.length > 0) return new UsageError(`${problem}; this method still needs ${needed.join(", ")}`);
  return new UsageError(`${problem}; put a value that has spaces in quotes, and repeat a flag for each item of a list`);
}

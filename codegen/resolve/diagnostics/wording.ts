import { closest } from "../../../runtime/spelling.js";

/** What is wrong, and what to write. */
export type Wording = readonly [message: string, help: string];

export function quoted(names: readonly string[]): string {
  return names.map((name) => JSON.stringify(name)).join(", ");
}

/** `Did you mean "x"? ` where one of the known names is close, and otherwise nothing. */
export function didYouMean(name: string, known: readonly string[]): string {
  const best = closest(name, known);
  return best ? `Did you mean ${JSON.stringify(best)}? ` : "";
}

import { editDistance } from "../spelling.js";

/** The choice of which this text is most likely a typo. */
export function closest(typed: string, choices: readonly string[]): string | undefined {
  let best: string | undefined;
  let least = Math.min(3, typed.length / 2 + 0.5);
  for (const choice of choices) {
    if (Math.abs(choice.length - typed.length) >= least) continue;
    const edits = editDistance(typed.toLowerCase(), choice.toLowerCase());
    if (edits < least) [best, least] = [choice, edits];
  }
  return best ?? (typed.length > 2 ? choices.find((choice) => choice.startsWith(typed)) : undefined);
}

/** ` (did you mean red?)`, or nothing where no choice is close. */
export function suggestion(typed: string, choices: readonly string[]): string {
  const best = closest(typed, choices);
  return best ? ` (did you mean ${best}?)` : "";
}

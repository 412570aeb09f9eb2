/** What is wrong, and what to write. */
export type Wording = readonly [message: string, help: string];

export function quoted(names: readonly string[]): string {
  return names.map((name) => JSON.stringify(name)).join(", ");
}

/** Edits between two words, where swapping neighbours is one. */
function distance(left: string, right: string): number {
  let before: number[] = [];
  let previous = Array.from({ length: right.length + 1 }, (_, index) => index);
  for (let row = 1; row <= left.length; row++) {
    const current = [row];
    for (let column = 1; column <= right.length; column++) {
      const isSwap = left[row - 1] === right[column - 2] && left[row - 2] === right[column - 1];
      current[column] = Math.min(
        (previous[column] ?? Infinity) + 1,
        (current[column - 1] ?? Infinity) + 1,
        (previous[column - 1] ?? Infinity) + Number(left[row - 1] !== right[column - 1]),
        isSwap ? (before[column - 2] ?? Infinity) + 1 : Infinity,
      );
    }
    [before, previous] = [previous, current];
  }
  return previous[right.length] ?? 0;
}

/** `Did you mean "x"? ` where one of the known names is close, and otherwise nothing. */
export function didYouMean(name: string, known: readonly string[]): string {
  const [best] = known
    .map((candidate) => ({ candidate, edits: distance(name.toLowerCase(), candidate.toLowerCase()) }))
    .filter(({ edits }) => edits <= Math.max(1, name.length / 3) && edits < name.length)
    .sort((left, right) => left.edits - right.edits);
  return best ? `Did you mean ${JSON.stringify(best.candidate)}? ` : "";
}

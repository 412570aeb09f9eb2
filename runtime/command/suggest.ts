/** Edits that turn one word into the other, where swapping two neighbours is one. */
function distance(left: string, right: string): number {
  const rows: number[][] = [];
  const at = (row: number, column: number): number =>
    row === 0 || column === 0 ? row + column : (rows[row]?.[column] ?? Infinity);
  for (let row = 1; row <= left.length; row++) {
    const cells: number[] = (rows[row] = []);
    for (let column = 1; column <= right.length; column++) {
      const isSwap = left[row - 1] === right[column - 2] && left[row - 2] === right[column - 1];
      cells[column] = Math.min(
        at(row - 1, column) + 1,
        at(row, column - 1) + 1,
        at(row - 1, column - 1) + (left[row - 1] === right[column - 1] ? 0 : 1),
        isSwap ? at(row - 2, column - 2) + 1 : Infinity,
      );
    }
  }
  return at(left.length, right.length);
}

/** The choice that a slip of the fingers could have turned into this text. */
export function closest(typed: string, choices: readonly string[]): string | undefined {
  let best: string | undefined;
  let least = Math.min(3, typed.length / 2 + 0.5);
  for (const choice of choices) {
    if (Math.abs(choice.length - typed.length) >= least) continue;
    const edits = distance(typed.toLowerCase(), choice.toLowerCase());
    if (edits < least) [best, least] = [choice, edits];
  }
  return best ?? (typed.length > 2 ? choices.find((choice) => choice.startsWith(typed)) : undefined);
}

/** ` (did you mean red?)`, or nothing where no choice is close. */
export function suggestion(typed: string, choices: readonly string[]): string {
  const best = closest(typed, choices);
  return best ? ` (did you mean ${best}?)` : "";
}

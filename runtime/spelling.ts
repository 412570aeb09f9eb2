// Shared by the generated CLI and the generator, which may import no other runtime file. It must import nothing.

/** The spelling of commands and flags. `URLs` and `IPv4` are one word each. */
export function kebabCase(name: string): string {
  const words = name
    .replace(/([\p{Ll}\p{N}])(\p{Lu})/gu, "$1 $2")
    .replace(/(\p{Lu})(\p{Lu}(?!s(?!\p{Ll})|v\d)\p{Ll})/gu, "$1 $2")
    .match(/[\p{L}\p{M}\p{N}]+/gu);
  return words?.join("-").toLowerCase() ?? "";
}

/** Edits that turn one word into the other, where swapping two neighbours is one. */
export function editDistance(left: string, right: string): number {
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

// Shared by the runtime and the generator, so it must import nothing.

/** The spelling of commands and flags. `URLs` and `IPv4` are one word each. */
export function kebabCase(name: string): string {
  const words = name
    .replace(/([\p{Ll}\p{N}])(\p{Lu})/gu, "$1 $2")
    .replace(/(\p{Lu})(\p{Lu}(?!s(?!\p{Ll})|v\d)\p{Ll})/gu, "$1 $2")
    .match(/[\p{L}\p{M}\p{N}]+/gu);
  return words?.join("-").toLowerCase() ?? "";
}

/** The flags that every command of a generated CLI has. */
export const globalNames = [
  "url",
  "header",
  "timeout",
  "retries",
  "output",
  "verbose",
  "dry-run",
  "payload",
  "all",
  "save",
] as const;

/** The environment variable that stands for a flag. */
export function variableName(api: { readonly environmentPrefix: string }, flag: string): string {
  const name = flag.normalize("NFD").replace(/\p{M}/gu, "").toUpperCase();
  return `${api.environmentPrefix}_${name.replace(/[^A-Z\d]/g, "_")}`;
}

/** Each scheme once, with a flag whose variable no other flag has. */
export function credentialFlags<Scheme extends { readonly name: string }>(used: readonly Scheme[]): [Scheme, string][] {
  const variable = (flag: string): string => variableName({ environmentPrefix: "" }, flag);
  const taken = new Set([...globalNames, "help", "version"].map(variable));
  return [...new Map(used.map((scheme) => [scheme.name, scheme])).values()].map((scheme) => {
    let flag = kebabCase(scheme.name) || "auth";
    while (taken.has(variable(flag))) flag += "-credential";
    taken.add(variable(flag));
    return [scheme, flag];
  });
}

/** Edits that turn one word into the other, where swapping two neighbours is one. */
function editDistance(left: string, right: string): number {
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

import { isAbsolute, relative, sep } from "node:path";

/** A path as the user would type it: from the working folder, unless it lies far outside. */
export function displayPath(path: string): string {
  const near = relative(process.cwd(), path);
  return isAbsolute(near) || near.startsWith(`..${sep}..${sep}..`) ? path : near || ".";
}

export function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? "" : "s"}`;
}

/** Makes text safe for a terminal: it cannot move the cursor or change the colours. */
export function printable(text: string): string {
  return text.replace(/[^\P{Cc}\n\t]/gu, "\ufffd");
}

const colours = { bold: 1, dim: 2, red: 31, yellow: 33, cyan: 36 } as const;

/** Colours text for standard error, where that is a terminal that wants colour. */
export function paint(colour: keyof typeof colours, text: string): string {
  return process.stderr.isTTY && process.stderr.hasColors() ? `\u001b[${colours[colour]}m${text}\u001b[0m` : text;
}

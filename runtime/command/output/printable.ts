// Control codes, and the marks that reorder text on the screen.
const unprintable = /(?![\n\t])[\p{Cc}\u2028\u2029\u202a-\u202e\u2066-\u2069]/gu;

/** Text that cannot command a terminal. The escapes mean the same in JSON, and between YAML's double quotes. */
export function printable(text: string): string {
  return text.replace(unprintable, (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`);
}

export function printableLine(text: string): string {
  return printable(text.replace(/\r?\n|\t/g, " "));
}

export function isPrintableLine(text: string): boolean {
  return printableLine(text) === text;
}

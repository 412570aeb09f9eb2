// A design's or a document's text, written into Markdown so that it stays text.

/** Keeps text from adding lines or sending terminal escapes. */
export function oneLine(text: string): string {
  return text.replace(
    /[\p{Cc}\u2028\u2029]/gu,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`,
  );
}

export function codeSpan(text: string): string {
  if (text === "") return "";
  const fence = "`".repeat((text.match(/`+/g) ?? []).reduce((most, run) => Math.max(most, run.length), 0) + 1);
  const padding = fence.length > 1 ? " " : "";
  return `${fence}${padding}${oneLine(text)}${padding}${fence}`;
}

export function plainText(text: string): string {
  return oneLine(text).replace(/[\\`*_[\]<>~&$@#]/g, "\\$&");
}

/** A description, on one line. Its code spans are kept, and no other markup is. */
export function prose(text: string): string {
  const parts = text
    .trim()
    .replace(/\s+/g, " ")
    .split(/(?<!`)`([^`]+)`(?!`)/);
  const escaped = parts.map((part, index) => (index % 2 === 0 ? plainText(part) : codeSpan(part))).join("");
  // These start a list, at the start of a line.
  return escaped.replace(/^[-+]|(?<=^\d+)[.)](?= |$)/, "\\$&");
}

export function paragraphs(...texts: readonly (string | undefined)[]): string[] {
  return texts.flatMap((text) => text?.split(/\n\s*\n/).map(prose) ?? []);
}

/** Each cell is Markdown on one line. */
export function table(heads: readonly string[], rows: readonly (readonly string[])[]): string {
  return [heads, heads.map(() => "---"), ...rows]
    .map((cells) => `| ${cells.map((cell) => cell.replaceAll("|", "\\|")).join(" | ")} |`)
    .join("\n");
}

export function codeBlock(language: string, code: string): string {
  return `\`\`\`${language}\n${code}\n\`\`\``;
}

/** A page of these blocks. Empty ones are left out. */
export function page(blocks: readonly (string | false | undefined)[]): string {
  return `${blocks.filter(Boolean).join("\n\n")}\n`;
}

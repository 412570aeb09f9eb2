/** Lists longer than this go one item a line. It leaves room for indentation and for what stands before them. */
const inlineWidth = 88;

/** The longest line inside a function or an interface, before its indentation. */
const lineWidth = 118;

export function fitsLine(code: string): boolean {
  return code.length <= lineWidth && !code.includes("\n");
}

export function indent(code: string): string {
  const hasEmptyLine = code.includes("\n\n") || code.startsWith("\n") || code.endsWith("\n");
  return hasEmptyLine ? code.replace(/^(?=[^\n])/gm, "  ") : `  ${code.replaceAll("\n", "\n  ")}`;
}

function fitsOneLine(items: readonly string[]): boolean {
  let width = 0;
  for (const item of items) {
    width += item.length + 2;
    if (width > inlineWidth || item.includes("\n")) return false;
  }
  return true;
}

/** `open`, each item on a line of its own with `end` after it, and `close`. */
export function tall(open: string, items: readonly string[], close: string, end = ","): string {
  if (items.length === 0) return open + close;
  return `${open}\n${indent(items.join(`${end}\n`) + end)}\n${close}`;
}

/** Statements in braces. */
export function block(statements: readonly string[]): string {
  return tall("{", statements, "}", "");
}

/** An `if` with one statement, which gets braces where the two do not fit a line. */
export function when(condition: string, statement: string): string {
  const line = `if (${condition}) ${statement}`;
  return fitsLine(line) ? line : `if (${condition}) ${block([statement])}`;
}

/** `condition ? yes : no`, on one line where it fits. */
export function conditional(condition: string, yes: string, no: string): string {
  return fitsOneLine([condition, yes, no])
    ? `${condition} ? ${yes} : ${no}`
    : `${condition}\n${indent(`? ${yes}\n: ${no}`)}`;
}

/** Members in braces, on one line where they fit. */
export function braces(members: readonly string[], end = ","): string {
  if (members.length > 0 && fitsOneLine(members)) return `{ ${members.join(`${end} `)} }`;
  return tall("{", members, "}", end);
}

/** Items between two brackets, on one line where they fit. A lone item stays beside its brackets. */
export function list(open: string, items: readonly string[], close: string): string {
  return items.length === 1 || fitsOneLine(items) ? open + items.join(", ") + close : tall(open, items, close);
}

/** Members of a union type, on one line where they fit. */
export function union(members: readonly string[]): string {
  if (members.length === 0) return "never";
  if (members.length === 1 || fitsOneLine(members)) return members.join(" | ");
  return `\n${indent(members.map((member) => `| ${indent(member).trimStart()}`).join("\n"))}`;
}

/** Code after a `:` or a `=`, with a space between them unless it starts on the next line. */
export function follow(head: string, code: string): string {
  return code.startsWith("\n") ? head + code : `${head} ${code}`;
}

/** A method of an interface, which returns one of `results`. */
export function methodSignature(head: string, parameters: readonly string[], results: readonly string[]): string {
  const line = `${head}(${parameters.join(", ")}): ${results.join(" | ")}`;
  return fitsLine(`${line};`) ? line : follow(`${head}${tall("(", parameters, ")")}:`, union(results));
}

/** Type arguments, which take no comma after the last. `line` is the rest of their line, where that is long. */
export function angles(types: readonly string[], line = ""): string {
  if (fitsOneLine(types) && fitsLine(`${line}<${types.join(", ")}>`)) return `<${types.join(", ")}>`;
  return `<\n${types.map((type) => (type.startsWith("\n") ? type.slice(1) : indent(type))).join(",\n")}\n>`;
}

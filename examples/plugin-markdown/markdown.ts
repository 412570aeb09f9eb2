/** Text that stays text, in a heading, a paragraph or a table's cell. */
export function text(value = ""): string {
  return value.replace(/[\\`*_[\]<>|#&~]/g, "\\$&").replace(/\s*[\r\n]\s*/g, " ");
}

export function table(head: readonly string[], rows: readonly (readonly string[])[]): string {
  if (rows.length === 0) return "";
  return [head, head.map(() => "---"), ...rows].map((cells) => `| ${cells.join(" | ")} |`).join("\n");
}

export function blocks(...parts: readonly string[]): string {
  return parts.filter((part) => part !== "").join("\n\n");
}

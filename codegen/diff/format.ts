import { codeSpan, oneLine, plainText, table } from "../print/markdown.js";
import type { Bump } from "./bump.js";
import { levels, type Change, type Level } from "./change.js";

export const formats = { text: asText, json: asJson, markdown: asMarkdown } as const;

const headings: Record<Level, string> = { breaking: "Breaking", risky: "Risky", safe: "Safe" };
const wholeApi = "The whole API";

function asText(changes: readonly Change[], bumps: readonly Bump[] = []): string {
  const sections = byLevel(changes).map(([level, own]) => {
    const lines = own.flatMap(({ operation, subject, message }, index) => [
      ...(index > 0 && own[index - 1]?.operation === operation ? [] : [`  ${operation ?? wholeApi}`]),
      `    ${subject ? `${subject}: ` : ""}${message}`,
    ]);
    return [headings[level], ...lines.map(oneLine)].join("\n");
  });
  return [...sections, [summary(changes), ...bumps.map(release).map(oneLine)].join("\n")].join("\n\n");
}

function asJson(changes: readonly Change[], sdks?: readonly Bump[]): string {
  const counts = Object.fromEntries(
    levels.map((level) => [level, changes.filter((change) => change.level === level).length]),
  );
  return JSON.stringify({ ...counts, changes, sdks }, undefined, 2);
}

function asMarkdown(changes: readonly Change[], bumps: readonly Bump[] = []): string {
  const sections = byLevel(changes).map(([level, own]) => {
    const rows = own.map(({ operation, subject, message }) => [
      operation === null ? wholeApi : codeSpan(operation),
      codeSpan(subject),
      plainText(message),
    ]);
    return `### ${headings[level]}\n\n${table(["Operation", "Where", "Change"], rows)}`;
  });
  return ["## API changes", summary(changes), ...bumps.map(release).map(plainText), ...sections].join("\n\n");
}

function byLevel(changes: readonly Change[]): [Level, Change[]][] {
  return levels
    .map((level): [Level, Change[]] => [level, changes.filter((change) => change.level === level)])
    .filter(([, own]) => own.length > 0);
}

function release({ name, bump, from, to }: Bump): string {
  return `The next release of ${name} is a ${bump} one${to ? `: ${from} to ${to}` : ""}.`;
}

function summary(changes: readonly Change[]): string {
  if (changes.length === 0) return "No changes for callers.";
  const counts = byLevel(changes).map(([level, own]) => `${own.length} ${level}`);
  return `${changes.length} ${changes.length === 1 ? "change" : "changes"}: ${counts.join(", ")}.`;
}

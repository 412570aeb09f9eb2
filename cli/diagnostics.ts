import { readFileSync } from "node:fs";
import type { Diagnostic, Location, Place } from "../codegen/model/diagnostic.js";
import { compareText } from "../codegen/print/identifiers.js";
import { CliError } from "./cli-error.js";
import { counted, displayPath, paint, printable } from "./terminal.js";

const widestLine = 160;

type LineReader = (location: Location) => string | undefined;

function lineReader(): LineReader {
  const files = new Map<string, string[]>();
  return ({ file, line }) => {
    try {
      const lines = files.get(file) ?? readFileSync(file, "utf8").split(/\r\n|[\n\r\u2028\u2029]/);
      files.set(file, lines);
      return lines[line - 1]?.replace(/^\ufeff/, "");
    } catch {
      // The position is still worth showing when the file has gone.
      return undefined;
    }
  };
}

function excerpt(text: string, { line, column }: Location): string[] {
  const start = text.length > widestLine ? Math.max(0, column - widestLine / 2) : 0;
  const shown = printable(text.slice(start, start + widestLine)).trimEnd();
  const lead = shown.slice(0, column - 1 - start).replace(/[^\t]/g, " ");
  const gutter = (label: string): string => paint("dim", `${label.padStart(6)} |`);
  return [`${gutter(String(line))} ${shown}`, `${gutter("")} ${lead}${paint("bold", "^")}`];
}

function renderPlace(label: string, { location, path }: Place, readLine: LineReader): string[] {
  const position = location && paint("cyan", `${displayPath(location.file)}:${location.line}:${location.column}`);
  const heading = [position, path && `in ${printable(path)}`].filter((part) => part).join(" ");
  if (!heading) return [];
  const text = location && readLine(location);
  return [`  ${label} ${heading}`, ...(location && text !== undefined ? excerpt(text, location) : [])];
}

function renderDiagnostic(diagnostic: Diagnostic, readLine: LineReader): string {
  const { severity, code, message, help, place, other } = diagnostic;
  return [
    `${paint(severity === "error" ? "red" : "yellow", `${severity}[${code}]`)}: ${paint("bold", printable(message))}`,
    ...renderPlace("-->", place, readLine),
    ...(other ? renderPlace("and", other, readLine) : []),
    ...(help ? [`  help: ${printable(help)}`] : []),
  ].join("\n");
}

function bySource({ place: { location: left } }: Diagnostic, { place: { location: right } }: Diagnostic): number {
  return compareText(left?.file ?? "", right?.file ?? "") || (left?.line ?? 0) - (right?.line ?? 0);
}

function printDiagnostics(diagnostics: readonly Diagnostic[]): void {
  const readLine = lineReader();
  for (const diagnostic of diagnostics.toSorted(bySource)) console.error(`${renderDiagnostic(diagnostic, readLine)}\n`);
}

/** Prints the diagnostics of a module that has errors, and ends the command. */
export function failWith(diagnostics: readonly Diagnostic[], module: string): never {
  printDiagnostics(diagnostics);
  const errors = diagnostics.filter(({ severity }) => severity === "error");
  throw new CliError(`${displayPath(module)} has ${counted(errors.length, "error")}.`);
}

/** Prints diagnostics to standard error, and ends the command if any is an error. */
export function reportDiagnostics(diagnostics: readonly Diagnostic[], module: string): void {
  if (diagnostics.some(({ severity }) => severity === "error")) failWith(diagnostics, module);
  printDiagnostics(diagnostics);
}

import { isUtf8 } from "node:buffer";
import { existsSync, readFileSync } from "node:fs";
import { CliError } from "./cli-error.js";
import { displayPath } from "./terminal.js";

/** Windows PowerShell's `>` writes UTF-16. Without a BOM, the zero bytes of the first character give it away. */
export function wideEncoding(bytes: Buffer): "UTF-16LE" | "UTF-16BE" | "UTF-32" | undefined {
  const start = bytes.toString("hex", 0, 4);
  if (/^(0000|(fffe|..00)0000)/.test(start)) return "UTF-32";
  if (/^(feff|00)/.test(start)) return "UTF-16BE";
  return /^(fffe|..00)/.test(start) ? "UTF-16LE" : undefined;
}

/** What to tell the user about a file that is not UTF-8, or undefined where it is. */
export function encodingProblem(bytes: Buffer, name: string): string | undefined {
  const wide = wideEncoding(bytes);
  if (wide) return `${name} is saved as ${wide}. Save it as UTF-8.`;
  if (isUtf8(bytes)) return undefined;
  const lines = bytes.toString("latin1").split("\n");
  const line = lines.findIndex((text) => !isUtf8(Buffer.from(text, "latin1"))) + 1;
  return `Line ${line} of ${name} is not UTF-8: it may be Latin-1 or Windows-1252. Save the file as UTF-8.`;
}

/** Throws unless the file is valid UTF-8. Use it for a file that goats writes back. */
export function requireUtf8(path: string): void {
  const problem = encodingProblem(readFileSync(path), displayPath(path));
  if (problem) throw new CliError(problem);
}

/** Reads leniently: a stray Latin-1 byte becomes U+FFFD. A BOM is kept. */
export function readText(path: string): string {
  const bytes = readFileSync(path);
  if (wideEncoding(bytes)) requireUtf8(path);
  return bytes.toString();
}

/** The object in a JSON file, or undefined where there is no such file. */
export function readJson(path: string): object | undefined {
  if (!existsSync(path)) return undefined;
  const text = readText(path).replace(/^\ufeff/, "");
  try {
    const value: unknown = JSON.parse(text);
    if (typeof value === "object" && value !== null && !Array.isArray(value)) return value;
    throw new Error("it holds no object");
  } catch (error) {
    throw new CliError(`${displayPath(path)} cannot be read as JSON: ${(error as Error).message}`);
  }
}

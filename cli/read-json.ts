import { existsSync } from "node:fs";
import { CliError } from "./cli-error.js";
import { readText } from "./read-text.js";
import { displayPath } from "./terminal.js";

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

import { realpathSync, statSync } from "node:fs";
import { dirname, join, parse, resolve } from "node:path";
import { CliError } from "../cli-error.js";
import { findConfig } from "../config/project.js";
import { displayPath } from "../terminal.js";

/** The project's folder, and the file that starts its server. */
export function findEntry(path: string | undefined): { root: string; entry: string } {
  const config = findConfig();
  const root = config ? dirname(config) : process.cwd();
  const entry = path === undefined ? join(root, "src/main.ts") : resolve(path);
  if (statSync(entry, { throwIfNoEntry: false })?.isFile()) return { root, entry: realpathSync(entry) };
  throw new CliError(
    `There is no file ${displayPath(entry)}. Name the file that starts your server, or let "goats example" write one.`,
    2,
  );
}

/** The built file that Node is given. */
export function launcherName(entry: string): string {
  return `${parse(entry).name}.js`;
}

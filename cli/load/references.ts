// Aliases in the projects that a tsconfig.json names in `references`, as Vite lays them out. esbuild reads none of those.
import { createFilesMatcher, createPathsMatcher, findTsconfig, parseTsconfig, type TsConfigResult } from "get-tsconfig";
import { existsSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { CliError } from "../cli-error.js";
import { readText } from "../read-file.js";
import { displayPath } from "../terminal.js";
import type { OnInput } from "./sources.js";

export function readTsconfig(path: string): TsConfigResult {
  // The parser takes UTF-16 for an empty file.
  readText(path);
  try {
    return { path, config: parseTsconfig(path) };
  } catch (error) {
    throw new CliError(`${displayPath(path)} cannot be read: ${(error as Error).message}`);
  }
}

function projectsFrom(path: string, seen: Set<string>, onInput: OnInput): TsConfigResult[] {
  onInput(path);
  if (seen.has(path) || !existsSync(path)) return [];
  seen.add(path);
  const project = readTsconfig(path);
  const references = (project.config.references ?? []).map((reference) => resolve(dirname(path), reference.path));
  const files = references.map((target) => (target.endsWith(".json") ? target : join(target, "tsconfig.json")));
  return [project, ...files.flatMap((file) => projectsFrom(file, seen, onInput))];
}

/** The paths that an alias may stand for. A design often lies outside every project, and may then use those of any. */
export function aliasTargets(specifier: string, importer: string, onInput: OnInput): string[] {
  const nearest = findTsconfig(dirname(importer));
  const projects = nearest ? projectsFrom(resolve(nearest), new Set(), onInput) : [];
  const owners = projects.filter((project) => createFilesMatcher(project, true)(importer));
  return [...new Set([...owners, ...projects])].flatMap((project) => createPathsMatcher(project)?.(specifier) ?? []);
}

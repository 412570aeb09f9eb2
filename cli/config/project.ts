// What a command works on: its flags over goats.config.ts over the defaults.
import { existsSync, statSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { CliError } from "../cli-error.js";
import type { OnInput } from "../load/sources.js";
import { pathWithin } from "../paths.js";
import { displayPath } from "../terminal.js";
import type { CheckedConfig, Mistake } from "./schema.js";

/** What the user typed, without defaults. Paths start from the working folder. */
export interface ProjectFlags {
  readonly design?: string | undefined;
  readonly out?: string | undefined;
  readonly importExtension?: CheckedConfig["importExtension"] | undefined;
  readonly plugin?: readonly string[] | undefined;
}

/** `design`, `out` and each SDK's `out` are absolute. */
export interface Project extends CheckedConfig {
  /** The folder that holds `src/`: the config file's where the command runs inside it, or else the working folder. */
  readonly root: string;
  /** Where the paths of the config start. */
  readonly folder: string;
  readonly configFile: string | undefined;
  /** The keys that a flag replaced. */
  readonly flags: ProjectFlags;
}

export type Sdk = Project["sdks"][number];

const configNames = ["ts", "mts", "js", "mjs"].map((extension) => `goats.config.${extension}`);
// These repeat the schema's, so that a project with no config file does not load it.
const defaults: CheckedConfig = {
  out: "gen",
  importExtension: "js",
  plugins: [],
  openapi: ["3.1"],
  emit: { cli: true, query: false, schemas: false },
  sdks: [],
};

export function configIn(folder: string, onInput?: OnInput): string | undefined {
  if (!existsSync(folder) || !statSync(folder).isDirectory()) return undefined;
  const candidates = configNames.map((name) => resolve(folder, name));
  for (const path of candidates) onInput?.(path);
  const found = candidates.filter((path) => existsSync(path));
  if (found.length > 1) throw new CliError(`${found.map(displayPath).join(" and ")} both exist. Keep one.`);
  return found[0];
}

/** The working folder, then those above it up to the root of its package. Outside a package, only the first. */
function searchedFolders(): string[] {
  const folders: string[] = [];
  for (let folder = process.cwd(); folder !== folders.at(-1); folder = dirname(folder)) {
    folders.push(folder);
    if (existsSync(join(folder, "package.json"))) return folders;
    if (existsSync(join(folder, ".git"))) break;
  }
  return folders.slice(0, 1);
}

export function findConfig(onInput?: OnInput): string | undefined {
  for (const folder of searchedFolders()) {
    const file = configIn(folder, onInput);
    if (file) return file;
  }
  return undefined;
}

/** The project of a folder that has no config file. */
export function defaultProject(folder: string): Project {
  return { ...defaults, out: join(folder, defaults.out), root: folder, folder, configFile: undefined, flags: {} };
}

export async function loadProject(given: ProjectFlags = {}, onInput?: OnInput): Promise<Project> {
  // A folder that has a config file names that project, and not a design.
  const named = given.design === undefined ? undefined : configIn(given.design, onInput);
  const flags = named ? { ...given, design: undefined } : given;
  const configFile = named ?? findConfig(onInput);
  const config = configFile ? await (await import("./read.js")).readConfig(configFile, onInput) : defaults;
  const folder = configFile ? dirname(configFile) : process.cwd();
  return {
    ...config,
    design: flags.design === undefined ? config.design && resolve(folder, config.design) : resolve(flags.design),
    out: flags.out === undefined ? resolve(folder, config.out) : resolve(flags.out),
    importExtension: flags.importExtension ?? config.importExtension,
    plugins: [...(flags.plugin ?? config.plugins)],
    sdks: config.sdks.map((sdk) => ({ ...sdk, out: resolve(folder, sdk.out) })),
    root: pathWithin(folder, process.cwd()) === undefined ? process.cwd() : folder,
    folder,
    configFile,
    flags,
  };
}

/** Ends the command over a key of the config that turns out to be wrong, such as the path of a missing file. */
export async function failAtKey({ configFile }: Project, mistake: Mistake): Promise<never> {
  if (!configFile) throw new CliError(`${mistake.message}. ${mistake.help}`);
  return (await import("./read.js")).failInConfig(configFile, [mistake]);
}

import { statSync } from "node:fs";
import { resolve } from "node:path";
import type { Plugin } from "../../codegen/index.js";
import { PluginError } from "../../codegen/plugins.js";
import { CliError } from "../cli-error.js";
import { failAtKey, type Project } from "../config/project.js";
import { findPackage } from "../load/imports.js";
import { loadModule } from "../load/module.js";
import type { OnInput } from "../load/sources.js";

function isPlugin(value: unknown): value is Plugin {
  const { name, generate } = (value ?? {}) as Partial<Plugin>;
  return typeof name === "string" && typeof generate === "function";
}

async function findPlugin(specifier: string, project: Project, onInput?: OnInput): Promise<string> {
  const folder = project.flags.plugin ? process.cwd() : project.folder;
  const path = resolve(folder, specifier);
  onInput?.(path);
  const file = statSync(path, { throwIfNoEntry: false })?.isFile() ? path : await findPackage(specifier, folder);
  if (file) return file;
  const [message, help] = [`There is no plugin ${specifier}`, "Give the path of its file, or install its package."];
  if (project.flags.plugin) throw new CliError(`${message}. ${help}`, 2);
  const key = ["plugins", project.plugins.indexOf(specifier)];
  return failAtKey(project, { key, code: "invalid-option", message, help });
}

/** Loads a plugin from a path or a package's name. What it throws is shown at its own line. */
export async function loadPlugin(specifier: string, project: Project, onInput?: OnInput): Promise<Plugin> {
  const { exports, fail } = await loadModule(await findPlugin(specifier, project, onInput), onInput);
  const plugin = exports.default;
  if (!isPlugin(plugin)) {
    throw new CliError(`${specifier} is not a plugin: its default export must be { name, generate }.`);
  }
  return {
    name: plugin.name,
    async generate(input) {
      try {
        return await plugin.generate(input);
      } catch (thrown) {
        return fail(thrown, `The plugin ${plugin.name} threw this. Correct it, or run without it.`);
      }
    },
  };
}

/** Rethrows an error of `generate`. A plugin's error is reported as a normal failure, not as a bug in goats. */
export function blamePlugin(error: unknown): never {
  if (!(error instanceof PluginError)) throw error;
  throw error.cause instanceof CliError ? error.cause : new CliError(error.message);
}

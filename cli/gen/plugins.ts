import { statSync } from "node:fs";
import { resolve } from "node:path";
import type { GeneratedFile } from "../../codegen/emit/module.js";
import type { Plugin } from "../../codegen/index.js";
import { CliError } from "../cli-error.js";
import { findPackage } from "../load/imports.js";
import { loadModule } from "../load/module.js";
import type { OnInput } from "../load/sources.js";
import { isInnerPath, manifestName } from "../output/manifest.js";

function isPlugin(value: unknown): value is Plugin {
  const { name, generate } = (value ?? {}) as Partial<Plugin>;
  return typeof name === "string" && typeof generate === "function";
}

function isFile(value: unknown): value is GeneratedFile {
  const { path, contents } = (value ?? {}) as Partial<GeneratedFile>;
  return typeof path === "string" && typeof contents === "string";
}

function checkFiles(plugin: string, files: unknown): GeneratedFile[] {
  if (!Array.isArray(files) || !files.every(isFile)) {
    throw new CliError(`The plugin ${plugin} must return a list of { path, contents }, both of them strings.`);
  }
  const stray = files.find(({ path }) => !isInnerPath(path) || path.toLowerCase() === manifestName);
  if (!stray) return files;
  throw new CliError(
    `The plugin ${plugin} may not write ${JSON.stringify(stray.path)}. ` +
      'Use a path inside the output folder, with "/" between its parts, such as "docs/api.md".',
  );
}

async function findPlugin(specifier: string): Promise<string> {
  const isLocal = statSync(specifier, { throwIfNoEntry: false })?.isFile();
  const file = isLocal ? resolve(specifier) : await findPackage(specifier);
  if (file) return file;
  throw new CliError(`There is no plugin ${specifier}. Give the path of its file, or install its package.`, 2);
}

/** Loads a plugin from a path or a package's name. What it throws is shown at its own line. */
export async function loadPlugin(specifier: string, onInput?: OnInput): Promise<Plugin> {
  const { exports, fail } = await loadModule(await findPlugin(specifier), onInput);
  const plugin = exports.default;
  if (!isPlugin(plugin)) {
    throw new CliError(`${specifier} is not a plugin: its default export must be { name, generate }.`);
  }
  return {
    name: plugin.name,
    async generate(input) {
      let files: unknown;
      try {
        files = await plugin.generate(input);
      } catch (thrown) {
        fail(thrown, `The plugin ${plugin.name} threw this. Correct it, or run without it.`);
      }
      return checkFiles(plugin.name, files);
    },
  };
}

import type { OpenAPIObject } from "openapi3-ts/oas31";
import type { GeneratedFile } from "./emit/module.js";

export interface PluginInput {
  /** The OpenAPI document. It is the plugin's own copy. */
  readonly openapi: OpenAPIObject;
  /** All that goats and earlier plugins have generated. */
  readonly files: readonly GeneratedFile[];
}

/** Adds, changes or removes generated files. */
export interface Plugin {
  readonly name: string;
  /** Returns every file to write: `[...files, mine]` adds one. */
  generate(input: PluginInput): readonly GeneratedFile[] | Promise<readonly GeneratedFile[]>;
}

/** A plugin threw, or gave what cannot be written. It is the plugin's fault, and no bug in goats. */
export class PluginError extends Error {
  override readonly name = "PluginError";

  constructor(plugin: string, problem: string, options?: ErrorOptions) {
    super(`The plugin ${JSON.stringify(plugin)} ${problem}`, options);
  }
}

/** Whether a path names a file under the output folder, on every system. */
function staysInside(path: string): boolean {
  // Windows reads a backslash as a separator and a colon as a drive, and drops dots and spaces at a name's end.
  return !/[\\:\p{Cc}]/u.test(path) && path.split("/").every((segment) => /[^. ]/.test(segment));
}

function checkedFiles(plugin: string, returned: unknown): GeneratedFile[] {
  if (!Array.isArray(returned)) {
    throw new PluginError(plugin, "returned no list of files. Return [...files, { path, contents }].");
  }
  const paths = new Set<string>();
  const files = returned.map((file: Partial<Record<keyof GeneratedFile, unknown>> | null | undefined) => {
    const { path, contents } = file ?? {};
    if (typeof path !== "string" || typeof contents !== "string") {
      throw new PluginError(plugin, "returned something that is no file. Each is { path, contents }, both strings.");
    }
    const quoted = JSON.stringify(path);
    if (!staysInside(path)) {
      const help = 'Write it from that folder, with "/" and without "." or "..": "docs/api.md".';
      throw new PluginError(plugin, `returned the path ${quoted}, which is no file inside the output folder. ${help}`);
    }
    if (paths.has(path.toLowerCase())) {
      throw new PluginError(plugin, `returned two files at ${quoted}. To replace a file, leave the old one out.`);
    }
    paths.add(path.toLowerCase());
    return { path, contents };
  });
  for (const { path } of files) {
    const folders = [...path.matchAll(/\//g)].map(({ index }) => path.slice(0, index));
    const clash = folders.find((folder) => paths.has(folder.toLowerCase()));
    if (clash) throw new PluginError(plugin, `uses ${JSON.stringify(clash)} as a file and as a folder. Rename one.`);
  }
  return files;
}

/** Passes the files through each plugin in turn. */
export async function runPlugins(
  plugins: readonly Plugin[],
  openapi: OpenAPIObject,
  generated: readonly GeneratedFile[],
): Promise<readonly GeneratedFile[]> {
  let files = generated;
  for (const [index, plugin] of plugins.entries()) {
    const { name = `number ${index + 1}`, generate } = Object(plugin) as Partial<Plugin>;
    if (typeof generate !== "function") {
      throw new PluginError(name, "has no generate function. A plugin is { name, generate({ openapi, files }) }.");
    }
    let returned: unknown;
    try {
      returned = await plugin.generate({
        openapi: structuredClone(openapi),
        files: files.map((file) => ({ ...file })),
      });
    } catch (cause) {
      throw new PluginError(name, `failed: ${cause instanceof Error ? cause.message : String(cause)}`, { cause });
    }
    files = checkedFiles(name, returned);
  }
  return files;
}

import {
  build as runBuild,
  type BuildOptions,
  type OnResolveArgs,
  type OnResolveResult,
  type Plugin,
  type PluginBuild,
} from "esbuild";
import { isBuiltin } from "node:module";
import { isAbsolute, join, sep } from "node:path";
import { pathToFileURL } from "node:url";
import { ownRoot } from "../own-package.js";
import type { OnInput } from "./sources.js";

/** Packages that a design can import before its project has installed anything. */
const provided = /^(goats|zod)(\/|$)/;
const nested = Symbol("nested");

/** Finds packages as Node does, without the `module` entries that only bundlers read. */
export const likeNode = { platform: "node", conditions: [], mainFields: ["main"] } satisfies BuildOptions;

type Request = Pick<OnResolveArgs, "path" | "kind">;

export async function locate(build: PluginBuild, { path, kind }: Request, resolveDir: string): Promise<string> {
  return (await build.resolve(path, { kind, resolveDir, pluginData: nested })).path;
}

async function locateAlias(build: PluginBuild, args: OnResolveArgs, onInput: OnInput): Promise<string> {
  const { aliasTargets } = await import("./references.js");
  for (const path of aliasTargets(args.path, args.importer, onInput)) {
    const file = await locate(build, { path, kind: args.kind }, args.resolveDir);
    if (file) return file;
  }
  return "";
}

/** Whether an import is a bare name that is not Node's, and is not one of the look-ups that `locate` makes. */
export function isPackageImport({ path, pluginData }: OnResolveArgs): boolean {
  return pluginData !== nested && !isAbsolute(path) && !isBuiltin(path);
}

export interface Located {
  /** Empty where there is none. */
  readonly file: string;
  /** Whether esbuild would not find it unaided. */
  readonly isFallback: boolean;
}

export async function locateImport(build: PluginBuild, args: OnResolveArgs, onInput: OnInput): Promise<Located> {
  const file = await locate(build, args, args.resolveDir);
  if (file) return { file, isFallback: false };
  const own = provided.test(args.path) && (await locate(build, args, join(ownRoot, "dist")));
  return { file: own || (await locateAlias(build, args, onInput)), isFallback: true };
}

/**
 * Leaves installed packages out of the bundle, by file URL, so that the bundle can run from any folder. What a bare
 * import finds among the user's own files, through `paths` or a workspace, is bundled like any other.
 */
export function externalPackages(specifiers: Map<string, string>, onInput: OnInput): Plugin {
  // Every generated file imports goats, and a look-up reads the folders anew each time.
  const known = new Map<string, Promise<Located>>();
  return {
    name: "external-packages",
    setup(build) {
      build.onResolve({ filter: /^[^.]/ }, async (args): Promise<OnResolveResult | undefined> => {
        if (!isPackageImport(args)) return undefined;
        const isProvided = provided.test(args.path);
        const key = [args.resolveDir, args.kind, args.path].join("\0");
        const located = known.get(key) ?? locateImport(build, args, onInput);
        if (isProvided) known.set(key, located);
        const { file, isFallback } = await located;
        const isInstalled = isProvided || file.includes(`${sep}node_modules${sep}`);
        if (!isInstalled || !/\.([cm]?js|node)$/.test(file)) return file && isFallback ? { path: file } : undefined;
        if (!isProvided) onInput(file);
        const path = args.kind === "require-call" ? file : pathToFileURL(file).href;
        specifiers.set(path, args.path);
        return { path, external: true };
      });
    },
  };
}

/** The file that an import from the folder would load, or `""`. Node has no such function for ES modules. */
export async function findPackage(specifier: string, folder: string): Promise<string> {
  let file = "";
  const setup = (build: PluginBuild): void =>
    build.onStart(async () => {
      file = await locate(build, { path: specifier, kind: "import-statement" }, folder);
    });
  await runBuild({ ...likeNode, bundle: true, write: false, logLevel: "silent", plugins: [{ name: "find", setup }] });
  return isAbsolute(file) ? file : "";
}

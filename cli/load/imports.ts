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

async function locate(build: PluginBuild, { path, kind }: Request, resolveDir: string): Promise<string> {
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

/**
 * Leaves installed packages out of the bundle, by file URL, so that the bundle can run from any folder. What a bare
 * import finds among the user's own files, through `paths` or a workspace, is bundled like any other.
 */
export function externalPackages(specifiers: Map<string, string>, onInput: OnInput): Plugin {
  return {
    name: "external-packages",
    setup(build) {
      build.onResolve({ filter: /^[^.]/ }, async (args): Promise<OnResolveResult | undefined> => {
        if (args.pluginData === nested || isAbsolute(args.path) || isBuiltin(args.path)) return undefined;
        const isProvided = provided.test(args.path);
        let file = await locate(build, args, args.resolveDir);
        if (!file && isProvided) file = await locate(build, args, join(ownRoot, "dist"));
        const alias = file ? "" : await locateAlias(build, args, onInput);
        if (alias) return { path: alias };
        const isInstalled = isProvided || file.includes(`${sep}node_modules${sep}`);
        if (!isInstalled || !/\.([cm]?js|node)$/.test(file)) return undefined;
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

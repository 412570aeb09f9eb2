import type { OnResolveArgs, OnResolveResult, Plugin, PluginBuild } from "esbuild";
import { isBuiltin } from "node:module";
import { isAbsolute, join, sep } from "node:path";
import { pathToFileURL } from "node:url";
import { ownRoot } from "../own-package.js";

/** Packages that a design can import before its project has installed anything. */
const provided = /^(goats|zod)(\/|$)/;
const nested = Symbol("nested");

async function locate(build: PluginBuild, { path, kind }: OnResolveArgs, resolveDir: string): Promise<string> {
  return (await build.resolve(path, { kind, resolveDir, pluginData: nested })).path;
}

/**
 * Leaves installed packages out of the bundle, by file URL, so that the bundle can run from any folder. What a bare
 * import finds among the user's own files, through `paths` or a workspace, is bundled like any other.
 */
export function externalPackages(): Plugin {
  return {
    name: "external-packages",
    setup(build) {
      build.onResolve({ filter: /^[^.]/ }, async (args): Promise<OnResolveResult | undefined> => {
        if (args.pluginData === nested || isAbsolute(args.path) || isBuiltin(args.path)) return undefined;
        const isProvided = provided.test(args.path);
        let file = await locate(build, args, args.resolveDir);
        if (!file && isProvided) file = await locate(build, args, join(ownRoot, "dist"));
        const isInstalled = isProvided || file.includes(`${sep}node_modules${sep}`);
        if (!isInstalled || !/\.([cm]?js|node)$/.test(file)) return undefined;
        return { path: args.kind === "require-call" ? file : pathToFileURL(file).href, external: true };
      });
    },
  };
}

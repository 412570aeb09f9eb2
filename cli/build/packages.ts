// Which packages `goats build` leaves outside the bundle.
import type { OnResolveResult, Plugin } from "esbuild";
import { dirname, join } from "node:path";
import type { PackageJson } from "../init/package-json.js";
import { isPackageImport, locate, locateImport } from "../load/imports.js";
import { readJson } from "../read-file.js";

/** The package.json of the package that a folder is in. One with no name may only set the kind of module. */
function manifestAbove(folder: string): PackageJson {
  const manifest = readJson(join(folder, "package.json")) as PackageJson | undefined;
  if (manifest && Object.keys(manifest).some((key) => key === "name" || /dependencies$/i.test(key))) return manifest;
  return dirname(folder) === folder ? {} : manifestAbove(dirname(folder));
}

const has = (table: object | undefined, name: string): boolean => Object.hasOwn(table ?? {}, name);

/** `npm install goats` puts it in `dependencies`, which is seldom meant: production would install the generator too. */
export function noteOnGoats(root: string): string | undefined {
  if (!has(manifestAbove(root).dependencies, "goats")) return undefined;
  return (
    "goats is in dependencies, so it is not bundled, and production installs its generator too. " +
    "Move it to devDependencies, unless another of your dependencies imports it."
  );
}

/** Leaves out what `npm ci --omit=dev` installs for the project in `root`. */
export function productionPackages(root: string): Plugin {
  const { dependencies, optionalDependencies, peerDependencies } = manifestAbove(root);
  const installed = { ...dependencies, ...optionalDependencies, ...peerDependencies };
  return {
    name: "production-packages",
    setup(build) {
      build.onResolve({ filter: /^[^.]/ }, async (args): Promise<OnResolveResult | undefined> => {
        if (!isPackageImport(args)) return undefined;
        const name = /^(@[^/]+\/)?[^/]+/.exec(args.path)?.[0] ?? "";
        const importer = manifestAbove(args.resolveDir);
        const { file, isFallback } = await locateImport(build, args, () => undefined);
        // Node cannot run a workspace's TypeScript, and a bundled package may have another version than the project.
        const isExternal =
          has(installed, name) &&
          !/\.([cm]?ts|[jt]sx|json)$/.test(file) &&
          (!has(importer.dependencies, name) || isFallback || file === (await locate(build, args, root)));
        if (isExternal) return { path: args.path, external: true };
        if (file) return isFallback ? { path: file } : undefined;
        const isOptional = importer.peerDependenciesMeta?.[name]?.optional ?? has(importer.optionalDependencies, name);
        return isOptional ? { path: name, namespace: "absent" } : undefined;
      });
      // As without bundling, an optional package that is not installed fails only the code that loads it.
      build.onLoad({ filter: /./, namespace: "absent" }, ({ path }) => {
        const message = JSON.stringify(`Cannot find package '${path}'. Install it, and run goats build again.`);
        return {
          contents: `module.exports = {}; throw Object.assign(new Error(${message}), { code: "MODULE_NOT_FOUND" });`,
        };
      });
    },
  };
}

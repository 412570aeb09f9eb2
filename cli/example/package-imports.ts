// How code in one package of a monorepo imports the generated folder of another: by that package's name.
import { existsSync, statSync } from "node:fs";
import { dirname, join, resolve, sep } from "node:path";
import type { ImportExtension } from "../../codegen/print/source-file.js";
import type { PackageJson } from "../init/package-json.js";
import { readTsconfig } from "../load/references.js";
import { pathWithin } from "../paths.js";
import { readJson, readText } from "../read-file.js";

export interface Package {
  readonly folder: string;
  readonly manifest: PackageJson;
}

/** The package that a folder belongs to. */
export function packageOf(folder: string): Package | undefined {
  const manifest: PackageJson | undefined = readJson(join(folder, "package.json"));
  if (manifest) return { folder, manifest };
  return dirname(folder) === folder ? undefined : packageOf(dirname(folder));
}

const withSlashes = (path: string): string => path.replaceAll(sep, "/");
const stem = (path: string): string => path.replace(/(\.d)?\.[cm]?[jt]s$/, "");

/** The paths that an entry of `exports` has, under whichever conditions. */
function targetsOf(entry: unknown): string[] {
  if (typeof entry === "string") return [entry];
  return typeof entry === "object" && entry !== null ? Object.values(entry).flatMap(targetsOf) : [];
}

/** Where the package's compiler writes, and from where. */
function buildFolders(folder: string): { outDir: string; rootDir: string } | undefined {
  const path = ["tsconfig.build.json", "tsconfig.json"].map((name) => join(folder, name)).find(existsSync);
  const { outDir, rootDir = "." } = (path ? readTsconfig(path).config.compilerOptions : undefined) ?? {};
  return outDir ? { outDir: resolve(folder, outDir), rootDir: resolve(folder, rootDir) } : undefined;
}

/** Each subpath that can be imported, with a source file behind it. Both may hold a `*`. */
function entryPoints({ folder, manifest }: Package): [subpath: string, source: string][] {
  const { exports, main = "index.js" } = manifest;
  const build = buildFolders(folder);
  const isBuilt = build && pathWithin(build.outDir, resolve(folder, main)) !== undefined;
  const anyFile = isBuilt ? `./${withSlashes(pathWithin(folder, build.outDir) ?? "")}/*` : "./*";
  const hasSubpaths = Object.keys(exports ?? {}).some((key) => key.startsWith("."));
  const table = hasSubpaths ? exports : exports ? { ".": exports } : { ".": main, [anyFile]: anyFile };
  return Object.entries(table ?? {}).flatMap(([subpath, entry]) =>
    targetsOf(entry).map((target): [string, string] => {
      const path = resolve(folder, target);
      const built = build && pathWithin(build.outDir, path);
      return [subpath, build && built !== undefined ? join(build.rootDir, built) : path];
    }),
  );
}

/** Whether a source file is the module, or has an `export *` of it. */
function provides(source: string, module: string): boolean {
  if (stem(source) === stem(module)) return true;
  const path = `${stem(source)}.ts`;
  const text = statSync(path, { throwIfNoEntry: false })?.isFile() ? readText(path) : "";
  return [...text.matchAll(/^export \* from ["'](\..*)["']/gm)].some(([, from = ""]) => {
    const target = stem(resolve(dirname(path), from));
    return [target, join(target, "index")].includes(stem(module));
  });
}

function subpathOf([subpath, source]: [string, string], module: string, ending: string): string | undefined {
  const [before = "", after] = source.split("*");
  if (after === undefined) return provides(source, module) ? subpath : undefined;
  const spellings = after ? [stem(module) + ".js", module] : [module.replace(/\.ts$/, ending)];
  const match = spellings.find((path) => path.startsWith(before) && path.endsWith(after));
  return match && subpath.replace("*", () => withSlashes(match.slice(before.length, match.length - after.length)));
}

/** The package that holds the generated folder, if that of the source folder depends on it. */
export function providerOf(genFolder: string, sourceFolder: string): Package | undefined {
  const provider = packageOf(genFolder);
  const { dependencies, devDependencies, peerDependencies } = packageOf(sourceFolder)?.manifest ?? {};
  const names = Object.keys({ ...dependencies, ...devDependencies, ...peerDependencies });
  return names.some((name) => name === provider?.manifest.name) ? provider : undefined;
}

/** How other packages import one of the package's files, or undefined where it does not export that. */
export function specifierOf(provider: Package, file: string, extension: ImportExtension): string | undefined {
  // `exports` adds no extension, not even in a bundler.
  const ending = extension !== "none" ? `.${extension}` : provider.manifest.exports ? ".js" : "";
  const subpath = entryPoints(provider)
    .map((entry) => subpathOf(entry, file, ending))
    .find(Boolean);
  return subpath && `${provider.manifest.name ?? ""}${subpath.slice(1)}`;
}

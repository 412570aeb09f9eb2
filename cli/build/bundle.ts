// How a server is bundled. `goats dev` and `goats build` differ only in which packages stay outside.
import type { BuildOptions, BuildResult, Plugin } from "esbuild";
import { basename, dirname, join, parse, relative, sep } from "node:path";
import type { GeneratedFile } from "../../codegen/emit/module.js";
import { likeNode } from "../load/imports.js";
import { knowsItsPlace, ownSources, type OnInput } from "../load/sources.js";
import { ownRoot } from "../own-package.js";
import { pathWithin } from "../paths.js";
import { launcherName } from "./entry.js";

export type ServerOptions = BuildOptions & { write: false; metafile: true };

interface ServerBundle {
  readonly entry: string;
  /** Where the bundle will run from. */
  readonly folder: string;
  readonly packages: Plugin;
  readonly onInput?: OnInput;
  /** Edits one of the user's files. It must keep each line where it is. */
  readonly edit?: (source: string, path: string) => Promise<string>;
}

// esbuild does not see these names, so they are ones that no program has. It keeps `require` free itself.
// `__goatsMeta` is a `var` because a file that declares its own may keep the name, where none reads this one.
const prelude = `const require = process.getBuiltinModule("module").createRequire(import.meta.url);
var __goatsMeta = import.meta;
const __goat = (closure) => closure;
function __goatsMetaOf(path, main) {
  const filename = require("node:path").resolve(import.meta.dirname, path);
  const url = require("node:url").pathToFileURL(filename).href;
  return { ...import.meta, url, filename, dirname: require("node:path").dirname(filename), main };
}
function __goatsFile(original, copy) {
  return require("node:fs").existsSync(original) ? original : __goatsMetaOf(copy).filename;
}`;

const bundleName = (entry: string): string => `${parse(entry).name}.bundle.js`;

/** Gives a file its own `import.meta`, so that a path which starts from it leads where it did before bundling. */
function withOwnMeta(source: string, path: string, { entry, folder }: ServerBundle): string {
  if (!knowsItsPlace(source)) return source;
  // An entry that asks whether Node was started with it must still hear yes.
  const place = path === entry && source.includes("process.argv[1]") ? join(folder, launcherName(entry)) : path;
  const way = JSON.stringify(relative(folder, place).replaceAll(sep, "/"));
  return `const __goatsMeta = __goatsMetaOf(${way}, ${path === entry}); ${source.replace(/^#!/, "//")}`;
}

export function serverOptions(bundle: ServerBundle): ServerOptions {
  const { entry, folder, packages, onInput = () => undefined, edit } = bundle;
  const prepare = async (source: string, path: string): Promise<string> => {
    const isInstalled = path.includes(`${sep}node_modules${sep}`) || pathWithin(join(ownRoot, "dist"), path);
    return isInstalled ? source : withOwnMeta(edit ? await edit(source, path) : source, path, bundle);
  };
  return {
    entryPoints: [entry],
    absWorkingDir: dirname(entry),
    outfile: join(folder, bundleName(entry)),
    write: false,
    metafile: true,
    bundle: true,
    ...likeNode,
    format: "esm",
    target: "node20.19",
    // Bundling renames classes and functions, whose names a program may read.
    keepNames: true,
    sourcemap: "linked",
    sourcesContent: false,
    logLevel: "silent",
    banner: { js: prelude },
    define: { "import.meta": "__goatsMeta", __dirname: "__goatsMeta.dirname", __filename: "__goatsMeta.filename" },
    plugins: [packages, ownSources(onInput, prepare)],
  };
}

/** Node reads the source map only of a module that is loaded after it was told to, so a second file tells it. */
function launcher(entry: string, exports: readonly string[]): string {
  const load = `await import(${JSON.stringify(`./${encodeURIComponent(bundleName(entry))}`)});`;
  const passedOn = exports.map((name, index) => {
    const quoted = JSON.stringify(name);
    return `const export${index} = bundle[${quoted}];\nexport { export${index} as ${quoted} };`;
  });
  const lines = ["process.setSourceMapsEnabled(true);", exports.length > 0 ? `const bundle = ${load}` : load];
  return `${[...lines, ...passedOn].join("\n")}\n`;
}

/**
 * `keepNames` redefines the name of each closure as it is made, and goats makes many for every request. In goats's own
 * modules, which esbuild heads with their paths, a call that does nothing takes its place. It is as long, so the map holds.
 */
function withUnnamedClosures(code: string, entry: string): string {
  const runtime = `// ${relative(dirname(entry), join(ownRoot, "dist/runtime")).replaceAll(sep, "/")}/`;
  return code
    .split(/^(?=\/\/ .+\.[cm]?[jt]sx?$)/m)
    .map((module) =>
      module.startsWith(runtime) ? module.replaceAll("/* @__PURE__ */ __name(", "/* @__PURE__ */ __goat(") : module,
    )
    .join("");
}

/** The files that make a folder run the bundle. */
export function bundleFiles(entry: string, { outputFiles, metafile }: BuildResult<ServerOptions>): GeneratedFile[] {
  const exports = Object.values(metafile.outputs).find(({ entryPoint }) => entryPoint)?.exports ?? [];
  // The docs page finds its files through `imports`, as it does inside the goats package.
  const manifest = { type: "module", imports: { "#swagger-ui/*": "./swagger-ui/*" } };
  return [
    ...outputFiles.map(({ path, text }) => ({ path: basename(path), contents: withUnnamedClosures(text, entry) })),
    { path: launcherName(entry), contents: launcher(entry, exports) },
    { path: "package.json", contents: `${JSON.stringify(manifest, null, 2)}\n` },
  ];
}

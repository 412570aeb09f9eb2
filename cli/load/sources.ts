import { transform, type Loader, type Plugin } from "esbuild";
import { readFile } from "node:fs/promises";
import { dirname, extname, resolve } from "node:path";
import { pathToFileURL } from "node:url";

/** Hears of each path whose change could change the module, before the path is read. */
export type OnInput = (path: string) => void;

function loaderOf(path: string): Loader | undefined {
  return /^\.[cm]?([jt]sx?)$/.exec(extname(path))?.[1] as Loader | undefined;
}

/** Writes the file's own place into it, which would otherwise become the bundle's. */
async function pinLocation(source: string, path: string, loader: Loader): Promise<string> {
  const meta = { url: pathToFileURL(path).href, filename: path, dirname: dirname(path) };
  const define = {
    "import.meta": JSON.stringify(meta),
    __filename: JSON.stringify(meta.filename),
    __dirname: JSON.stringify(meta.dirname),
  };
  try {
    return (await transform(source, { loader, define, sourcefile: meta.url, sourcemap: "inline" })).code;
  } catch {
    // The bundler meets the same syntax error, and reports it with the others.
    return source;
  }
}

/** Reads the user's own files. */
export function ownSources(onInput: OnInput): Plugin {
  return {
    name: "own-sources",
    setup(build) {
      // An import may be waiting for a file that does not exist yet.
      build.onResolve({ filter: /^\./ }, ({ resolveDir, path }) => {
        const target = resolve(resolveDir, path);
        for (const candidate of [target, target.replace(/\.([cm]?)js$/, ".$1ts"), `${target}.ts`]) onInput(candidate);
        return undefined;
      });
      build.onLoad({ filter: /./, namespace: "file" }, async ({ path }) => {
        onInput(path);
        const loader = loaderOf(path);
        if (!loader) return undefined;
        const source = (await readFile(path, "utf8")).replace(/^\ufeff/, "");
        const knowsItsPlace = /import\.meta|__dirname|__filename/.test(source);
        return { loader, contents: knowsItsPlace ? await pinLocation(source, path, loader) : source };
      });
    },
  };
}

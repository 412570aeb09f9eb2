import { transform, type Loader, type Plugin } from "esbuild";
import { dirname, extname, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { readText, requireUtf8 } from "../read-file.js";

/** Called with each path that the module depends on, before the path is read. */
export type OnInput = (path: string) => void;

function loaderOf(path: string): Loader | undefined {
  const extension = extname(path).toLowerCase();
  if (extension === ".txt") return "text";
  return /^\.[cm]?([jt]sx?|json)$/.exec(extension)?.[1] as Loader | undefined;
}

/** Whether U+FFFD stands anywhere but in a comment, where it does no harm. */
async function isGarbled(source: string, loader: Loader): Promise<boolean> {
  const options = { loader, charset: "utf8", minifyWhitespace: true, legalComments: "none" } as const;
  const { code } = await transform(source, options).catch(() => ({ code: source }));
  return code.includes("\ufffd");
}

async function readSource(path: string, loader: Loader): Promise<string> {
  const source = readText(path).replace(/^\ufeff/, "");
  if (source.includes("\ufffd") && (await isGarbled(source, loader))) requireUtf8(path);
  return source;
}

export function knowsItsPlace(source: string): boolean {
  return /import\.meta|__dirname|__filename/.test(source);
}

/** Writes the file's own place into it, which would otherwise become the bundle's. */
async function pinLocation(source: string, path: string, loader: Loader): Promise<string> {
  if (!knowsItsPlace(source)) return source;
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

/** Reads the user's own files. Those that hold code pass through `prepare`. */
export function ownSources(onInput: OnInput, prepare = pinLocation): Plugin {
  return {
    name: "own-sources",
    setup(build) {
      // An import may be waiting for a file that does not exist yet.
      build.onResolve({ filter: /^\./ }, ({ resolveDir, path }) => {
        const target = resolve(resolveDir, path);
        for (const candidate of [target, target.replace(/\.([cm]?)js$/, ".$1ts"), `${target}.ts`]) onInput(candidate);
        return undefined;
      });
      build.onLoad({ filter: /./, namespace: "file" }, async ({ path, with: attributes }) => {
        onInput(path);
        const loader = loaderOf(path);
        // `with { type }` overrules the extension.
        if (!loader || (attributes.type ?? loader) !== loader) return undefined;
        const source = await readSource(path, loader);
        return { loader, contents: /^[jt]sx?$/.test(loader) ? await prepare(source, path, loader) : source };
      });
    },
  };
}

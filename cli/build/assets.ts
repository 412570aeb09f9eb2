// The files that a built server reads, copied so that its folder is all that a host needs.
import type { Metafile } from "esbuild";
import { existsSync, readdirSync, readFileSync, realpathSync } from "node:fs";
import { join, resolve, sep } from "node:path";
import { locate } from "../../runtime/node/files/locate.js";
import type { OutputFile } from "../output/plan.js";
import { pathWithin } from "../paths.js";
import { displayPath } from "../terminal.js";

/** Swagger UI, if the bundle has the docs page. The metafile's paths start from `base`. */
export function docsPageFiles({ outputs }: Metafile, base: string): OutputFile[] {
  const inputs = Object.values(outputs).flatMap((output) => Object.entries(output.inputs));
  const docs = inputs.find(([path, { bytesInOutput }]) => path.endsWith("/dist/runtime/node/docs.js") && bytesInOutput);
  if (!docs) return [];
  const folder = resolve(base, docs[0], "../../../swagger-ui");
  return readdirSync(folder).map((name) => ({
    path: `swagger-ui/${name}`,
    contents: readFileSync(join(folder, name)),
  }));
}

/** Copies only what `files()` would serve: nothing hidden, and nothing that a link leads to outside the folder. */
async function copyOf(
  source: string,
  target: string,
  names: string[] = [],
  above: string[] = [],
): Promise<OutputFile[]> {
  const found = await locate(source, names);
  if (found?.stats.isFile()) return [{ path: [target, ...names].join("/"), contents: readFileSync(found.path) }];
  if (!found?.stats.isDirectory()) return [];
  const folder = realpathSync(found.path);
  if (above.includes(folder)) return [];
  const files: OutputFile[] = [];
  for (const name of readdirSync(folder))
    files.push(...(await copyOf(source, target, [...names, name], [...above, folder])));
  return files;
}

export interface ServedFiles {
  /** Notes what a source file serves, and makes it fall back on the copy where the original is absent. */
  readonly edit: (source: string, path: string) => Promise<string>;
  readonly copies: () => Promise<OutputFile[]>;
}

/** What the server gives to `files()` and `docs()` from inside the project in `root`, for a build into `out`. */
export function servedFiles(root: string, out: string): ServedFiles {
  const targets = new Map<string, string>();

  function targetOf(path: string): string | undefined {
    const source = resolve(root, path);
    const way = pathWithin(root, source);
    const isBuilt = (pathWithin(source, out) ?? pathWithin(out, source)) !== undefined;
    if (way === undefined || isBuilt || !existsSync(source)) {
      console.log(`${displayPath(source)} is not copied: the server will look for it where it runs.`);
      return undefined;
    }
    targets.set(source, `files/${way.replaceAll(sep, "/")}`);
    return targets.get(source);
  }

  return {
    async edit(source, file) {
      // Loading the parser takes half a second, which most projects can save.
      if (!/goats\/(node|internal\/v\d+\/files)/.test(source) || !/\bfiles\b|\bopenapi\s*:/.test(source)) return source;
      const { servedPaths } = await import("./served-paths.js");
      return servedPaths(source, file).reduceRight((text, { path, start, end }) => {
        const target = targetOf(path);
        if (!target) return text;
        return `${text.slice(0, start)}__goatsFile(${text.slice(start, end)}, ${JSON.stringify(target)})${text.slice(end)}`;
      }, source);
    },
    async copies() {
      const files = await Promise.all([...targets].map(([source, target]) => copyOf(source, target)));
      // One served folder may lie inside another.
      return [...new Map(files.flat().map((file) => [file.path, file])).values()];
    },
  };
}

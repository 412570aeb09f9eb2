import { context, type BuildContext } from "esbuild";
import { join } from "node:path";
import type { Reuse } from "../../codegen/emit/reuse.js";
import { bundleFiles, serverOptions, type ServerOptions } from "../build/bundle.js";
import { generateIfDesigned } from "../build/generate.js";
import { failInBundle } from "../load/bundle.js";
import { externalPackages } from "../load/imports.js";
import type { OnInput } from "../load/sources.js";
import { replaceFile } from "../output/replace-file.js";
import { hasChanged, stamp, type Stamps } from "../watch/stamps.js";

/** Gives a function that brings the bundle in `folder` up to date, and generates first if the design has changed. */
export function rebuilder(
  entry: string,
  folder: string,
  onDesignInput: OnInput,
  watchFile: (path: string, stamp?: string) => void,
  reuse: Reuse,
): () => Promise<void> {
  const packages = externalPackages(new Map(), watchFile);
  let design: Stamps | undefined;
  let bundler: BuildContext<ServerOptions> | undefined;

  async function generate(): Promise<Stamps> {
    const inputs: Stamps = new Map();
    await generateIfDesigned((path) => {
      if (!inputs.has(path)) inputs.set(path, stamp(path));
      onDesignInput(path);
    }, reuse);
    return inputs;
  }

  return async () => {
    if (design && !hasChanged(design)) for (const [path, seen] of design) watchFile(path, seen);
    else design = await generate();

    bundler ??= await context(serverOptions({ entry, folder, packages, onInput: watchFile }));
    const result = await bundler.rebuild().catch((error: unknown) => failInBundle(error, entry));
    for (const { path, contents } of bundleFiles(entry, result)) replaceFile(join(folder, path), contents);
  };
}

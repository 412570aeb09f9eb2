import { build, type BuildOptions } from "esbuild";

/**
 * Bundles TypeScript source as a module for a browser. Its imports are resolved from `folder`, where `goats` is the
 * built package, as it is for a user.
 */
export async function bundle(source: string, folder: string, options: BuildOptions = {}) {
  const { outputFiles } = await build({
    stdin: { contents: source, resolveDir: folder, loader: "ts" },
    bundle: true,
    format: "esm",
    platform: "browser",
    target: "es2022",
    logLevel: "silent",
    ...options,
    write: false,
  });
  return outputFiles[0]!.text;
}

import { build } from "esbuild";
import { dirname, join, resolve } from "node:path";
import { writeOutput } from "../gen/run.js";
import { failInBundle } from "../load/bundle.js";
import { displayPath } from "../terminal.js";
import { docsPageFiles, servedFiles } from "./assets.js";
import { bundleFiles, serverOptions } from "./bundle.js";
import { findEntry, launcherName } from "./entry.js";
import { generateIfDesigned } from "./generate.js";
import { noteOnGoats, productionPackages } from "./packages.js";

/** Generates, and then writes a folder that runs with only the project's `dependencies` installed. */
export async function runBuild(path: string | undefined, out: string | undefined): Promise<void> {
  const { root, entry } = findEntry(path);
  const folder = out === undefined ? join(root, "dist") : resolve(out);
  await generateIfDesigned();

  const served = servedFiles(root, folder);
  const options = serverOptions({ entry, folder, packages: productionPackages(root), edit: served.edit });
  const result = await build(options).catch((error: unknown) => failInBundle(error, entry));
  const assets = [...docsPageFiles(result.metafile, dirname(entry)), ...(await served.copies())];
  await writeOutput(folder, [...bundleFiles(entry, result), ...assets]);
  const note = noteOnGoats(root);
  if (note) console.log(note);
  console.log(`Start it with: node ${displayPath(join(folder, launcherName(entry)))}`);
}

import { existsSync, lstatSync, mkdirSync, readdirSync, realpathSync, statSync, symlinkSync } from "node:fs";
import { dirname, join, sep } from "node:path";
import { pathWithin } from "../paths.js";

function packagesIn(modules: string): string[] {
  const isFolder = (name: string): boolean =>
    statSync(join(modules, name), { throwIfNoEntry: false })?.isDirectory() === true;
  if (!isFolder(".")) return [];
  return readdirSync(modules)
    .filter((name) => !name.startsWith(".") && isFolder(name))
    .flatMap((name) =>
      name.startsWith("@") ? packagesIn(join(modules, name)).map((inner) => join(name, inner)) : [name],
    );
}

/**
 * Links what is installed in the working tree at `root` into a copy of an earlier one. A workspace's package is
 * linked to its own old files, or a change to it would be on both sides and go unseen.
 */
export function lendPackages(root: string, copy: string, manifests: readonly string[]): void {
  const lend = (from: string, to: string): void => {
    for (const name of packagesIn(join(from, "node_modules"))) {
      const link = join(to, "node_modules", name);
      const installed = realpathSync(join(from, "node_modules", name));
      const own = pathWithin(root, installed);
      const target = own === undefined || own.split(sep).includes("node_modules") ? installed : join(copy, own);
      if (existsSync(link) || !existsSync(target)) continue;
      mkdirSync(dirname(link), { recursive: true });
      symlinkSync(target, link, "junction");
    }
  };
  for (const folder of new Set([".", ...manifests.map((path) => dirname(path))])) {
    // A commit that includes its node_modules needs no links.
    if (!lstatSync(join(copy, folder, "node_modules"), { throwIfNoEntry: false }))
      lend(join(root, folder), join(copy, folder));
  }
  // Node also looks in the folders above the repository.
  for (let folder = root; folder !== dirname(folder); folder = dirname(folder)) lend(dirname(folder), dirname(copy));
}

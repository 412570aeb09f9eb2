import type { Stats } from "node:fs";
import { realpath, stat } from "node:fs/promises";
import { join, relative, sep } from "node:path";

export interface Found {
  readonly path: string;
  readonly stats: Stats;
}

const absent = new Set(["ENOENT", "ENOTDIR", "ENAMETOOLONG", "ELOOP", "EACCES"]);

/** Names that start with a dot, such as `.env` and `.git`, are never served. */
function isServable(name: string): boolean {
  return !/[\0\\]/.test(name) && (!name.startsWith(".") || name === ".well-known");
}

/** Kubernetes keeps a volume's files in a folder such as `..2026_01_05_…`, and pnpm its packages in `.pnpm`. */
function isLinkTarget(name: string): boolean {
  return isServable(name) || name.startsWith("..") || name === ".pnpm";
}

/** A file or folder inside the root, where no link leads out of it or to a hidden name. */
export async function locate(root: string, names: readonly string[]): Promise<Found | undefined> {
  if (!names.every(isServable)) return undefined;
  try {
    const [realRoot, path] = await Promise.all([realpath(root), realpath(join(root, ...names))]);
    if (path !== realRoot && !path.startsWith(realRoot.endsWith(sep) ? realRoot : realRoot + sep)) return undefined;
    if (!relative(realRoot, path).split(sep).every(isLinkTarget)) return undefined;
    return { path, stats: await stat(path) };
  } catch (error) {
    if (absent.has((error as NodeJS.ErrnoException).code ?? "")) return undefined;
    throw error;
  }
}

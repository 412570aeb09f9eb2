import { statSync } from "node:fs";

/** Text that changes whenever the file is written, replaced, made or removed. */
export function stamp(path: string): string {
  try {
    // Most paths are ones that an import might have meant, and an exception for each would slow the polling.
    const stats = statSync(path, { throwIfNoEntry: false });
    return stats ? `${stats.ino},${stats.size},${stats.mtimeMs},${stats.ctimeMs}` : "absent";
  } catch {
    return "absent";
  }
}

/** Each file's stamp from just before it was read. */
export type Stamps = Map<string, string>;

export function hasChanged(stamps: Stamps): boolean {
  return [...stamps].some(([path, seen]) => stamp(path) !== seen);
}

import { statSync } from "node:fs";

/** Text that changes whenever the file is written, replaced, made or removed. */
export function stamp(path: string): string {
  try {
    const { ino, size, mtimeMs, ctimeMs } = statSync(path);
    return [ino, size, mtimeMs, ctimeMs].join();
  } catch {
    return "absent";
  }
}

/** Each file's stamp from just before it was read. */
export type Stamps = Map<string, string>;

export function hasChanged(stamps: Stamps): boolean {
  return [...stamps].some(([path, seen]) => stamp(path) !== seen);
}

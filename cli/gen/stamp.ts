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

import {
  chmodSync,
  chownSync,
  mkdirSync,
  readdirSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
  type Stats,
} from "node:fs";
import { dirname, join } from "node:path";
import { systemCode } from "../cli-error.js";

/** A new file has the mode that the umask leaves, and belongs to whoever runs goats. */
function copyPermissions({ uid, gid, mode }: Stats, path: string): void {
  try {
    chmodSync(path, mode);
    // Only root may change a file's owner.
    chownSync(path, process.getuid?.() === 0 ? uid : -1, gid);
  } catch {
    // The user is not in that group, or the file system has no permissions.
  }
}

/** Writes beside the target and renames, so that a kill leaves the old file or the new one and never half of one. */
export function replaceFile(path: string, contents: string | Uint8Array, draftFolder = dirname(path)): void {
  mkdirSync(dirname(path), { recursive: true });
  const draft = join(draftFolder, `.goats-draft-${process.pid}`);
  try {
    const old = statSync(path, { throwIfNoEntry: false });
    writeFileSync(draft, contents, { mode: old?.mode });
    if (old) copyPermissions(old, draft);
    renameSync(draft, path);
  } catch (error) {
    rmSync(draft, { force: true });
    throw error;
  }
}

export function isRunning(pid: number): boolean {
  try {
    // Signal 0 only tests whether the process exists.
    return process.kill(pid, 0);
  } catch (error) {
    return systemCode(error) === "EPERM";
  }
}

/** Removes the temporary files that killed runs left in the folder. */
export function removeDrafts(folder: string): void {
  for (const name of readdirSync(folder)) {
    const pid = /^\.goats-draft-(\d+)$/.exec(name)?.[1];
    if (pid && !isRunning(Number(pid))) rmSync(join(folder, name), { force: true });
  }
}

import { mkdirSync, readdirSync, renameSync, rmSync, statSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { systemCode } from "../cli-error.js";

/** Writes beside the target and renames, so that a kill leaves the old file or the new one and never half of one. */
export function replaceFile(path: string, contents: string, draftFolder = dirname(path)): void {
  mkdirSync(dirname(path), { recursive: true });
  const draft = join(draftFolder, `.goats-draft-${process.pid}`);
  try {
    writeFileSync(draft, contents, { mode: statSync(path, { throwIfNoEntry: false })?.mode });
    renameSync(draft, path);
  } catch (error) {
    rmSync(draft, { force: true });
    throw error;
  }
}

function isRunning(pid: number): boolean {
  try {
    // Signal 0 only asks.
    return process.kill(pid, 0);
  } catch (error) {
    return systemCode(error) === "EPERM";
  }
}

/** Removes what runs that were killed left in the folder. */
export function removeDrafts(folder: string): void {
  for (const name of readdirSync(folder)) {
    const pid = /^\.goats-draft-(\d+)$/.exec(name)?.[1];
    if (pid && !isRunning(Number(pid))) rmSync(join(folder, name), { force: true });
  }
}

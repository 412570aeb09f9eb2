import { closeSync, mkdirSync, openSync, readdirSync, rmSync, statSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { systemCode } from "../cli-error.js";
import { isRunning } from "./replace-file.js";

/** No run takes this long, so an older lock belongs to a killed run whose pid was reused. */
const staleMs = 30_000;

function isHeldByAnother(folder: string): boolean {
  return readdirSync(folder).some((name) => {
    const pid = Number(/^\.goats-lock-(\d+)$/.exec(name)?.[1]);
    if (!pid || pid === process.pid) return false;
    const since = statSync(join(folder, name), { throwIfNoEntry: false })?.mtimeMs ?? 0;
    if (isRunning(pid) && Math.abs(Date.now() - since) < staleMs) return true;
    rmSync(join(folder, name), { force: true });
    return false;
  });
}

/**
 * Runs `work` while no other goats writes to the folder. Each run writes its own lock file and then looks for others,
 * so two that arrive together both step back, and a killed run's lock is removed without a race for it.
 */
export async function withLock<T>(folder: string, work: () => T): Promise<T> {
  const lock = join(folder, `.goats-lock-${process.pid}`);
  mkdirSync(folder, { recursive: true });
  for (;;) {
    try {
      closeSync(openSync(lock, "w"));
    } catch (error) {
      // A read-only folder may be up to date. If it is not, the first write says so.
      if (["EACCES", "EPERM", "EROFS"].includes(systemCode(error) ?? "")) return work();
      throw error;
    }
    try {
      if (!isHeldByAnother(folder)) return work();
    } finally {
      rmSync(lock, { force: true });
    }
    await sleep(10 + Math.random() * 50);
  }
}

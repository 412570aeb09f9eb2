import { setTimeout as sleep } from "node:timers/promises";

/** Windows has no process groups, but there Node ends a process's children with it. */
export const hasGroups = process.platform !== "win32";
const graceMs = 1000;

/** Signals a process and all that it has started, and says whether any of them was there. */
export function signalGroup(pid: number, signal: NodeJS.Signals | 0): boolean {
  try {
    return process.kill(hasGroups ? -pid : pid, signal);
  } catch {
    return false;
  }
}

/** Gives a process a moment to shut down, and then kills what is left of its group. */
export async function stopGroup(pid: number): Promise<void> {
  const deadline = performance.now() + graceMs;
  signalGroup(pid, "SIGTERM");
  while (signalGroup(pid, 0) && performance.now() < deadline) await sleep(2);
  signalGroup(pid, "SIGKILL");
}

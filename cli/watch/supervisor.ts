import { spawn, type ChildProcess, type SpawnOptions } from "node:child_process";
import { fileURLToPath } from "node:url";
import { reportFailure } from "../cli-error.js";
import { hasGroups, signalGroup } from "./process-group.js";

export interface Child {
  readonly process: ChildProcess;
  readonly pid: number;
  readonly exited: Promise<void>;
}

/** Starts Node with these arguments. Whatever that process starts ends with it. */
export type StartChild = (args: readonly string[], options: SpawnOptions) => Child;

/** Makes this command end on a signal, and gives it a way to start processes that cannot outlive it. */
export function supervise(temporaryFolders: readonly string[] = []): StartChild {
  const script = fileURLToPath(new URL("reaper.js", import.meta.url));
  const reaper = spawn(process.execPath, [script, ...temporaryFolders], {
    detached: true,
    windowsHide: true,
    stdio: ["pipe", "ignore", "ignore"],
    // The user's flags, such as --inspect, are not meant for this process.
    env: { ...process.env, NODE_OPTIONS: "" },
  });
  const groups = new Set<number>();
  const announce = (): void => {
    if (reaper.stdin.writable) reaper.stdin.write(`${JSON.stringify([...groups])}\n`);
  };
  const exit = (code: number): never => {
    for (const pid of groups) signalGroup(pid, "SIGKILL");
    return process.exit(code);
  };
  // A write fails only if the reaper has gone, which ends the command.
  reaper.stdin.on("error", () => undefined);
  reaper.on("exit", (code) => exit(code ?? 1));
  for (const signal of ["SIGINT", "SIGTERM"]) process.on(signal, () => reaper.stdin.end());

  return (args, options) => {
    if (reaper.stdin.writableEnded) exit(0);
    const child = spawn(process.execPath, [...process.execArgv, ...args], { ...options, detached: hasGroups });
    child.on("error", (error) => exit(reportFailure(error)));
    // A process that could not start has no pid, and its error comes next.
    const pid = child.pid ?? NaN;
    if (pid) groups.add(pid);
    announce();
    const exited = new Promise<void>((resolve) => {
      child.on("exit", () => {
        signalGroup(pid, "SIGKILL");
        groups.delete(pid);
        announce();
        if (!reaper.stdin.writableEnded) resolve();
      });
    });
    return { process: child, pid, exited };
  };
}

import { existsSync, mkdtempSync, realpathSync, symlinkSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { findEntry, launcherName } from "../build/entry.js";
import { repeat } from "../watch/loop.js";
import { stopGroup } from "../watch/process-group.js";
import { supervise, type Child } from "../watch/supervisor.js";

/** Serves the project, and serves it anew after each change that generates and bundles. It never returns. */
export async function runDev(path: string | undefined): Promise<never> {
  const { root, entry } = findEntry(path);
  const folder = realpathSync(mkdtempSync(join(tmpdir(), "goats-dev-")));
  const start = supervise([folder]);
  // An import whose name is computed is resolved at run time, from the bundle's folder.
  const packages = join(root, "node_modules");
  if (existsSync(packages)) symlinkSync(packages, join(folder, "node_modules"), "junction");

  let server: Child | undefined;
  async function restart(): Promise<void> {
    console.log(server ? "Restarting the server." : "Starting the server. Press Ctrl+C to stop.");
    const old = server;
    server = undefined;
    if (old) await Promise.all([stopGroup(old.pid), old.exited]);
    const next = (server = start([join(folder, launcherName(entry))], { cwd: root, stdio: "inherit" }));
    void next.exited.then(() => {
      if (server !== next) return;
      server = undefined;
      const { exitCode, signalCode } = next.process;
      console.log(`The server ended with ${signalCode ?? `code ${exitCode}`}. Waiting for a change.`);
    });
  }

  return repeat(start, root, { kind: "dev", entry, folder }, async (isOk) => {
    if (isOk) await restart();
    else console.log(`${server ? "The last good server is still up. " : ""}Waiting for a change.`);
  });
}

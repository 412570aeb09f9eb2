import { dirname, resolve } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { configIn, findConfig, loadProject } from "../config/project.js";
import type { GenOptions } from "../gen/run.js";
import { findDesign } from "../load-design.js";
import { signalGroup } from "./process-group.js";
import { hasChanged, stamp, type Stamps } from "./stamps.js";
import { supervise, type Child, type StartChild } from "./supervisor.js";
import type { Outcome, Report, Task } from "./worker.js";

// Polling sees every kind of save, on mounted and network folders too.
const pollMs = 25;
/** How long an outdated run may go on. Past this it may be hung, and is killed. */
const patienceMs = 1500;
/** A change of these may fix an import that failed, or outdate the packages that the worker has loaded. */
const settings = ["package.json", "tsconfig.json", "package-lock.json", "pnpm-lock.yaml", "yarn.lock", "bun.lock"];

/** The work is done in another process, which can be killed if the design hangs it. */
function startWorker(start: StartChild, task: Task): Child {
  // V8 would drop compiled code between edits, and spend a fifth of a run on collecting short-lived objects.
  const flags = ["--no-flush-bytecode", "--min-semi-space-size=64", "--max-semi-space-size=64"];
  const script = fileURLToPath(new URL("worker.js", import.meta.url));
  return start([...flags, script, JSON.stringify(task)], { stdio: ["inherit", "inherit", "inherit", "ipc"] });
}

/** Has the worker run once, and adds what it reads to `inputs`. */
function runOnce({ process: worker, exited }: Child, inputs: Stamps): Promise<Outcome> {
  return new Promise((done) => {
    worker.removeAllListeners("message").on("message", (report: Report) => {
      if (report.kind === "done") done(report);
      else if (!inputs.has(report.path)) inputs.set(report.path, report.stamp);
    });
    // If the worker has died, `exited` says so.
    worker.send("run", () => undefined);
    void exited.then(() => done({ isOk: false, isReusable: false }));
  });
}

async function nextChange(inputs: Stamps): Promise<void> {
  for (;;) {
    const start = performance.now();
    if (hasChanged(inputs)) return;
    // However many files there are, polling takes at most a twentieth of a core.
    await sleep(Math.min(1000, Math.max(pollMs, 20 * (performance.now() - start))));
  }
}

/** Does the task now, and again whenever a file that it read changes. `afterRun` is skipped for an outdated run. */
export async function repeat(
  start: StartChild,
  folder: string,
  task: Task,
  afterRun: (isOk: boolean) => void | Promise<void>,
): Promise<never> {
  let worker = startWorker(start, task);
  const replaceWorker = async (): Promise<void> => {
    if (worker.process.connected) signalGroup(worker.pid, "SIGKILL");
    await worker.exited;
    worker = startWorker(start, task);
  };
  for (;;) {
    const installed: Stamps = new Map(settings.map((name) => resolve(folder, name)).map((path) => [path, stamp(path)]));
    const inputs = new Map(installed);
    const changed = nextChange(inputs);
    // If a run is killed, the next one repairs any partial output.
    const outcome = await Promise.race([runOnce(worker, inputs), changed.then(() => sleep(patienceMs))]);
    if (outcome && !hasChanged(inputs)) await afterRun(outcome.isOk);
    if (!outcome?.isReusable) await replaceWorker();
    await changed;
    if (hasChanged(installed) || !worker.process.connected) await replaceWorker();
  }
}

/** `goats gen --watch`. */
export async function watch(options: GenOptions): Promise<never> {
  const config = (options.design && configIn(options.design)) ?? findConfig();
  // With no config file to correct, a missing design is wrong usage.
  if (!config) await findDesign(await loadProject(options));
  return repeat(supervise(), config ? dirname(config) : ".", { kind: "gen", options }, () =>
    console.log("Watching for changes. Press Ctrl+C to stop."),
  );
}

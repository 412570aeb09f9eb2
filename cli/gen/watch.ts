import { fork, type ChildProcess } from "node:child_process";
import { dirname, resolve } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { configIn, findConfig, loadProject } from "../config/project.js";
import { findDesign } from "../load-design.js";
import type { GenOptions } from "./run.js";
import { stamp } from "./stamp.js";

// Polling sees every kind of save, on mounted and network folders too, and a design has few files.
const pollMs = 100;
const lockFiles = ["package-lock.json", "pnpm-lock.yaml", "yarn.lock", "bun.lock"];

type Stamps = Map<string, string>;

function startRun(options: GenOptions, inputs: Stamps): ChildProcess {
  const child = fork(new URL("watch-run.js", import.meta.url), [JSON.stringify(options)]);
  child.on("message", (message: "done" | [path: string, stamp: string]) => {
    if (message === "done") child.disconnect();
    else if (!inputs.has(message[0])) inputs.set(...message);
  });
  return child;
}

async function nextChange(inputs: Stamps): Promise<void> {
  while ([...inputs].every(([path, seen]) => stamp(path) === seen)) await sleep(pollMs);
}

/** Generates now, and again whenever the config, the design, a plugin or a file that they import changes. It never returns. */
export async function watch(options: GenOptions): Promise<never> {
  const config = (options.design && configIn(options.design)) ?? findConfig();
  // With no config file to correct, a missing design is wrong usage.
  if (!config) await findDesign(await loadProject(options));
  const folder = config ? dirname(config) : ".";
  let child: ChildProcess | undefined;
  for (const signal of ["SIGINT", "SIGTERM"]) {
    process.on(signal, () => {
      child?.kill("SIGKILL");
      process.exit(0);
    });
  }
  for (;;) {
    // An install or a new alias may fix an import that failed.
    const known = ["tsconfig.json", ...lockFiles].map((path) => resolve(folder, path));
    const inputs: Stamps = new Map(known.map((path) => [path, stamp(path)]));
    const run = (child = startRun(options, inputs));
    const ended = new Promise((done) => run.on("exit", done));
    run.on("exit", (_, signal) => {
      if (!signal) console.log("Watching for changes. Press Ctrl+C to stop.");
    });
    await nextChange(inputs);
    // Stop a run that is outdated or hung. The next run repairs any partial output.
    run.kill("SIGKILL");
    await ended;
  }
}

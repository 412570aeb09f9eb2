// The process that does the work of `gen --watch` and `goats dev`. It stays between runs, since a run that has
// nothing to load or compile takes under half the time.
import { sep } from "node:path";
import { Reuse } from "../../codegen/emit/reuse.js";
import { reportFailure } from "../cli-error.js";
import { runGen, type GenOptions } from "../gen/run.js";
import type { OnInput } from "../load/sources.js";
import { stamp } from "./stamps.js";

export type Task =
  | { readonly kind: "gen"; readonly options: GenOptions }
  | { readonly kind: "dev"; readonly entry: string; readonly folder: string };

export interface Outcome {
  readonly isOk: boolean;
  /** Whether another run here would give what a new process gives. */
  readonly isReusable: boolean;
}

export type Report =
  { readonly kind: "input"; readonly path: string; readonly stamp: string } | ({ readonly kind: "done" } & Outcome);

/** Node never unloads a module, so each run keeps its design in memory. */
const mostGrowthBytes = 500e6;

const task = JSON.parse(process.argv[2] ?? "") as Task;
const send = (report: Report): void => void process.send?.(report);

/** The inputs of this run. A file is named once for each import of it, and only its first stamp counts. */
const reported = new Set<string>();
function watchFile(path: string, seen?: string): void {
  if (reported.has(path)) return;
  reported.add(path);
  send({ kind: "input", path, stamp: seen ?? stamp(path) });
}

// Packages other than goats and Zod may keep state from one run to the next.
let hasLoadedPackage = false;
const onDesignInput: OnInput = (path) => {
  hasLoadedPackage ||= path.includes(`${sep}node_modules${sep}`);
  watchFile(path);
};

const reuse = new Reuse();
const work =
  task.kind === "gen"
    ? (): Promise<unknown> => runGen(task.options, onDesignInput, reuse)
    : (await import("../dev/rebuild.js")).rebuilder(task.entry, task.folder, onDesignInput, watchFile, reuse);

/** What a design could change for the next run. Zod adds globals of its own when it is loaded. */
function processState(): string {
  const globals = Object.keys(globalThis).filter((name) => !name.startsWith("__zod"));
  const handles = process.getActiveResourcesInfo().filter((name) => /Timeout|TCP|UDP|Watcher|FSEvent|Port/.test(name));
  return JSON.stringify([globals, handles, process.env, process.cwd()]);
}

const initialState = processState();
let firstRss: number | undefined;

async function run(): Promise<void> {
  let isOk = true;
  reported.clear();
  await work().catch((error: unknown) => {
    isOk = false;
    reportFailure(error);
  });
  const rss = process.memoryUsage.rss();
  firstRss ??= rss;
  const isReusable = !hasLoadedPackage && rss - firstRss < mostGrowthBytes && processState() === initialState;
  // This process may be killed next.
  for (const stream of [process.stdout, process.stderr]) await new Promise((flushed) => stream.write("", flushed));
  // Messages arrive in order, so the watcher has every input when it hears this.
  send({ kind: "done", isOk, isReusable });
}

process.on("message", () => void run());

import { fork, spawnSync, type ChildProcess, type StdioOptions } from "node:child_process";
import { once } from "node:events";
import { readdirSync } from "node:fs";
import { join } from "node:path";

export interface Usage extends NodeJS.MemoryUsage {
  readonly cpuMicros: number;
  readonly peakRss: number;
  readonly resources: readonly string[];
  /** Whatever the server keeps in `globalThis.notes`. */
  readonly notes: Record<string, number>;
}

export interface Running {
  readonly port: number;
  readonly url: string;
  readonly child: ChildProcess;
  /** `collect` runs the garbage collector first. */
  usage(question: "cpu" | "memory" | "collect"): Promise<Usage>;
  stop(): Promise<void>;
}

const preload = (name: string): string[] => ["--import", new URL(name, import.meta.url).href];

function nextMessage<T>(child: ChildProcess): Promise<T> {
  return new Promise((resolve, reject) => {
    const died = (): void => reject(new Error(`The server died: ${child.signalCode ?? child.exitCode}`));
    if (!child.connected) return died();
    child.once("exit", died).once("message", (message) => {
      child.off("exit", died);
      resolve(message as T);
    });
  });
}

const env = { ...process.env, NODE_ENV: "production" };

/** Starts a script that sends its port to its parent. */
export function startServer(
  script: string,
  args: string[] = [],
  flags: string[] = [],
  stdio?: StdioOptions,
): Promise<Running> {
  return running(fork(script, args, { env, stdio, execArgv: ["--expose-gc", ...flags, ...preload("probe.js")] }));
}

export function startOnBun(script: string): Promise<Running> {
  // The peers are installed without their scripts, and Bun's would link this program.
  const builds = join(import.meta.dirname, "../node_modules/@oven");
  const execPath = join(builds, readdirSync(builds)[0]!, "bin/bun");
  const execArgv = ["--no-install", "--preload", join(import.meta.dirname, "probe.js")];
  return running(fork(script, { env: { ...env, BUN_ENABLE_CRASH_REPORTING: "0" }, execPath, execArgv }));
}

async function running(child: ChildProcess): Promise<Running> {
  const port = await nextMessage<number>(child);
  return {
    port,
    child,
    url: `http://127.0.0.1:${port}`,
    usage(question) {
      const answer = nextMessage<Usage>(child);
      if (child.connected) child.send(question);
      return answer;
    },
    async stop() {
      if (child.kill("SIGKILL")) await once(child, "exit");
    },
  };
}

/** Runs a Node program to its end, and throws if it fails. */
export function measure(args: string[], cwd: string): { seconds: number; megabytes: number } {
  const start = performance.now();
  const stdio = ["ignore", "pipe", "pipe", "pipe"] as const;
  const { status, output } = spawnSync(process.execPath, [...preload("peak-memory.js"), ...args], {
    cwd,
    stdio: [...stdio],
  });
  const seconds = (performance.now() - start) / 1000;
  if (status !== 0) throw new Error(`${args.join(" ")} failed:\n${`${output[1]}${output[2]}`.slice(0, 3000)}`);
  return { seconds, megabytes: Number(output[3]) / 1e6 };
}

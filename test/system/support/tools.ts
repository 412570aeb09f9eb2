// Tools that stay out of the project's own node_modules. Each set is a folder of test/system, with a lock file.
import { execFile } from "node:child_process";
import { existsSync, statSync, symlinkSync } from "node:fs";
import { delimiter, join } from "node:path";
import { promisify } from "node:util";
import { onTestFinished, vi } from "vitest";
import { root } from "../../support/build.js";
import { project } from "../../support/project.js";
import { oncePerRun } from "./once-per-run.js";

const modified = (path: string) => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;

async function install(folder: string) {
  const modules = join(folder, "node_modules");
  if (modified(join(modules, ".package-lock.json")) < modified(join(folder, "package-lock.json"))) {
    const args = ["ci", "--prefix", folder, "--no-audit", "--no-fund"];
    await promisify(execFile)("npm", args, { cwd: folder, shell: process.platform === "win32" });
  }
  return modules;
}

/** Installs a set unless it is up to date, and gives a function that finds a path in its node_modules. */
export async function installTools(name: string) {
  const modules = await oncePerRun(name, () => install(join(root, "test/system", name)));
  return (path: string) => join(modules, path);
}

/** The path of Node 24 or later. */
export function node24For(tool: string) {
  const node24 = join(root, ".tools/node24/bin/node");
  const node = parseInt(process.versions.node) >= 24 ? process.execPath : node24;
  if (!existsSync(node))
    throw new Error(`${tool} needs Node 24. Run the tests on it, or let .ci/run install ${node24}.`);
  return node;
}

/** For this test, puts npm 12 and pnpm 12 on the PATH, with a Node that is new enough for them. */
export async function useNewInstallers() {
  const node = node24For("npm 12");
  const installed = await installTools("installers");
  const programs = { node, npm: installed(".bin/npm"), npx: installed(".bin/npx"), pnpm: installed(".bin/pnpm") };
  const bin = project();
  for (const [name, path] of Object.entries(programs)) symlinkSync(path, join(bin, name));
  vi.stubEnv("PATH", bin + delimiter + process.env.PATH);
  onTestFinished(() => void vi.unstubAllEnvs());
}

/** Keeps the tools from calling home, and from asking questions. */
export const offline = {
  DO_NOT_TRACK: "1",
  BUN_ENABLE_CRASH_REPORTING: "0",
  DENO_NO_UPDATE_CHECK: "1",
  DENO_NO_PROMPT: "1",
  NEXT_TELEMETRY_DISABLED: "1",
  NEXT_IGNORE_INCORRECT_LOCKFILE: "1",
};

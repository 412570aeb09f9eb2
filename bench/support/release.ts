import { execSync } from "node:child_process";
import { join } from "node:path";
import { measure } from "./processes.js";
import { project, root, transpile } from "./project.js";

const firstRelease = "a9f1691";
let release: string | undefined;

/** The first release, built from git on today's dependencies. */
function built(): string {
  const folder = project(".", "release", {});
  execSync(`git archive ${firstRelease} | tar -x -C .tmp/bench-release`, { cwd: root });
  execSync("npm run build", { cwd: folder });
  return folder;
}

/** A project that the first release generated, and that runs on that release. */
export function generatedByRelease(name: string, files: Record<string, string>): string {
  release ??= built();
  // Inside the release's folder, `goats` resolves to the release.
  const folder = project(".", `release/${name}-project`, files);
  measure([join(release, "dist/cli/main.js"), "gen"], folder);
  transpile(folder);
  return folder;
}

import { execSync } from "node:child_process";
import { join } from "node:path";
import { measure } from "./processes.js";
import { project, root } from "./project.js";

const firstRelease = "a9f1691";

/** A project that the first release generated. That release is built from git, on today's dependencies. */
export function generatedByRelease(files: Record<string, string>): string {
  const release = project(".", "release", {});
  execSync(`git archive ${firstRelease} | tar -x -C .tmp/bench-release`, { cwd: root });
  execSync("npm run build", { cwd: release });
  // Inside the release's folder, `goats` resolves to the release.
  const folder = project(".", "release/project", files);
  measure([join(release, "dist/cli/main.js"), "gen"], folder);
  return folder;
}

// What package managers must be told before they install a new project.
import { existsSync } from "node:fs";
import { dirname, join } from "node:path";
import { readText } from "../read-file.js";

export function isRunByPnpm(): boolean {
  return process.env.npm_config_user_agent?.startsWith("pnpm/") === true;
}

/** Adding a settings file would detach the project from its workspace. */
function isInPnpmWorkspace(folder: string): boolean {
  const path = join(folder, "pnpm-workspace.yaml");
  if (existsSync(path)) return /^packages:/m.test(readText(path));
  return dirname(folder) !== folder && isInPnpmWorkspace(dirname(folder));
}

/** npm's word for a source that it refuses by default, from version 12. */
function guardedSource(spec: string): "git" | "remote" | undefined {
  if (/^(git[+:@]|(github|gitlab|bitbucket|gist):|\w[\w.-]*\/[\w.-]+(#|$))|^https?:.*\.git(#|$)/.test(spec))
    return "git";
  return /^https?:/.test(spec) ? "remote" : undefined;
}

/** Settings files by name, given the project's dependency on goats. */
export function installerSettings(folder: string, goats: string): Record<string, string> {
  if (isRunByPnpm()) {
    const settings = "# esbuild works without its install script.\nallowBuilds:\n  esbuild: false\n";
    return isInPnpmWorkspace(folder) ? {} : { "pnpm-workspace.yaml": settings };
  }
  const source = guardedSource(goats);
  const comment =
    "# goats comes from a URL, which npm 12 refuses by default. This allows those in package.json, and no others.";
  return source ? { ".npmrc": `${comment}\nallow-${source}=root\n` } : {};
}

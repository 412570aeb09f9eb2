// goats as its users get it. Installing needs the registry, for goats's own dependencies.
import { cpSync, readFileSync, symlinkSync } from "node:fs";
import { cp } from "node:fs/promises";
import { join } from "node:path";
import { expect } from "vitest";
import { freshFolder, root } from "../../support/build.js";
import { project, start } from "../../support/project.js";
import { oncePerRun } from "./once-per-run.js";

/** With `engine-strict`, what would be a warning about a package's Node version fails the install. */
export const npmSettings = {
  npm_config_audit: "false",
  npm_config_fund: "false",
  // npx runs what is installed, and fetches no package of the same name.
  npm_config_yes: "false",
  npm_config_prefer_offline: "true",
  npm_config_engine_strict: "true",
  npm_config_update_notifier: "false",
  pnpm_config_update_notifier: "false",
  pnpm_config_prefer_offline: "true",
};

/** Runs a command that must succeed, and gives its output. */
export async function run(cwd: string, ...command: string[]) {
  const { code, stdout, stderr } = await start(cwd, command, npmSettings).ended;
  expect(code, `${command.join(" ")}\n${stdout}${stderr}`).toBe(0);
  return stdout;
}

/** The working tree without what git ignores, so that changes count before they are committed. */
export async function sourceCopy(copy = project()) {
  const listed = await run(root, "git", "ls-files", "-z", "--cached", "--others", "--exclude-standard");
  const deleted = (await run(root, "git", "ls-files", "-z", "--deleted")).split("\0");
  for (const path of listed.split("\0")) if (!deleted.includes(path)) cpSync(join(root, path), join(copy, path));
  return copy;
}

async function pack() {
  const copy = await sourceCopy(await freshFolder("pack-"));
  symlinkSync(join(root, "node_modules"), join(copy, "node_modules"));
  return join(copy, (await run(copy, "npm", "pack", "--silent")).trim().split("\n").at(-1)!);
}

/** Builds and packs a copy of the source, once, and gives the tarball's path. */
export const tarball = () => oncePerRun("the tarball", pack);

/** Puts the built package where an install would. Through a link, a compiler could reach files that are not exported. */
export async function copyPackage(app: string) {
  for (const path of ["package.json", "dist"]) {
    await cp(join(root, path), join(app, "node_modules/goats", path), { recursive: true });
  }
}

/** npm passes no signal on, so the script runs without it. */
export function scriptCommand(app: string, name: string) {
  const { scripts } = JSON.parse(readFileSync(join(app, "package.json"), "utf8"));
  const [program, ...args] = scripts[name].split(" ");
  return [join(app, "node_modules/.bin", program), ...args];
}

/** Starts a project's server on a free port. */
export async function startServer(app: string, command = scriptCommand(app, "start")) {
  const { child, ended, until } = start(app, command, { PORT: "0" });
  const [url] = await until(/http:\/\/127\.0\.0\.1:\d+(?=\D)/);
  return { url, stop: () => (child.kill("SIGTERM"), ended) };
}

// Freezes what today's generator makes of the harbor, which uses every feature: npm run freeze -- <name> [--force]
import { execFileSync } from "node:child_process";
import { cpSync, existsSync, rmSync } from "node:fs";
import { join } from "node:path";
import { copies } from "./copies.js";

/** Add a copy here when a release ships it. */
const released = ["v1"];

const [name = "", ...flags] = process.argv.slice(2);
const target = join(import.meta.dirname, name);

function refuse(message) {
  console.error(message);
  process.exit(2);
}

if (!/^v\d[\w.-]*$/.test(name) || flags.some((flag) => flag !== "--force")) {
  refuse("Usage: npm run freeze -- <name> [--force], with a name such as v2 or v2.1");
}
if (released.includes(name)) refuse(`A release has shipped ${name}, so it must not change. Choose another name.`);
if (existsSync(target) && flags.length === 0) refuse(`${name} exists. Generate it again with --force.`);

if (!existsSync(target)) cpSync(join(import.meta.dirname, copies.at(-1)), target, { recursive: true });
// The lock file stays, since its numbers have a history that the design alone does not give.
for (const output of ["gen", "sdk"]) rmSync(join(target, output), { recursive: true, force: true });
const goats = join(import.meta.dirname, "../../dist/cli/main.js");
execFileSync(process.execPath, [goats, "gen"], { cwd: target, stdio: "inherit" });

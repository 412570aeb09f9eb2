// Copies the cellar as it is today into a folder beside this file: npm run freeze -- <name> [--force]
import { execFileSync } from "node:child_process";
import { cpSync, existsSync, rmSync } from "node:fs";
import { join } from "node:path";

const [name = "", ...flags] = process.argv.slice(2);
const root = join(import.meta.dirname, "../..");
const target = join(import.meta.dirname, name);

function refuse(message) {
  console.error(message);
  process.exit(2);
}

if (!/^v\d[\w.-]*$/.test(name) || flags.some((flag) => flag !== "--force")) {
  refuse("Usage: npm run freeze -- <name> [--force], with a name such as v1 or v1.2");
}
if (existsSync(target) && flags.length === 0) {
  refuse(`${name} exists. If no release has shipped it, replace it with --force; otherwise choose another name.`);
}

rmSync(target, { recursive: true, force: true });
const filter = (path) => !/(\.test|main|cli)\.ts$/.test(path);
for (const path of ["design.ts", "src"]) {
  cpSync(join(root, "examples/cellar", path), join(target, path), { recursive: true, filter });
}
execFileSync(process.execPath, [join(root, "dist/cli/main.js"), "gen"], { cwd: target, stdio: "inherit" });

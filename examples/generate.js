// Regenerates every example's gen/. Arguments, such as --check, are passed on to `goats gen`.
import { spawnSync } from "node:child_process";
import { existsSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

const examples = fileURLToPath(new URL(".", import.meta.url));
const goats = join(examples, "../dist/cli/main.js");

for (const name of readdirSync(examples).sort()) {
  const folder = join(examples, name);
  if (!["design.ts", "design/index.ts"].some((design) => existsSync(join(folder, design)))) continue;
  // Naming the file skips billing's config. Its SDK holds a copy of the runtime, so it is not kept here.
  const design = name === "billing" ? join(folder, "design.ts") : folder;
  const args = [goats, "gen", design, "--out", join(folder, "gen"), ...process.argv.slice(2)];
  if (spawnSync(process.execPath, args, { stdio: "inherit" }).status !== 0) process.exitCode = 1;
}

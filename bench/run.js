// Runs the named benchmarks, or the first three. Arguments after a name go to that benchmark.
import { execSync, spawnSync } from "node:child_process";
import { statSync } from "node:fs";
import { fileURLToPath } from "node:url";

const here = (path) => fileURLToPath(new URL(path, import.meta.url));
const scripts = {
  requests: "http/requests.ts",
  bun: "http/bun.ts",
  grpc: "grpc/calls.ts",
  scale: "scale/large-designs.ts",
  edits: "edits.ts",
  tangles: "scale/tangles.ts",
  mcp: "mcp.ts",
  streams: "stream-memory.ts",
  abuse: "abuse/abuse.ts",
  import: "import/github.ts",
  directory: "import/directory.ts",
  contract: "contract.ts",
  python: "python-sdk.ts",
  idempotency: "idempotency.ts",
};

const [name, ...args] = process.argv.slice(2);
if (name !== undefined && !Object.hasOwn(scripts, name)) {
  console.error(`There is no benchmark "${name}". There are: ${Object.keys(scripts).join(", ")}.`);
  process.exit(2);
}

const modified = (path) => statSync(here(path), { throwIfNoEntry: false })?.mtimeMs ?? 0;
if (modified("node_modules/.package-lock.json") < modified("package-lock.json")) {
  execSync("npm ci --ignore-scripts --no-audit --no-fund", { cwd: here("."), stdio: "inherit" });
}

for (const chosen of name ? [name] : ["requests", "scale", "streams"]) {
  const { status } = spawnSync(process.execPath, ["--import", "tsx", here(scripts[chosen]), ...args], {
    stdio: "inherit",
  });
  if (status !== 0) process.exitCode = 1;
}

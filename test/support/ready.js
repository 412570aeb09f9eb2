// Makes a fresh clone runnable: installs when the lock file is newer than the install, and builds.
import { execSync } from "node:child_process";
import { statSync } from "node:fs";

const modified = (path) => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;
const isInstalled = modified("node_modules/.package-lock.json") >= modified("package-lock.json");

// CI builds once and then runs several commands at a time, under which dist/ must not change.
if (process.env.GOATS_READY) process.exit();

// Installing builds too, through the `prepare` script.
execSync(isInstalled ? "npm run --silent build" : "npm ci --no-audit --no-fund", { stdio: "inherit" });

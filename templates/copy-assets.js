// Puts into dist/ what the compiler does not.
import { chmodSync, copyFileSync, existsSync } from "node:fs";

copyFileSync("templates/precompiled.js", "dist/templates/precompiled.js");
if (existsSync("dist/cli/main.js")) chmodSync("dist/cli/main.js", 0o755);

// Puts into dist/ what the compiler does not.
import { chmodSync, copyFileSync, existsSync, mkdirSync } from "node:fs";
import { createRequire } from "node:module";

copyFileSync("templates/precompiled.js", "dist/templates/precompiled.js");
if (existsSync("dist/cli/main.js")) chmodSync("dist/cli/main.js", 0o755);

mkdirSync("dist/swagger-ui", { recursive: true });
for (const name of [
  "swagger-ui-bundle.js",
  "swagger-ui.css",
  "swagger-ui-bundle.js.LICENSE.txt",
  "LICENSE",
  "NOTICE",
]) {
  copyFileSync(createRequire(import.meta.url).resolve(`swagger-ui-dist/${name}`), `dist/swagger-ui/${name}`);
}

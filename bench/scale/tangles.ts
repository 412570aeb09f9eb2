// `goats gen` and `goats import` on 100 types that hold each other in rings, or share each other level upon level.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { tangledDesigns, tangledDocuments } from "../../test/support/tangles.js";
import { measure } from "../support/processes.js";
import { goatsGen, project, root } from "../support/project.js";
import { report } from "../support/report.js";

const types = 100;
const mostSeconds = 5;

function time(what: string, args: string[], folder: string, output: string): string {
  const { seconds, megabytes } = measure(args, folder);
  const written = readFileSync(join(folder, output), "utf8");
  assert.match(written, /\/echo/);
  report(`${what}: seconds`, seconds, mostSeconds, `${megabytes.toFixed(0)} MB, ${written.length} characters`);
  return written;
}

function generating(name: string, design: string): string {
  return time(`gen, ${name}`, goatsGen, project(".", "tangle-gen", { "design.ts": design }), "gen/openapi.json");
}

function importing(name: string, document: string): string {
  const command = [join(root, "dist/cli/main.js"), "import", "openapi.json"];
  return time(`import, ${name}`, command, project(".", "tangle-import", { "openapi.json": document }), "design.ts");
}

for (const [name, design] of Object.entries(tangledDesigns)) importing(name, generating(name, design(types)));
for (const [name, document] of Object.entries(tangledDocuments))
  generating(name, importing(name, JSON.stringify(document(types))));

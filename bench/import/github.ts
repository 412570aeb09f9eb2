// Imports GitHub's REST description, generates from the design, compiles both, and compares the two documents.
// `--no-compile` leaves out the slowest step.
import { execFileSync } from "node:child_process";
import { existsSync, rmSync } from "node:fs";
import { join } from "node:path";
import { readDocument } from "../../cli/read-document.js";
import { diffDocuments } from "../../codegen/diff/diff.js";
import { importDocument } from "../../codegen/import/import.js";
import { freshFolder, root, writeFiles } from "../../test/support/build.js";
import { compile } from "../../test/support/compile.js";
import { isOwnChallenge, unlisted } from "../../test/support/unlisted.js";

const mark = 0.95;
const path = join(root, "bench/node_modules/@octokit/openapi/generated/api.github.com.json");
if (!existsSync(path)) {
  console.error("GitHub's description is not installed. Run: npm ci --prefix bench");
  process.exit(2);
}

async function timed<T>(step: string, run: () => T | Promise<T>): Promise<T> {
  const start = performance.now();
  const result = await run();
  console.log(`${step}: ${((performance.now() - start) / 1000).toFixed(1)} s`);
  return result;
}

const project = await freshFolder("github-");
const document = await timed("read", () => readDocument(path));
const imported = await timed("import", () => importDocument(document));
await writeFiles(project, imported.files);
await timed("generate", () =>
  execFileSync(process.execPath, [join(root, "dist/cli/main.js"), "gen"], { cwd: project, stdio: "inherit" }),
);
const changes = await timed("diff", () => diffDocuments(document, readDocument(join(project, "gen/openapi.json"))));
const errors = process.argv.includes("--no-compile") ? undefined : await timed("compile", () => compile(project));

const changed = new Set(changes.filter((change) => !isOwnChallenge(change)).map(({ operation }) => operation));
const partial = imported.operations.filter(({ name, isWhole }) => !isWhole || changed.has(name));
const reasons = new Map<string, number>();
for (const { notes } of partial) {
  const messages = new Set(notes.filter(({ kind }) => kind === "contract").map(({ message }) => message));
  for (const message of messages) reasons.set(message, (reasons.get(message) ?? 0) + 1);
}
console.log("\nOperations that are not whole, by reason:");
for (const [message, count] of [...reasons].sort((a, b) => b[1] - a[1]))
  console.log(`${String(count).padStart(5)}  ${message}`);

const surprises = unlisted(changes, imported);
for (const { operation, subject, message } of surprises.slice(0, 20))
  console.log(`Not listed: ${operation} ${subject} ${message}`);
for (const error of errors?.slice(0, 20) ?? []) console.log(error);
const total = imported.operations.length;
const share = 1 - partial.length / total;
console.log(`\nDifferences that the import did not list: ${surprises.length}`);
console.log(`Compile errors: ${errors?.length ?? "not checked"}`);
console.log(
  `Imported whole: ${total - partial.length} of ${total} operations, ${(share * 100).toFixed(1)}% (mark: ${mark * 100}%)`,
);

if (surprises.length > 0 || errors?.length || share < mark) {
  console.log(`The design and its generated code are in ${project}`);
  process.exitCode = 1;
} else rmSync(project, { recursive: true });

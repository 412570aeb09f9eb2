import { spawnSync } from "node:child_process";
import { join } from "node:path";
import { freshFolder, root, writeFiles } from "./build.js";

const structuralRules =
  `struct no-unresolved-refs no-identical-paths operation-operationId-unique operation-parameters-unique
  path-parameters-defined security-defined operation-tag-defined spec-components-invalid-map-name`.split(/\s+/);

/** What Redocly's structural rules find in OpenAPI files, which it reads in one run. */
export async function redoclyProblems(documents: readonly string[]) {
  const cwd = await freshFolder("redocly-");
  const files = documents.map((contents, index) => ({ path: `${index}.yaml`, contents }));
  const config = JSON.stringify({ rules: Object.fromEntries(structuralRules.map((rule) => [rule, "error"])) });
  await writeFiles(cwd, [...files, { path: "redocly.yaml", contents: config }]);
  const args = [
    join(root, "node_modules/@redocly/cli/bin/cli.js"),
    "lint",
    "--format=json",
    ...files.map(({ path }) => path),
  ];
  const env = { ...process.env, REDOCLY_TELEMETRY: "off", REDOCLY_SUPPRESS_UPDATE_NOTICE: "true" };
  const { stdout, stderr } = spawnSync(process.execPath, args, { cwd, env, encoding: "utf8" });
  const reports = stdout.match(/\{\n.*?^\}/gms) ?? [];
  if (reports.length !== documents.length) throw new Error(`Redocly did not read every document:\n${stderr}`);
  return reports.map((report): string[] =>
    JSON.parse(report).problems.map(({ message, location }) => `${location[0].pointer}: ${message}`),
  );
}

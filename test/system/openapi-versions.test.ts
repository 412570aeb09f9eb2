// Other people's validators judge all three versions, for the examples and for random designs.
import { execFile } from "node:child_process";
import { existsSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import fc from "fast-check";
import { expect, test } from "vitest";
import { generate } from "../../codegen/index.js";
import { everything } from "../codegen/transports/http/openapi/everything.js";
import { freshFolder, root, writeFiles } from "../support/build.js";
import { designs, designValue, runs } from "../support/random/index.js";
import { redoclyProblems } from "../support/redocly.js";
import { condaProgram } from "./support/programs.js";

const examples = readdirSync(join(root, "examples")).map((name) => join(root, "examples", name, "design.ts"));
const all = [
  ...(await Promise.all(examples.filter(existsSync).map(async (path) => (await import(path)).default))),
  everything(),
  ...fc.sample(designs({ methods: 6 }), runs(4)).map(designValue),
];
const generated = await Promise.all(all.map((design) => generate(design, { openapi: ["3.0", "3.2"] })));
const documents = generated.flatMap(({ files }, index) =>
  files.filter(({ path }) => /^openapi.*json$/.test(path)).map((file) => ({ ...file, path: `${index}-${file.path}` })),
);

test("Redocly accepts every version", async () => {
  expect(documents.length).toBeGreaterThanOrEqual(all.length * 3);
  const problems = await redoclyProblems(documents.map(({ contents }) => contents));
  expect(problems.flatMap((lines, index) => lines.map((line) => `${documents[index]!.path} ${line}`))).toEqual([]);
});

test("openapi-spec-validator accepts every version, and refuses 3.1's schemas in 3.0", async () => {
  const cwd = await freshFolder("versions-");
  const mislabelled = documents.find(
    ({ path, contents }) => path.endsWith("openapi.json") && contents.includes('"const"'),
  )!;
  await writeFiles(cwd, [
    ...documents,
    { path: "wrong.json", contents: mislabelled.contents.replace("3.1.0", "3.0.3") },
  ]);
  const validate = (paths: string[]) =>
    promisify(execFile)(condaProgram("python", "openapi-spec-validator"), paths, { cwd }).catch((error) => error);
  const paths = documents.map(({ path }) => path);
  expect((await validate(paths)).stdout.slice(0, 4000)).toBe(paths.map((path) => `${path}: OK\n`).join(""));
  expect((await validate(["wrong.json"])).code).toBe(1);
});

import fc from "fast-check";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { root } from "../../../../support/build.js";
import { examplesIn, schemaJudge } from "../../../../support/json-schema.js";
import { designs, designValue, runs } from "../../../../support/random/index.js";
import { redoclyProblems } from "../../../../support/redocly.js";
import { filesOf } from "./document-of.js";

const generated = fc.sample(designs({ methods: 10 }), runs(8)).map((plan) => filesOf(designValue(plan)));

test("Redocly's structural rules accept the documents of random designs and of the examples", async () => {
  const examples = readdirSync(join(root, "examples"), { recursive: true, encoding: "utf8" }).filter((path) =>
    path.endsWith("openapi.yaml"),
  );
  expect(examples.length).toBeGreaterThan(1);
  const documents = [
    ...generated.map(([, yaml]) => yaml!.contents),
    ...examples.map((path) => readFileSync(join(root, "examples", path), "utf8")),
  ];
  expect((await redoclyProblems(documents)).flat()).toEqual([]);
});

test("each example in the document of a random design is valid for its schema", () => {
  const verdicts = generated.flatMap(([json]) => {
    const document = JSON.parse(json!.contents);
    const judge = schemaJudge(document);
    return examplesIn(document).map(({ path, value }) => ({
      path: path.join(" "),
      value,
      problem: judge(path, value),
    }));
  });
  expect(verdicts.length).toBeGreaterThan(100);
  expect(verdicts.filter(({ problem }) => problem)).toEqual([]);
});

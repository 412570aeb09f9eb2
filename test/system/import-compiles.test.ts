import { join } from "node:path";
import { expect, test } from "vitest";
import { readDocument } from "../../cli/read-document.js";
import { corpus, corpusFolder } from "../codegen/openapi/import/corpus.js";
import { everyFeature } from "../codegen/openapi/import/every-feature.js";
import { documentOf, roundTrip } from "../codegen/openapi/import/round-trip.js";
import { generateInto } from "../support/build.js";
import { compile } from "../support/compile.js";

test("every example document imports to a design that compiles, with its generated code", { timeout: 900_000 }, async () => {
  const documents = corpus("json").map((path) => readDocument(join(corpusFolder, path)));
  expect(documents.length).toBeGreaterThan(50);
  const projects = [];
  for (const document of [...documents, documentOf(await generateInto(everyFeature))]) {
    projects.push((await roundTrip(document)).generated.project);
  }
  expect(await compile(projects)).toEqual([]);
});

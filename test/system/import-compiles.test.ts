import { join } from "node:path";
import { expect, test } from "vitest";
import { readDocument } from "../../cli/read-document.js";
import { importDocument } from "../../codegen/import/import.js";
import { awkward } from "../codegen/import/awkward.js";
import { corpus, corpusFolder } from "../codegen/import/corpus.js";
import { everyFeature } from "../codegen/import/every-feature.js";
import { documentOf, opened, roundTrip } from "../codegen/import/round-trip.js";
import { freshFolder, generateInto, writeFiles } from "../support/build.js";
import { compile } from "../support/compile.js";

const read = (format: "json" | "yaml") => corpus(format).map((path) => readDocument(join(corpusFolder, path)));

test(
  "every example document imports to a design that compiles, in one file or split, with its generated code",
  { timeout: 900_000 },
  async () => {
    const documents = [...read("json"), opened(awkward), documentOf(await generateInto(everyFeature))];
    expect(documents.length).toBeGreaterThan(50);
    const projects = [];
    for (const document of documents) {
      const split = await freshFolder();
      await writeFiles(split, importDocument(document, { split: true }).files);
      projects.push(split, (await roundTrip(document)).generated.project);
    }
    expect(await compile(projects)).toEqual([]);
  },
);

test(
  "every example document in YAML imports, generates, and differs only as listed",
  { timeout: 900_000 },
  async () => {
    const documents = read("yaml");
    expect(documents.length).toBeGreaterThan(40);
    for (const document of documents) expect((await roundTrip(document)).unlisted, document.name).toEqual([]);
  },
);

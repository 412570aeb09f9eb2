import { join } from "node:path";
import { expect, test } from "vitest";
import { readDocument } from "../../../cli/read-document.js";
import { corpus, corpusFolder } from "./corpus.js";
import { roundTrip } from "./round-trip.js";

test.each([...corpus("json"), "3.1/yaml/train-travel.yaml"])(
  "%s imports, generates, and differs only as listed",
  async (path) => {
    const { unlisted } = await roundTrip(readDocument(join(corpusFolder, path)));
    expect(unlisted).toEqual([]);
  },
);

import { existsSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { generate } from "../../../../codegen/index.js";
import { generateInto, root } from "../../../support/build.js";
import { everyFeature } from "./every-feature.js";
import { documentOf, roundTrip } from "./round-trip.js";

const examples = readdirSync(join(root, "examples"))
  .flatMap((name) => [`${name}/design.ts`, `${name}/design/index.ts`])
  .filter((path) => existsSync(join(root, "examples", path)));

test("a design with every feature is unchanged by generate, import, generate", async () => {
  const { changes, operations } = await roundTrip(documentOf(await generateInto(everyFeature)));
  expect(changes).toEqual([]);
  expect(operations.filter(({ isWhole }) => !isWhole)).toEqual([]);
});

test("the examples are found", () => {
  expect(examples).toEqual(expect.arrayContaining(["adder/design.ts", "cellar/design.ts"]));
});

test.each(examples)("the example %s is unchanged by generate, import, generate", async (path) => {
  const design = (await import(join(root, "examples", path))).default;
  const { changes, notes } = await roundTrip(documentOf(await generate(design)));
  expect(changes).toEqual([]);
  expect(notes.filter(({ kind }) => kind === "contract")).toEqual([]);
});

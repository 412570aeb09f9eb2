import { readdirSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { generate } from "../../../../codegen/index.js";
import { generateInto, root } from "../../../support/build.js";
import { everyFeature } from "./every-feature.js";
import { documentOf, roundTrip } from "./round-trip.js";

const examples = readdirSync(join(root, "examples")).filter(
  (name) => !name.includes(".") && readdirSync(join(root, "examples", name)).includes("design.ts"),
);

test("a design with every feature is unchanged by generate, import, generate", async () => {
  const { changes, operations } = await roundTrip(documentOf(await generateInto(everyFeature)));
  expect(changes).toEqual([]);
  expect(operations.filter(({ isWhole }) => !isWhole)).toEqual([]);
});

test.each(examples)("the example %s is unchanged by generate, import, generate", async (name) => {
  const design = (await import(join(root, "examples", name, "design.ts"))).default;
  const { changes, notes } = await roundTrip(documentOf(await generate(design)));
  expect(changes).toEqual([]);
  expect(notes.filter(({ kind }) => kind === "contract")).toEqual([]);
});

import { existsSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { generate } from "../../../codegen/index.js";
import { generateInto, root } from "../../support/build.js";
import { everyFeature } from "./every-feature.js";
import { documentOf, roundTrip } from "./round-trip.js";

const examples = readdirSync(join(root, "examples"))
  .flatMap((name) => [`${name}/design.ts`, `${name}/design/index.ts`])
  .filter((path) => existsSync(join(root, "examples", path)));

test("a design with every feature is unchanged by generate, import, generate", async () => {
  const { changes, operations, source } = await roundTrip(documentOf(await generateInto(everyFeature)));
  expect(changes).toEqual([]);
  expect(operations.filter(({ isWhole }) => !isWhole)).toEqual([]);
  for (const code of [
    "id: z.uuid(),",
    "email: z.email(),",
    "v7: z.uuidv7(),",
    "stamp: z.iso.datetime({ offset: true }),",
  ])
    expect(source).toContain(code);
  expect(source).toContain("name: z.string().trim().min(1).max(100)");
  expect(source).not.toContain("stringFormat");
});

test("the examples are found", () => {
  expect(examples).toEqual(expect.arrayContaining(["adder/design.ts", "cellar/design.ts"]));
});

test.each(examples)("the example %s loses only refinements by a round trip", async (path) => {
  const design = (await import(join(root, "examples", path))).default;
  const { changes, notes, unlisted } = await roundTrip(documentOf(await generate(design)));
  // No document holds a refinement's code, so the import can only say that it is lost.
  expect(changes.filter(({ message }) => message !== "refinement removed")).toEqual([]);
  expect(unlisted).toEqual([]);
  expect(notes.filter(({ kind, message }) => kind === "contract" && !message.startsWith("A refinement"))).toEqual([]);
});

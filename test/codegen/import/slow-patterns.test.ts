import { expect, test } from "vitest";
import { json, object, opened, roundTrip } from "./round-trip.js";

function importOf(field: object) {
  const responses = { 200: { description: "", ...json(object({ field: { type: "string", ...field } })) } };
  return roundTrip(opened({ paths: { "/a": { get: { responses } } } }));
}

test("a negated class with many escapes is imported", async () => {
  const pattern = `^[^${String.raw`\t\n`.repeat(40)}]+$`;
  const { source } = await importOf({ pattern, examples: ["kept"] });
  expect(source).toContain(pattern);
  expect(source).toContain("kept");
});

test("an example on which its pattern would never end is left out", async () => {
  const example = "a".repeat(100) + "!";
  const { source } = await importOf({ pattern: `^${"a*".repeat(20)}$`, examples: [example] });
  expect(source).toContain("a*a*");
  expect(source).not.toContain(example);
});

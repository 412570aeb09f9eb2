import { runInNewContext } from "node:vm";
import fc from "fast-check";
import { expect, test } from "vitest";
import { stringLiteral } from "../../../codegen/print/literals.js";

test("a string takes the quotes that need fewer escapes", () => {
  expect(["it's", 'one of "a"', `"it's`].map(stringLiteral)).toEqual([`"it's"`, `'one of "a"'`, `"\\"it's"`]);
});

test("any string reads back as itself", () => {
  const text = fc.string({ unit: fc.constantFrom(...`"'\\\n\u2028\0nu😀`, "\ud800") });
  fc.assert(
    fc.property(text, (value) => runInNewContext(stringLiteral(value)) === value),
    { seed: 1, numRuns: 300 },
  );
});

import fc from "fast-check";
import { expect, test } from "vitest";
import { parse } from "yaml";
import { toYaml } from "../../../../../codegen/transports/http/openapi/yaml.js";

const pieces =
  `y No ON off null ~ true 1 0 1e3 e3 _ 0x1 0o7 1_0 .inf .NaN 1:30 2030-01-31 << = --- ... - ? : # & * ! | > % @ \` ' " \\
  [ ] { } , . a $ref / é 😀 __proto__`.split(/\s+/);
const unit = fc.constantFrom(
  ...pieces,
  " ",
  " ",
  "\n",
  "\n",
  "\t",
  "\r",
  "\0",
  "\u0085",
  "\u00a0",
  "\u2028",
  "\ufeff",
  "\uffff",
  "\ud800",
);
const text = fc.oneof(fc.string({ unit, maxLength: 2 }), fc.string({ unit }), fc.string({ unit: "binary" }));
const { data } = fc.letrec((tie) => ({
  data: fc.oneof(
    { maxDepth: 4 },
    text,
    fc.constantFrom(null, true, false, 1e21, 1e-7),
    fc.double({ noNaN: true, noDefaultInfinity: true }),
    fc.array(tie("data"), { maxLength: 3 }),
    fc.dictionary(fc.oneof({ arbitrary: text, weight: 20 }, fc.constant("k".repeat(1100))), tie("data"), {
      maxKeys: 3,
    }),
  ),
}));

test.each(["1.1", "1.2"] as const)("YAML %s reads back any JSON data", (version) => {
  fc.assert(
    fc.property(data, text, (value, last) => {
      const source = toYaml({ value, last });
      expect(JSON.stringify(parse(source, { version }))).toBe(JSON.stringify({ value, last }));
    }),
    { seed: 1, numRuns: 2000 },
  );
});

test("it reads as if written by hand", () => {
  expect(toYaml({ a: [{ b: "One.\n\nTwo.", c: [] }, ["no", "plain text"]], 200: {} })).toBe(
    '"200": {}\na:\n  - b: |-\n      One.\n\n      Two.\n    c: []\n  - - "no"\n    - plain text\n',
  );
});

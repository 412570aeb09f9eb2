// Random JSON Schemas: the imported server and Ajv give the same verdict on every value, or the import says why not.
import { noopLogger } from "goats/log";
import { expect, test } from "vitest";
import { importDocument } from "../../../codegen/import/import.js";
import { build } from "../../support/build.js";
import { schemaJudge } from "../../support/json-schema.js";
import { Dice, runs } from "../../support/random/dice.js";
import { json, opened, ref } from "./round-trip.js";

type Schema = Record<string, unknown> | boolean;

const names = ["a", "b", "cc"];
const texts = ["", "a", "b", "cc", "abc", "A1", "12", "😀", "a b c d", "r&d@example.com", "2030-01-31", "P1D"];
const formatted = ["2030-01-31T09:30:00Z", "09:30:00Z", "00000000-0000-0000-0000-000000000001", "192.0.2.1"];
const scalars = [...texts, ...formatted, 0, 1, 2, 3, -1, 1.5, 10, 2 ** 31, true, false, null];

function randomValue(dice: Dice, depth = 2): unknown {
  const inner = () => randomValue(dice, depth - 1);
  const kind = depth === 0 ? 0 : dice.below(5);
  if (kind < 2) return dice.pick(scalars);
  return kind === 2 ? dice.list(0, 3, inner) : Object.fromEntries(dice.some(names, 0, 3).map((key) => [key, inner()]));
}

function randomSchema(dice: Dice, known: readonly string[], depth: number, type?: string): Schema {
  if (dice.oneIn(25)) return dice.oneIn(2);
  if (known.length > 0 && dice.oneIn(12)) return ref(dice.pick(known));
  const inner = () => randomSchema(dice, known, depth - 1);
  const leaves = ["string", "string", "integer", "number", "boolean", "null"];
  const own =
    type ?? dice.pick(depth > 0 ? [...leaves, "object", "object", "object", "object", "array", "array"] : leaves);
  const parts = () => dice.list(1, 3, () => randomSchema(dice, known, depth - 1, dice.oneIn(3) ? undefined : own));
  const [size, bound] = [() => dice.below(3), () => dice.pick([0, 1, 2, 1.5])];
  const numbers = {
    ...{ minimum: bound, maximum: bound, exclusiveMinimum: bound, exclusiveMaximum: bound },
    multipleOf: () => dice.pick([0.5, 2]),
    format: () => dice.pick(["int32", "int64", "float", "double"]),
  };
  const other = () => (dice.oneIn(2) ? false : inner());
  const keywords: Record<string, Record<string, () => unknown>> = {
    string: {
      ...{ minLength: size, maxLength: size },
      pattern: () => dice.pick(["^a", "^.$", "^\\p{L}+$", "\\d", "^[^a]{1,2}$", ""]),
      format: () => dice.pick(["email", "uuid", "date", "date-time", "time", "duration", "ipv4", "hostname", "slug"]),
    },
    integer: numbers,
    number: numbers,
    array: {
      ...{ items: inner, minItems: size, maxItems: size, uniqueItems: () => dice.oneIn(2) },
      prefixItems: () => dice.list(1, 2, inner),
    },
    object: {
      properties: () => Object.fromEntries(dice.some(names, 1, 2).map((name) => [name, inner()])),
      required: () => dice.some(names, 1, 2),
      additionalProperties: other,
      unevaluatedProperties: other,
      propertyNames: () => dice.pick([false, true, { enum: ["a", "b"] }, { maxLength: 1 }, { pattern: "^c" }]),
      patternProperties: () => ({ "^[ab]": inner() }),
      [dice.pick(["minProperties", "maxProperties"])]: size,
    },
  };
  const schema: Record<string, unknown> = {};
  if (!dice.oneIn(4)) schema.type = dice.oneIn(6) ? [...new Set([own, dice.pick(leaves)])] : own;
  const chosen = Object.entries(depth < 0 ? {} : (keywords[own] ?? {}));
  for (const [key, make] of chosen) if (dice.oneIn(/^(properties|items)$/.test(key) ? 2 : 5)) schema[key] = make();
  if (dice.oneIn(12)) schema.enum = dice.some(scalars, 1, 8);
  if (dice.oneIn(40)) schema.const = dice.pick(scalars);
  if (known.length > 0 && dice.oneIn(20)) Object.assign(schema, ref(dice.pick(known)));
  if (depth > 0 && dice.oneIn(2)) schema[dice.pick(["allOf", "allOf", "anyOf", "oneOf"])] = parts();
  return schema;
}

const { seed, numRuns } = runs(1);
const perDesign = 300;

test.each(Array.from({ length: numRuns }, (_, run) => seed * 1000 + run))(
  "no verdict differs from Ajv's without a note, with the seed %i",
  { timeout: 120_000 },
  async (own) => {
    const dice = new Dice(own);
    const schemas: Record<string, Schema> = {};
    for (let index = 0; index < perDesign; index++)
      schemas[`S${index}`] = randomSchema(dice, Object.keys(schemas).slice(0, 20), dice.pick([1, 1, 2]));
    const post = (name: string) => ({
      operationId: name,
      tags: ["all"],
      requestBody: { required: true, ...json({ type: "object", properties: { value: ref(name) } }) },
      responses: { 204: { description: "Taken" } },
    });
    const paths = Object.fromEntries(Object.keys(schemas).map((name) => [`/${name}`, { post: post(name) }]));
    const judge = schemaJudge({ components: { schemas } });
    const { files, operations } = importDocument(opened({ paths, components: { schemas } }), { split: false });
    const all = Object.fromEntries(Object.keys(schemas).map((name) => [name.toLowerCase(), () => undefined]));
    const server = (await build(files[0]!.contents)).createServer({ services: { all }, log: noopLogger });

    const differences = [];
    const counts = { whole: 0, valid: 0, invalid: 0 };
    for (const { name: route, isWhole } of operations) {
      if (!isWhole) continue;
      counts.whole++;
      const name = route.slice("POST /".length);
      const values = [...scalars, ...dice.list(200, 200, () => randomValue(dice))].map(
        (value) => [value, judge(["components", "schemas", name], value) === ""] as const,
      );
      const some = (verdict: boolean) =>
        dice.some(
          values.filter(([, isValid]) => isValid === verdict),
          25,
          25,
        );
      for (const [value, isValid] of [...some(true), ...some(false)]) {
        counts[isValid ? "valid" : "invalid"]++;
        const request = new Request(`http://localhost/${name}`, {
          method: "POST",
          headers: { "content-type": "application/json" },
          body: JSON.stringify({ value }),
        });
        const { status } = await server.fetch(request);
        if (status === (isValid ? 204 : 400)) continue;
        differences.push(`${status} for ${JSON.stringify(value)} against ${JSON.stringify(schemas[name])}`);
        break;
      }
    }
    expect(differences).toEqual([]);
    expect(counts.whole).toBeGreaterThan(perDesign / 3);
    expect(Math.min(counts.valid, counts.invalid)).toBeGreaterThan(perDesign * 3);
  },
);

// A check's work must stay in proportion to its input. These count steps; `npm run bench -- abuse` measures time.
import { api, method, service } from "goats/dsl";
import { afterEach, expect, test, vi } from "vitest";
import * as z from "zod";
import { cleanUrl, isRegexp } from "../../runtime/validate/formats.js";
import { Check } from "../../runtime/validate/check.js";
import { convert } from "../../runtime/wire/convert.js";
import { build } from "../support/build.js";

afterEach(() => vi.unstubAllGlobals());

const named = (id: string, schema: () => z.ZodType) => z.lazy(schema).meta({ id });
const Nest = named("Nest", () => z.object({ items: z.array(Nest) }));
const types = {
  Alike: named("Alike", () =>
    z.union([
      z.object({ items: z.array(types.Alike), a: z.int() }),
      z.object({ items: z.array(types.Alike), b: z.int() }),
      z.object({ items: z.array(types.Alike) }),
      z.int(),
    ]),
  ),
  Open: named("Open", () => z.union([z.object({ items: z.array(types.Open) }), z.unknown()])),
  // `Nest` reads the whole value at every level, and fails only at its end.
  Late: named("Late", () => z.union([Nest, z.object({ items: z.array(types.Late) }), z.int()])),
};
const methods = Object.fromEntries(
  Object.entries(types).map(([name, value]) => [
    name,
    method({ payload: { value }, result: value, http: `POST /${name}` }),
  ]),
);
const built = await build(api("costs", { services: [service("unions", { methods })] }));
const [validators, encoders, shapes] = await Promise.all(
  ["validators", "encoders", "shapes"].map((name) => built.load(`${name}.ts`)),
);

/** The reads of a value that is 500 wide at the given depth. */
function reads(depth: number, visit: (value: unknown) => unknown) {
  let count = 0;
  const node = (items: unknown[]) => ({
    get items() {
      count++;
      return items;
    },
  });
  let value = node([...Array.from({ length: 500 }, () => node([])), 1]);
  for (let level = 0; level < depth; level++) value = node([value]);
  const result = visit(value);
  const total = count;
  expect(JSON.stringify(result)).toBe(JSON.stringify(value));
  return total;
}

test.each(Object.keys(types))("the depth of the union %s does not multiply the work on its width", (name) => {
  const visits = {
    validator: (value) => validators[`read${name}`](value, new Check(20, [])),
    encoder: encoders[`encode${name}`],
    client: (value) => convert(value, shapes[`${name}Shape`], "read"),
  };
  for (const [side, visit] of Object.entries(visits)) expect(reads(60, visit), side).toBeLessThan(reads(2, visit) * 3);
});

test("a pattern's Unicode properties are compiled once, however often they are named", () => {
  const compiled: string[] = [];
  vi.stubGlobal(
    "RegExp",
    new Proxy(RegExp, { construct: (target, [source, flags]) => (compiled.push(source), new target(source, flags)) }),
  );
  for (let index = 0; index < 10; index++) expect(isRegexp("\\p{Lo}\\P{Lo}".repeat(100))).toBe(true);
  expect(compiled.join("").match(/\\p/gi)).toHaveLength(1);
});

test("code that gives no maximum for a pattern gets the default one", () => {
  expect([isRegexp("a".repeat(10_000)), isRegexp("a".repeat(10_001))]).toEqual([true, false]);
});

test("a host with Latin-1 letters still passes once the check is optimized", () => {
  let refused = 0;
  for (let index = 0; index < 50_000; index++) if (!cleanUrl("https://münchen.de")) refused++;
  expect(refused).toBe(0);
});

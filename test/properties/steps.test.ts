// Random nestings of transforms, pipes, codecs and coercion, against Zod itself.
import { inspect, isDeepStrictEqual } from "node:util";
import { noopLogger } from "goats/log";
import { expect, test } from "vitest";
import { build } from "../support/build.js";
import { compile } from "../support/compile.js";
import { Dice, runs } from "../support/random/dice.js";

interface Case {
  readonly source: string;
  /** Mostly a value that fits. */
  readonly value: () => unknown;
}

const { seed, numRuns } = runs(120);
const dice = new Dice(seed);

// No value here is one on which docs/types.md says that coercion differs.
const leaves: [source: string, values: unknown[], isTwoWay?: boolean][] = [
  ["z.int().min(0)", [0, 7, -1], true],
  ["z.coerce.number().max(9)", [1, "2.5", " 3 ", "1e3", "x"], true],
  ["z.coerce.string().min(2)", ["ab", 12, 1, true], true],
  ["z.coerce.boolean()", [true, false, "true", 1, 0], true],
  ["z.coerce.date()", ["2030-01-31", "2030-01-31T09:30:00+01:00", 5, "never"], true],
  ["z.coerce.bigint()", ["12", 3, "1.5"], true],
  ["z.stringbool()", ["yes", "OFF", "0", "maybe"]],
  ['z.stringbool({ truthy: ["Ja"], falsy: ["Nein"], case: "sensitive" })', ["Ja", "Nein", "ja"]],
  ["z.string().normalize().max(1)", ["e\u0301", "a", "ab"], true],
  ["z.string().slugify().min(3)", ["A b!", "Hello World", "!!!!"], true],
  ["z.number().overwrite((n) => n * 2).max(9)", [1, 4, 5]],
  ["z.string().trim().pipe(z.email())", [" a@b.co ", "a@b.co", "a"]],
  ["z.string().transform(Number).pipe(z.int())", ["1", "22", "x"]],
  ['z.string().transform((s, ctx) => (s ? s.length : (ctx.addIssue("empty"), z.NEVER)))', ["a", "abc", ""]],
  ["z.string().transform((s) => s || undefined)", ["a", ""]],
  [
    'z.object({ p: z.preprocess((v) => v || undefined, z.string().min(2).default("none")) })',
    [{ p: "" }, { p: "ab" }, {}, { p: "a" }],
  ],
  [
    "z.object({ p: z.preprocess((v) => v || undefined, z.string().optional()) })",
    [{ p: "" }, { p: "ab" }, {}, { p: 1 }],
  ],
  [
    'z.object({ p: z.object({ h: hex.prefault("f"), d: hex.default(3) }).prefault({}) })',
    [{}, { p: {} }, { p: { h: "1" } }, { p: { d: 1 } }],
  ],
  ["hex", ["ff", "0", "xyz"], true],
  ["hex.pipe(z.int().max(20))", ["a", "1", "ff"], true],
];

const wrappers = [
  ".nullable()",
  ".transform((v) => [v])",
  ".transform((v) => ({ v })).pipe(z.object({ v: z.unknown().optional() })).refine((o) => o.v !== 7)",
  '.catch("caught" as never)',
  ".refine((v) => show(v).length % 7 !== 0)",
];

function anyCase(depth: number, isTwoWay: boolean): Case {
  const inner = (): Case => anyCase(depth - 1, isTwoWay);
  switch (depth === 0 ? 0 : dice.below(isTwoWay ? 5 : 8)) {
    case 0: {
      const [source, values] = dice.pick(leaves.filter((leaf) => leaf[2] ?? !isTwoWay));
      return { source, value: () => dice.pick([...values, ...values.slice(0, -1), ...values.slice(0, -1)]) };
    }
    case 1:
      return objectCase(depth - 1, isTwoWay);
    case 2: {
      const item = inner();
      return { source: `z.array(${item.source})`, value: () => dice.list(0, 2, item.value) };
    }
    case 3: {
      const item = inner();
      return { source: `z.record(z.string(), ${item.source})`, value: () => ({ k: item.value() }) };
    }
    case 4: {
      const [one, other] = [inner(), inner()];
      const members = `z.object({ t: z.literal(1), one: ${one.source} }), z.object({ t: z.literal(2), other: ${other.source} })`;
      return {
        source: dice.oneIn(2) ? `z.union([${members}])` : `z.discriminatedUnion("t", [${members}])`,
        value: () => (dice.oneIn(2) ? { t: 1, one: one.value() } : { t: 2, other: other.value() }),
      };
    }
    case 5: {
      const { source, value } = inner();
      return {
        source: `z.preprocess((v) => (v?.w === undefined ? v : v.w), ${source})`,
        value: () => (dice.oneIn(2) ? { w: value() } : value()),
      };
    }
    default: {
      const [{ source, value }, wrapper] = [inner(), dice.pick(wrappers)];
      return { source: source + wrapper, value: () => (wrapper === ".nullable()" && dice.oneIn(3) ? null : value()) };
    }
  }
}

const fieldEnds = [
  ".optional()",
  ".optional().transform((v) => [v])",
  '.transform((v) => v).default("d" as never)',
  '.transform((v) => v).default("d" as never).optional()',
  ".optional().catch(undefined)",
  '.optional().transform((v) => v ?? "none").optional()',
  ".transform((v) => [v]).optional().nonoptional()",
];

function objectCase(depth: number, isTwoWay: boolean): Case {
  const fields = dice.list(1, 3, (index) => ({ name: `f${index}`, ...anyCase(depth, isTwoWay) }));
  const end = (): string => (dice.oneIn(2) ? "" : isTwoWay ? ".optional()" : dice.pick(fieldEnds));
  const name = dice.oneIn(4) ? `.meta({ id: "T${names++}" })` : "";
  return {
    source: `z.object({ ${fields.map((field) => `${field.name}: ${field.source}${end()}`).join(", ")} })${name}`,
    value: () => Object.fromEntries(fields.filter(() => !dice.oneIn(6)).map((field) => [field.name, field.value()])),
  };
}

let names = 0;
const cases = Array.from({ length: numRuns }, (_, index) => ({
  isTwoWay: index % 4 === 0,
  ...objectCase(dice.below(4), index % 4 === 0),
}));
const gen = await build(`// @ts-nocheck
  import { api, method, service } from "goats/dsl";
  import * as z from "zod";
  const show = (value) => JSON.stringify(value, (_, part) => (typeof part === "bigint" ? String(part) : part)) ?? "";
  const hex = z.codec(z.string().regex(/^[0-9a-f]+$/), z.int(), { decode: (s) => parseInt(s, 16), encode: (n) => n.toString(16) });
  export const schemas = [${cases.map(({ source }) => source).join(",\n")}];
  const twoWay = ${JSON.stringify(cases.map(({ isTwoWay }) => isTwoWay))};
  const methods = schemas.map((payload, index) => ["m" + index, method({ payload, result: twoWay[index] ? payload : undefined, http: "POST /" + index })]);
  export default api("steps", { services: [service("s", { methods: Object.fromEntries(methods) })] });`);
const { schemas } = await import(`${gen.project}/design.ts`);

/** Zod keeps a key whose value is `undefined`. */
function defined(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(defined);
  if (value?.constructor !== Object) return value;
  return Object.fromEntries(
    Object.entries(value).flatMap(([key, part]) => (part === undefined ? [] : [[key, defined(part)]])),
  );
}

const asJson = (value: unknown): unknown =>
  JSON.parse(JSON.stringify(value, (_, part) => (typeof part === "bigint" ? String(part) : part)));

test("the service gets what schema.parse gives, and callers what schema.encode gives", async () => {
  let seen: unknown;
  const s = Object.fromEntries(cases.map((_, index) => [`m${index}`, (payload: unknown) => (seen = payload)]));
  const server = gen.createServer({ services: { s }, log: noopLogger });
  const faults = new Map<string, string>();
  const verdicts: boolean[] = [];
  for (const [index, { source, value: make, isTwoWay }] of cases.entries()) {
    for (const value of dice.list(20, 20, make)) {
      const zod = schemas[index].safeParse(value);
      const response = await server.fetch(`/${index}`, {
        method: "POST",
        body: JSON.stringify(value),
        headers: { "content-type": "application/json" },
      });
      const text = await response.text();
      const isRight = zod.success
        ? response.ok &&
          isDeepStrictEqual(defined(seen), defined(zod.data)) &&
          (!isTwoWay || isDeepStrictEqual(JSON.parse(text), asJson(schemas[index].encode(zod.data))))
        : response.status === 400;
      verdicts.push(zod.success);
      const show = (part: unknown): string => inspect(part, { depth: 9, breakLength: Infinity });
      if (!isRight)
        faults.set(
          source,
          `${source}\nfor ${show(value)}\nZod: ${show(zod.data)}\nserver: ${response.ok ? show(seen) : ""} ${text}`,
        );
    }
  }
  expect(
    [...faults.values()]
      .sort((a, b) => a.length - b.length)
      .slice(0, 5)
      .join("\n\n"),
  ).toBe("");
  const accepted = verdicts.filter(Boolean).length / verdicts.length;
  expect(Math.min(accepted, 1 - accepted), "the share of the rarer verdict").toBeGreaterThan(0.2);
});

test("the output compiles under the strictest flags", async () => {
  expect(await compile([gen.dir], { compilerOptions: { declaration: false } })).toEqual([]);
});

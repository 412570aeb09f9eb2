// Types with many fields and unions with many members, which take other paths than small ones, against Zod itself.
import { inspect } from "node:util";
import { noopLogger } from "goats/log";
import { expect, test } from "vitest";
import { Check } from "../../runtime/validate/check.js";
import { fieldPicker } from "../../runtime/wire/fields.js";
import { build } from "../support/build.js";
import { compile } from "../support/compile.js";
import { Dice, runs } from "../support/random/dice.js";

const { seed, numRuns } = runs(20);
const dice = new Dice(seed);

/** A field's source, and values of which the last does not fit. */
type Kind = [source: string, values: unknown[]];

const plain: Kind[] = [
  ["z.int()", [1, "x"]],
  ["z.string().trim().min(1).max(5)", ["a", " b ", " "]],
  ["z.array(z.boolean())", [[], [true], [0]]],
  ["Point.nullable()", [{ x: 1 }, null, {}]],
];
const defaulted: Kind[] = [
  ["z.int().default(7)", [1, null]],
  ["z.array(z.int()).default([])", [[1], 1]],
];
const withClosures: Kind[] = [
  ["z.int().optional().refine((n) => n !== 2)", [1, 2]],
  ["z.int().catch(3)", [1, "x"]],
  ["z.preprocess((n) => n ?? 4, z.int())", [1, "x"]],
];
const rareNames = ["toString", "1000", "7", "a b"];

interface Case {
  readonly source: string;
  readonly value: () => unknown;
}

/** `odds` are those of an optional field, a default, a required field and one with a closure. */
function objectCase(size: number, odds: number[], prefix = "f", rare = rareNames): Case {
  const groups = odds.flatMap((count, group) => Array(count).fill(group));
  const fields = Array.from({ length: size }, (_, at) => {
    const group = dice.pick(groups);
    const [source, values] = dice.pick([plain, defaulted, plain, withClosures][group]);
    // Zod takes an inherited member for the value of a field that is absent.
    const name = at % 9 === 8 && at < 36 && (group === 2 || at > 8) ? (rare[(at - 8) / 9] ?? prefix + at) : prefix + at;
    return { name, source: group === 0 ? `${source}.optional()` : source, values, isRequired: group === 2 };
  });
  const shape = fields.map(({ name, source }) => `"${name}": ${source}`).join(", ");
  const value = () => {
    const given = dice.pick([1, 2, 20]);
    const entries = fields.flatMap(({ name, values, isRequired }) =>
      (isRequired ? !dice.oneIn(size * 5) : dice.oneIn(given))
        ? [[name, dice.oneIn(size * 3) ? values.at(-1) : dice.pick(values.slice(0, -1))]]
        : [],
    );
    const all = [...entries, ...(dice.oneIn(3) ? [[`other${dice.below(1000)}`, 1]] : [])];
    return Object.fromEntries(dice.some(all, all.length, all.length));
  };
  return { source: `z.${dice.pick(["object", "object", "looseObject", "strictObject"])}({ ${shape} })`, value };
}

function unionCase(): Case {
  const members = dice.list(5, 8, (at) => objectCase(1 + dice.below(4), [1, 1, 6, 1], dice.pick(["f", `m${at}`])));
  const filling = "z.preprocess((v) => ({ filled: 1, ...(v as object) }), z.strictObject({ filled: z.int() }))";
  const sources = [...members.map(({ source }) => source), filling];
  return {
    source: `z.${dice.pick(["union", "xor"])}([${sources.join(", ")}])`,
    value: () => dice.pick(members).value(),
  };
}

const makers = [
  () => objectCase(14 + dice.below(40), [12, 1, 1]),
  () => objectCase(60, [30, 2, 2, 1]),
  () => objectCase(50, [1, 12, 1]),
  () => objectCase(50, [1, 40, 40], "f", ["toString", "a b"]),
  unionCase,
];
const cases = Array.from({ length: numRuns }, (_, at) => makers[at % makers.length]());
const gen = await build(`
  import { api, method, service } from "goats/dsl";
  import * as z from "zod";
  const Point = z.object({ x: z.int() }).meta({ id: "Point" });
  export const schemas: z.ZodType[] = [${cases.map(({ source }) => source).join(",\n")}];
  const methods = schemas.map((value, at) => ["m" + at, method({ payload: { value }, result: { value }, http: "POST /" + at })]);
  export default api("wide", { services: [service("s", { methods: Object.fromEntries(methods) })] });`);
const { schemas } = await import(`${gen.project}/design.ts`);

let handle;
const server = gen.createServer({ services: { s: new Proxy({}, { get: () => (payload) => handle(payload) }) } });

async function call(at: number, value: unknown, answer = (given: unknown) => given) {
  let seen: unknown;
  handle = (payload) => ({ value: answer((seen = payload.value)) });
  const init = { method: "POST", body: JSON.stringify({ value }), headers: { "content-type": "application/json" } };
  const response = await server.fetch(`/${at}`, init);
  return { status: response.status, seen, body: await response.json() };
}

/** Has the fields as getters of its class, but for a name that every object inherits. */
function instanceOf(value: object): object {
  const getters = Object.entries(value).map(([name, part]) => [name, { get: () => part }]);
  const own = getters.filter(([name]) => name in Object.prototype);
  return Object.create(Object.create({}, Object.fromEntries(getters)), Object.fromEntries(own));
}

test("a service gets what Zod gives, a closed object in its order, and a caller gets it back", async () => {
  const statuses = new Set();
  for (const [at, { source, value }] of cases.entries()) {
    for (const input of dice.list(40, 40, value)) {
      const { success, data } = schemas[at].safeParse(Object.assign(Object.create(null), input));
      const { status, seen, body } = await call(at, input);
      const what = `${JSON.stringify(input)} for ${source}`;
      statuses.add(status);
      expect([status, seen], what).toEqual([success ? 200 : 400, data]);
      // A result is written as the member that keeps most of it, which may be another one.
      if (!success || /^z.(union|xor)/.test(source)) continue;
      expect(body.value, what).toEqual(data);
      if (source.startsWith("z.looseObject")) continue;
      expect(JSON.stringify([seen, body.value]), what).toBe(JSON.stringify([data, data]));
      expect((await call(at, input, instanceOf)).body, what).toEqual(body);
    }
  }
  expect(statuses).toEqual(new Set([200, 400]));
});

test("their code compiles, in each of its forms", async () => {
  expect(await compile(gen.dir)).toEqual([]);
  const code = gen.files.map(({ contents }) => contents).join();
  for (const form of ["read.fields(", "write.fields(", "bare(input", "output: Values = {\n", "Object.assign(output"])
    expect(code.includes(form), form).toBe(true);
});

const optionals = (count: number) =>
  `...Object.fromEntries(Array.from({ length: ${count} }, (_, at) => ["f" + at, z.int().optional()]))`;
const sparse = await build(`
  import { api, method, service } from "goats/dsl";
  import * as z from "zod";
  const Wide = z.object({ id: z.int(), ${optionals(200)} }).meta({ id: "Wide" });
  const Open = z.looseObject({ id: z.int(), ${optionals(200)} }).meta({ id: "Open" });
  const Many = z.union(Array.from({ length: 20 }, (_, at) => z.object({ id: z.int(), ["m" + at]: z.int(), ${optionals(9)} }))).meta({ id: "Many" });
  const methods = Object.entries({ Wide, Open, Many }).map(([name, type]) => [name, method({ payload: type, result: type, http: "POST /" + name })]);
  export default api("sparse", { services: [service("s", { methods: Object.fromEntries(methods) })] });`);

test("only the fields that an object has or needs are picked, in their order", () => {
  const fields = [..."abcdef"].map((name) => ({
    name,
    isOptional: name !== "c",
    fallback: name === "e" ? 0 : undefined,
  }));
  const { picked } = fieldPicker(fields)({ f: 1, other: 1, d: undefined, a: 1 });
  expect(picked.map(({ name }) => name).join("")).toBe("acef");
});

test.each([
  ["Wide", "f5", { f7: 1, id: 1 }],
  ["Open", "f5", { f7: 1, id: 1 }],
  ["Many", "m5", { m19: 1, id: 1 }],
])("%s is not asked for %s, which it lacks", async (name, key, value) => {
  const [validators, encoders] = await Promise.all([sparse.load("validators.ts"), sparse.load("encoders.ts")]);
  let asked = 0;
  const both = () => [validators[`read${name}`](value, new Check(20, [])), encoders[`encode${name}`](value)];
  expect(both()).toEqual([value, value]);
  Object.defineProperty(Object.prototype, key, { get: () => void asked++, configurable: true });
  try {
    both();
  } finally {
    Reflect.deleteProperty(Object.prototype, key);
  }
  expect(asked).toBe(0);
});

const answering = await build(`
  import { api, method, service } from "goats/dsl";
  import * as z from "zod";
  const shape = { ${optionals(25)}, mode: z.string().default("auto") };
  const others = [1, 2, 3, 4].map((at) => z.object({ ["m" + at]: z.int() }));
  const types = {
    closed: z.object(shape),
    open: z.looseObject(shape),
    member: z.union([...others, z.object({ ...shape, f1: z.int() })]),
    converted: z.object({ ...shape, f2: z.codec(z.int(), z.int(), { decode: Number, encode: Number }).optional() }),
  };
  const methods = Object.entries(types).map(([name, value]) => [name, method({ result: { value }, http: "GET /" + name })]);
  export default api("answering", { services: [service("s", { methods: Object.fromEntries(methods) })] });`);

test.each(["closed", "open", "member", "converted"])(
  "a result has its defaults and its unlisted fields: %s",
  async (name) => {
    const unlisted = Object.defineProperties({}, { f1: { value: 2 }, secret: { value: 3 } });
    for (const value of [{ f1: 2 }, unlisted, new Proxy({}, { get: (_, key) => (key === "f1" ? 2 : undefined) })]) {
      const server = answering.createServer({ services: { s: new Proxy({}, { get: () => () => ({ value }) }) } });
      expect(await (await server.fetch(`/${name}`)).text()).toBe('{"value":{"f1":2,"mode":"auto"}}');
    }
  },
);

test("a wide type's problems are named in the design's order, a union's in its likely member, and a result's by path", async () => {
  const s = new Proxy({}, { get: () => () => ({ id: 1, f9: "x" }) });
  const logged = [];
  const log = { ...noopLogger(), child: () => log, error: (...line) => logged.push(line) };
  const server = sparse.createServer({ services: { s }, log });
  const post = (body: string, path = "/Wide") =>
    server.fetch(path, { method: "POST", body, headers: { "content-type": "application/json" } });
  const { message } = await (await post('{"f10":"x","f2":1.5}')).json();
  expect(message).toBe("body.id is missing; body.f2 must be an integer; body.f10 must be an integer");
  expect((await (await post('{"m7":"x","id":1}', "/Many")).json()).message).toContain("body.m7 must be an integer");
  expect((await post('{"id":1}')).status).toBe(500);
  expect(inspect(logged, { depth: 5 })).toContain("result.f9 must be a safe integer");
});

// Types with many fields and unions with many members, which take other paths than small ones, against Zod itself.
import { inspect } from "node:util";
import { noopLogger } from "goats/log";
import { expect, test } from "vitest";
import { Check } from "../../runtime/validate/check.js";
import { build } from "../support/build.js";
import { compile } from "../support/compile.js";
import { Dice, runs } from "../support/random/dice.js";

const { seed, numRuns } = runs(16);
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
function objectCase(size: number, odds: number[], prefix = "f"): Case {
  const groups = odds.flatMap((count, group) => Array(count).fill(group));
  const fields = Array.from({ length: size }, (_, at) => {
    const group = dice.pick(groups);
    const [source, values] = dice.pick([plain, defaulted, plain, withClosures][group]);
    // Zod takes an inherited member for the value of a field that is absent.
    const name = at % 9 === 8 && at < 36 && (group === 2 || at > 8) ? rareNames[(at - 8) / 9] : prefix + at;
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

test("their code compiles", async () => expect(await compile(gen.dir)).toEqual([]));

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

test.each([
  ["Wide", { f7: 1, id: 1 }],
  ["Open", { f7: 1, id: 1 }],
  ["Many", { m19: 1, id: 1 }],
])("%s is asked for few of the keys that it lacks", async (name, value) => {
  const [validators, encoders] = await Promise.all([sparse.load("validators.ts"), sparse.load("encoders.ts")]);
  const asked = new Set();
  const watched = new Proxy(value, { get: (target, key) => (asked.add(key), target[key]) });
  expect(validators[`read${name}`](watched, new Check(20, []))).toEqual(value);
  expect(encoders[`encode${name}`](watched)).toEqual(value);
  expect(asked.size).toBeLessThan(15);
});

test("a wide type's problems are named in the design's order, and a result's with its path", async () => {
  const s = new Proxy({}, { get: () => () => ({ id: 1, f9: "x" }) });
  const logged = [];
  const log = { ...noopLogger(), child: () => log, error: (...line) => logged.push(line) };
  const server = sparse.createServer({ services: { s }, log });
  const post = (body: string) =>
    server.fetch("/Wide", { method: "POST", body, headers: { "content-type": "application/json" } });
  const { message } = await (await post('{"f10":"x","f2":1.5}')).json();
  expect(message).toBe("body.id is missing; body.f2 must be an integer; body.f10 must be an integer");
  expect((await post('{"id":1}')).status).toBe(500);
  expect(inspect(logged, { depth: 5 })).toContain("result.f9 must be a safe integer");
});

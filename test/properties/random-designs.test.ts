// Each test gathers the first fault of every method, with the method's source, so that one run shows them all.
import { inspect, isDeepStrictEqual } from "node:util";
import fc from "fast-check";
import { recordingLogger } from "goats/log";
import { expect, test } from "vitest";
import { build } from "../support/build.js";
import { compile } from "../support/compile.js";
import { schemaJudge } from "../support/json-schema.js";
import {
  bare,
  designs,
  designSource,
  goodValue,
  methodSource,
  mixedValues,
  reachedParts,
  rolled,
  runs,
  schemaOf,
} from "../support/random/index.js";
import type { DesignPlan, MethodPlan } from "../support/random/index.js";
import { typeSource } from "../support/random/source.js";
import { toWire, travels, valueOf, withoutChecks } from "../support/random/values.js";
import { hasOpenUnion, hasUntypedKeys, isLenient, isListedRefusal, isUnsayable } from "./differences.js";

const mediaTypes = ["json", "xml", "msgpack", "x-www-form-urlencoded"].map((name) => `application/${name}`);
const { seed } = runs(1);

async function serve(plan: DesignPlan) {
  const gen = await build(designSource(plan));
  const seen: { payload?: unknown } = {};
  const echo = Object.fromEntries(
    plan.methods.map(({ name }) => [name, (payload: unknown) => (seen.payload = payload)]),
  );
  const log = recordingLogger();
  const server = gen.createServer({ services: { [plan.service]: echo }, log });
  const client = gen.createClient({ url: "http://localhost", fetch: server.fetch, retries: 0 })[plan.service];
  return { plan, gen, seen, log, server, client, judge: schemaJudge(gen.openapi) };
}

const apis: Awaited<ReturnType<typeof serve>>[] = [];
for (const plan of fc.sample(designs({ methods: 24, mediaTypes, refinements: true, rarePlacements: true }), runs(3)))
  apis.push(await serve(plan));

const everyMethod = apis.flatMap((api) => api.plan.methods.map((method) => ({ ...api, method })));
const bodyMethods = everyMethod.filter(
  ({ method, gen }) => method.payload.places.length === 0 && gen.openapi.paths[method.path]?.post?.requestBody,
);
type Case = (typeof everyMethod)[number];

const show = (value: unknown) =>
  inspect(value, { depth: 12, breakLength: Infinity, compact: true }).replaceAll("[Object: null prototype] ", "");

async function expectNoFault(
  cases: Case[],
  values: (each: Case) => fc.Arbitrary<unknown>,
  count: number,
  faultOf: (each: Case, value: unknown) => Promise<string | false>,
) {
  const faults: string[] = [];
  for (const each of cases) {
    for (const value of fc.sample(values(each), { seed, numRuns: count })) {
      const fault = value !== undefined && (await faultOf(each, value));
      if (!fault) continue;
      const named = reachedParts(each.method.payload.type, each.plan).flatMap((part) =>
        part.kind === "ref" ? `T${part.index} = ${typeSource(each.plan.types[part.index]!.type)}` : [],
      );
      faults.push([fault, `for ${show(value)}`, methodSource(each.method), ...new Set(named)].join("\n"));
      break;
    }
  }
  if (faults.length > 0) expect.fail(faults.join("\n\n"));
}

const mixed = ({ method, plan }: Case) => mixedValues(method.payload.type, plan);

function post({ server, method }: Case, value: unknown): Promise<Response> {
  return server.fetch(method.path, {
    method: "POST",
    body: JSON.stringify(value),
    headers: { "content-type": mediaTypes[0] },
  });
}

test("the output compiles under the strictest flags", async () => {
  expect(await compile(apis.map(({ gen }) => gen.dir))).toEqual([]);
});

test("the server's verdict and value are Zod's own", async () => {
  const verdicts: boolean[] = [];
  await expectNoFault(bodyMethods, mixed, 40, async (each, value) => {
    const zod = schemaOf(each.method.payload.type, each.plan, true).safeParse(bare(value));
    const response = await post(each, value);
    verdicts.push(zod.success);
    if (zod.success && isListedRefusal(await response.clone().text(), each)) return false;
    if (response.status !== (zod.success ? each.method.status : 400)) {
      return `Zod ${zod.success ? "accepts" : `says ${zod.error.issues[0]?.message}`}; the server: ${response.status} ${await response.text()}`;
    }
    return (
      zod.success &&
      !isDeepStrictEqual(bare(each.seen.payload), bare(zod.data)) &&
      `Zod gives ${show(zod.data)}; the server ${show(each.seen.payload)}`
    );
  });
  const accepted = verdicts.filter(Boolean).length / verdicts.length;
  expect(Math.min(accepted, 1 - accepted), "the share of the rarer verdict").toBeGreaterThan(0.2);
});

const schemaPath = (method: MethodPlan, ...part: string[]) => [
  "paths",
  method.path,
  "post",
  ...part,
  "content",
  mediaTypes[0]!,
  "schema",
];

test("Ajv, given the document, agrees with the server, and finds its answers valid", async () => {
  await expectNoFault(bodyMethods, mixed, 40, async (each, value) => {
    const { judge, method, plan } = each;
    const parts = reachedParts(method.payload.type, plan);
    if (isLenient(value, parts)) return false;
    const response = await post(each, value);
    const complaint = judge(schemaPath(method, "requestBody"), value);
    if (!response.ok) {
      return !parts.some(isUnsayable) && !complaint && `Ajv accepts; the server: ${await response.text()}`;
    }
    if (complaint) return `the server accepts; Ajv: ${complaint}`;
    const answer = await response.json();
    const isLawful = schemaOf(method.result.type, plan, true).safeParse(bare(answer)).success;
    const unfit =
      isLawful && !isLenient(answer, parts) && judge(schemaPath(method, "responses", String(method.status)), answer);
    return !!unfit && `the server answers ${show(answer)}; Ajv: ${unfit}`;
  });
});

test.each(mediaTypes)(
  "a value that the client sends in %s and the server echoes comes back equal",
  async (mediaType) => {
    let spoken = 0;
    const onResponse = (response: Response) =>
      (spoken += Number(response.headers.get("content-type")?.startsWith(mediaType) ?? 0));
    const good = ({ method, plan }: Case) =>
      rolled((dice) => {
        const value = goodValue(method.payload, plan, dice, method.result.places);
        const isParameter = method.verb === "GET" && method.payload.places.length === 0;
        return isParameter && !travels(value, "path") ? undefined : value;
      });
    // In a form, keys that have no type stay text.
    const cases = everyMethod.filter(
      ({ method, plan }) =>
        !mediaType.endsWith("urlencoded") || !reachedParts(method.payload.type, plan).some(hasUntypedKeys),
    );
    await expectNoFault(cases, good, 8, async (each, value) => {
      const { client, method, plan, seen } = each;
      const expected = bare(schemaOf(method.payload.type, plan, true).parse(bare(toWire(value))));
      // An empty form is no body, so it cannot say that an optional one is there.
      const isEmptyBody = ([field, place]) =>
        place === "body" && [value, expected].some((whole) => show(whole[field]) === "{}");
      if (mediaType.endsWith("urlencoded") && method.payload.places.some(isEmptyBody)) return false;
      try {
        const echoed = await client[method.name](value, { mediaType, onResponse });
        if (!isDeepStrictEqual(bare(seen.payload), expected)) return `the service got ${show(seen.payload)}`;
        return !isDeepStrictEqual(bare(echoed), expected) && !hasOpenUnion(each) && `the client got ${show(echoed)}`;
      } catch (error) {
        return String(error);
      }
    });
    expect(spoken).toBeGreaterThan(8);
  },
);

test("a check gives Zod's verdict in every place and media type", async () => {
  const unchecked = ({ method, plan }: Case) => {
    const loosened = withoutChecks(plan);
    const { payload, result } = loosened.methods[plan.methods.indexOf(method)]!;
    return rolled((dice) => goodValue(payload, loosened, dice, result.places));
  };
  const statuses: number[] = [];
  const placed = everyMethod.filter(({ method }) => method.payload.places.length > 0);
  await expectNoFault(placed, unchecked, 12, async ({ client, method, plan }, value) => {
    const mediaType = mediaTypes[statuses.length % 3];
    const zod = schemaOf(method.payload.type, plan).safeParse(bare(value));
    const error = await client[method.name](value, { mediaType }).then(
      () => undefined,
      (error: unknown) => error,
    );
    statuses.push(error?.status ?? 200);
    return (
      statuses.at(-1) !== (zod.success ? 200 : 400) &&
      `Zod ${zod.success ? "accepts" : "refuses"}; in ${mediaType}: ${error}`
    );
  });
  expect(new Set(statuses)).toEqual(new Set([200, 400]));
});

test("no bad value gets a 500, in any place or media type", async () => {
  const spoiled = ({ method, plan }: Case) => rolled((dice) => valueOf(method.payload.type, dice, plan, 4));
  let calls = 0;
  await expectNoFault(everyMethod, spoiled, 12, async ({ client, method, log }, value) => {
    const mediaType = mediaTypes[calls++ % mediaTypes.length];
    const error = await client[method.name](value, { mediaType }).then(
      () => undefined,
      (error: unknown) => error,
    );
    const isRefusal = !error || error.status === 400 || error.kind === "request";
    const cause = String(log.entries.at(-1)?.fields.error);
    // Echoing a cookie's line break into a header is the service's mistake.
    return (
      !isRefusal &&
      !(error.status === 500 && cause.includes("no control character")) &&
      `${error} in ${mediaType}: ${cause}`
    );
  });
});

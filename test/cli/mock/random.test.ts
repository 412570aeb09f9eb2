import fc from "fast-check";
import { expect, test } from "vitest";
import { diffOfDesigns, lines } from "../../codegen/diff/changes.js";
import { build } from "../../support/build.js";
import {
  bare,
  designs,
  designSource,
  designValue,
  edits,
  goodValues,
  methodSource,
  runs,
  schemaOf,
  type DesignPlan,
  type MethodPlan,
} from "../../support/random/index.js";
import { mockOf } from "./mock-of.js";

const valuesOf = (message: MethodPlan["payload"], plan: DesignPlan, count: number) =>
  fc.sample(goodValues(message, plan), { ...runs(count), numRuns: count }).filter((value) => value !== undefined);

/** No server can answer where the checks allow no value, or where a header must hold what HTTP cannot. */
function isAnswerable({ result }: MethodPlan, plan: DesignPlan) {
  const fields = result.type.kind === "object" ? result.type.fields : [];
  const headers = fields.filter(({ name }) => result.places.some(([field]) => field === name));
  const isUnfit = ({ type, fallback }) =>
    /emoji/.test(type.base) || (typeof fallback === "string" && /[^ -~]|^ | $/.test(fallback));
  return !headers.some((field) => isUnfit(field as never)) && valuesOf(result, plan, 1).length > 0;
}

/** Calls one server with a design's generated client, and keeps the last answer's text. */
function caller({ createClient }, plan: DesignPlan, server) {
  let text = "";
  const fetch = async (...args: ConstructorParameters<typeof Request>) => {
    const response = await server.fetch(new Request(...args));
    text = await response.clone().text();
    return response;
  };
  const [service] = Object.values<object>(createClient({ url: "http://localhost", fetch, retries: 0 })).filter(
    (member) => typeof member === "object",
  );
  return async (method: MethodPlan, payload: unknown) => {
    const call = Object.values(service!)[plan.methods.indexOf(method)];
    return call(payload).then(
      (value: unknown) => ({ value, text }),
      (error: Error) => ({ error: `${error.name}: ${error.message}` }),
    );
  };
}

test("every answer of the mock passes the design's own Zod schema", async () => {
  const faults: string[] = [];
  let answers = 0;
  for (const plan of fc.sample(designs({ methods: 12, refinements: true }), runs(6))) {
    const built = await build(designSource(plan));
    const call = caller(built, plan, (await mockOf(built.design)).server);
    for (const method of plan.methods.filter((each) => isAnswerable(each, plan))) {
      for (const payload of valuesOf(method.payload, plan, 1)) {
        const { type, places } = method.result;
        const { value, text, error } = await call(method, payload);
        // The client drops and fills in fields, so the body is judged as it was sent too.
        const sent =
          !error && places.length === 0 && text !== ""
            ? schemaOf(type, plan, true).safeParse(bare(JSON.parse(text))).error
            : undefined;
        const fault = error ?? schemaOf(type, plan).safeParse(bare(value)).error ?? sent;
        if (fault) faults.push(`${fault}\n${text}\n${methodSource(method)}\n${designSource({ ...plan, methods: [] })}`);
        answers++;
      }
    }
  }
  expect(faults).toEqual([]);
  expect(answers).toBeGreaterThan(50);
});

test("where diff finds nothing breaking, the old client's calls succeed against the new design's mock", async () => {
  const faults: string[] = [];
  const seen = { harmless: 0, breaking: 0, broken: 0 };
  for (const plan of fc.sample(designs({ methods: 2 }), runs(8))) {
    const built = await build(designValue(plan));
    for (const edit of fc.sample(edits(plan), { ...runs(8), numRuns: 8 })) {
      const design = designValue(edit.design);
      const changes = diffOfDesigns(built.design, design);
      const call = caller(built, plan, (await mockOf(design)).server);
      const errors: string[] = [];
      for (const [index, method] of plan.methods.entries()) {
        if (!isAnswerable(edit.design.methods[index]!, edit.design)) continue;
        for (const payload of valuesOf(method.payload, plan, 8)) errors.push((await call(method, payload)).error ?? "");
      }
      const error = errors.find((message) => message !== "");
      if (changes.some(({ level }) => level === "breaking")) {
        seen.breaking++;
        if (error) seen.broken++;
      } else {
        seen.harmless++;
        if (error)
          faults.push([edit.label, error, ...lines(changes), designSource(plan), designSource(edit.design)].join("\n"));
      }
    }
  }
  expect(faults).toEqual([]);
  // Both verdicts occur, and the calls do notice a break.
  expect(Math.min(...Object.values(seen))).toBeGreaterThan(5);
}, 300_000);

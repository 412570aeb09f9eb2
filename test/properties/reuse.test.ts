// A watching command keeps the output of services that an edit does not reach. It must still write what a cold run does.
import fc from "fast-check";
import { expect, test } from "vitest";
import * as z from "zod";
import { Reuse } from "../../codegen/emit/reuse.js";
import { generate, generateWithModel, type GenerateOptions } from "../../codegen/generate.js";
import { api, error, method, service } from "../../dsl/index.js";
import { designs, designValue, edits, rolled, runs, type DesignPlan } from "../support/random/index.js";

/** Generates one design after another, compares each with a cold run, and names the files that were kept. */
function watcher(): (design: unknown, options?: GenerateOptions) => Promise<string[]> {
  const reuse = new Reuse();
  let before = new Set<unknown>();
  let lock: string | undefined;
  return async (design, options) => {
    const { api: _, ...warm } = await generateWithModel(design, { lock, ...options }, reuse);
    expect(warm).toEqual(await generate(design, { lock, ...options }));
    const kept = warm.files.filter((file) => before.has(file)).map(({ path }) => path);
    before = new Set(warm.files);
    lock = warm.lock;
    return kept;
  };
}

test.each([false, true])("random series of edits, with streams, views and files: %s", async (varieties) => {
  const series = rolled((dice) => {
    const plans: DesignPlan[] = [{ ...dice.from(designs({ methods: 5, varieties })), hasServiceEach: true }];
    while (plans.length < 7) plans.push(dice.from(edits(plans.at(-1)!)).design);
    return plans;
  });
  let kept = 0;
  await fc.assert(
    fc.asyncProperty(series, async (plans) => {
      const run = watcher();
      for (const plan of plans) kept += (await run(designValue(plan))).length;
    }),
    runs(4),
  );
  expect(kept).toBeGreaterThan(100);
});

const usual = {
  leaf: 1,
  meta: 1,
  limit: 1,
  id: "id",
  title: "Shop",
  isSent: false,
  isSwapped: false,
  audience: "public",
};

function shop({ leaf, meta, limit, id, title, isSent, isSwapped, audience }: typeof usual): unknown {
  const Leaf = z.object({ size: z.int().min(leaf) }).meta({ id: "Leaf" });
  const Tree = z.object({ leaves: z.array(Leaf) }).meta({ id: "Tree" });
  const Order = z.object({ count: z.int().default(1) }).meta({ id: "Order" });
  const Gone = error("gone", { status: 410, meta: z.object({ days: z.int().min(meta) }).meta({ id: "Absence" }) });
  const [first, second] = isSwapped ? ["b", "a"] : ["a", "b"];
  const services = [
    service("reports", {
      methods: {
        show: method({
          payload: { [id]: z.string(), limit: z.int().min(limit) },
          ...(isSent && { result: Order }),
          errors: [Gone],
          http: `GET /things/{${id}}`,
        }),
      },
    }),
    service("trees", {
      grpc: true,
      methods: { plant: method({ payload: { key: z.string(), tree: Tree }, result: Tree, http: "PUT /things/{key}" }) },
    }),
    service("orders", {
      jsonrpc: true,
      audience,
      security: "none",
      methods: {
        add: method({ payload: Order, result: { [first]: z.int(), [second]: z.int() }, http: "POST /orders" }),
      },
    }),
  ];
  return api("shop", { title, services });
}

test.each([
  ["nothing", {}, ["orders", "reports", "trees"]],
  ["a method's field", { limit: 2 }, ["orders", "trees"]],
  ["a type that another holds", { leaf: 2 }, ["orders", "reports"]],
  ["the order of fields", { isSwapped: true }, ["reports", "trees"]],
  ["the name in a path that another service shares", { id: "name" }, ["orders", "trees"]],
  ["whether another service's payload is also a result", { isSent: true }, ["orders", "trees"]],
  ["an audience", { audience: "staff" }, ["reports", "trees"]],
  ["an error's type", { meta: 2 }, []],
  ["the API's options", { title: "Store" }, []],
])("an edit of %s, and its undoing", async (_, edit, untouched) => {
  const run = watcher();
  await run(shop(usual));
  for (const settings of [{ ...usual, ...edit }, usual]) {
    const kept = await run(shop(settings));
    expect([...new Set(kept.map((path) => path.split("/")[1]))]).toEqual(untouched);
  }
});

test("a change of the config, a design error, and a plugin that edits its input", async () => {
  const run = watcher();
  await run(shop(usual));
  expect(await run(shop(usual), { importExtension: "ts" })).toEqual([]);
  await run(shop({ ...usual, id: "no/name" }));
  const generateAfterEditing: NonNullable<GenerateOptions["plugins"]>[number]["generate"] = ({ files }) =>
    files.map((file) => Object.assign(file, { contents: `${file.contents}\n` }));
  await run(shop(usual), { plugins: [{ name: "edits", generate: generateAfterEditing }] });
  await run(shop(usual));
});

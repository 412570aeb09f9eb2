import { inspect, isDeepStrictEqual } from "node:util";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { resolve } from "../../codegen/resolve/resolve.js";
import { build } from "../support/build.js";
import {
  designs,
  designSource,
  goodValues,
  methodSource,
  reachedParts,
  runs,
  toWire,
} from "../support/random/index.js";
import { exampleIn, runIn } from "./run.js";

describe.each(fc.sample(designs({ methods: 20 }), runs(2)))("random design %#", async (plan) => {
  const gen = await build(designSource(plan));
  const api = resolve(gen.design).api!;
  const service = api.services[0]!;
  const seen: unknown[] = [];
  const echo = (payload: unknown) => (seen.push(payload), payload);
  const services = { [plan.service]: Object.fromEntries(plan.methods.map(({ name }) => [name, echo])) };
  const client = { url: "http://localhost", fetch: gen.createServer({ services }).fetch, retries: 0 };
  const methods = plan.methods.map((method, index) => ({
    method,
    words: [service.slug, service.methods[index]!.slug],
  }));

  test("each method's example from --help reaches the service", async () => {
    const faults: string[] = [];
    for (const { method, words } of methods) {
      const { argv } = await exampleIn((await runIn(gen, [...words, "-h"])).stdout, api.command);
      seen.length = 0;
      const { stderr } = await runIn(gen, argv, { client });
      if (seen.length === 0) faults.push(`${argv.join(" ")}\n${stderr}${methodSource(method)}`);
    }
    expect(faults.join("\n\n")).toBe("");
  });

  test("a payload in JSON arrives as it does from the client", async () => {
    const faults: string[] = [];
    for (const { method, words } of methods) {
      const hasUnion = reachedParts(method.payload.type, plan).some(({ kind }) => kind === "union");
      for (const value of fc.sample(goodValues(method.payload, plan), runs(4))) {
        if (value === undefined) continue;
        seen.length = 0;
        await gen.createClient(client)[plan.service][method.name](value);
        const input = JSON.stringify(toWire(value));
        const { stderr } = await runIn(gen, ["--payload", "-", ...words], { client, input });
        // JSON cannot say whether "1" is one member's bigint or another's string.
        const isAmbiguous = hasUnion && !isDeepStrictEqual(toWire(value), value);
        if (seen.length === 2 && (isAmbiguous || isDeepStrictEqual(seen[0], seen[1]))) continue;
        faults.push(
          `${input}\n${stderr}${inspect(seen, { depth: 9, breakLength: Infinity })}\n${methodSource(method)}`,
        );
        break;
      }
    }
    expect(faults.join("\n\n")).toBe("");
  });
});

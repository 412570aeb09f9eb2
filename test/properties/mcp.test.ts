// Ajv, with a tool's schemas, against the server that lists them.
import { Ajv } from "ajv";
import { Ajv2020 } from "ajv/dist/2020.js";
import addFormats from "ajv-formats";
import fc from "fast-check";
import { recordingLogger } from "goats/log";
import { expect, test } from "vitest";
import { build } from "../support/build.js";
import { mcpOf } from "../support/mcp.js";
import { designs, designSource, methodSource, mixedValues, reachedParts, runs } from "../support/random/index.js";
import { isLenient, isUnsayable } from "./differences.js";

const { seed } = runs(1);
const options = { ownProperties: true, multipleOfPrecision: 9, logger: false } as const;
// It refuses a keyword or a format that it does not know.
const current = new Ajv2020({ ...options, strictTypes: false, strictTuples: false });
// What the first generation of the official client checks results with.
const older = new Ajv({ ...options, strict: false, validateSchema: false });
for (const ajv of [current, older]) addFormats.default(ajv);

test.each(fc.sample(designs({ methods: 30 }), runs(2)))(
  "Ajv agrees on inputs, and takes the outputs (%#)",
  async (random) => {
    // With no routes, no field is a cookie, and with plain names each has a tool's name.
    const plan = {
      ...random,
      service: "s",
      methods: random.methods.map((method, index) => ({ ...method, name: `m${index}` })),
    };
    const gen = await build(designSource(plan).replace(/^ {2}http: .*$/gm, "  mcp: true,"));
    const echo = Object.fromEntries(plan.methods.map(({ name }) => [name, (payload: unknown) => payload]));
    const agent = mcpOf(gen.createServer({ services: { s: echo }, log: recordingLogger() }));
    const { tools } = (await agent.list()).result;
    const wrapped = new Set(
      Array.from(
        gen.files.find(({ path }) => path === "mcp.ts")!.contents.matchAll(/"(m\d+)",\s+wrapsInput/g),
        ([, name]) => name,
      ),
    );
    const faults: string[] = [];
    const verdicts: boolean[] = [];

    for (const [index, method] of plan.methods.entries()) {
      const { name, inputSchema, outputSchema } = tools[index];
      for (const schema of [inputSchema, outputSchema]) {
        expect([schema.type, schema.anyOf ?? schema.allOf ?? schema.$ref]).toEqual(["object", undefined]);
        expect(JSON.stringify(schema)).not.toMatch(/"type":\["|"oneOf":\[\{/);
      }
      const takes = current.compile(inputSchema);
      const outputs = [current.compile(outputSchema), older.compile(outputSchema)];
      const parts = reachedParts(method.payload.type, plan);
      for (const value of fc.sample(mixedValues(method.payload.type, plan), { seed, numRuns: 20 })) {
        if (value === undefined || isLenient(value, parts)) continue;
        const args = JSON.parse(JSON.stringify(wrapped.has(method.name) ? { input: value } : value));
        const { result, error } = await agent.call(name, args);
        const isTaken = !error && !result.isError;
        const fault = (text: string) => faults.push(`${text}\nfor ${JSON.stringify(args)}\n${methodSource(method)}`);
        verdicts.push(isTaken);
        if (takes(args) ? !isTaken && !parts.some(isUnsayable) : isTaken) {
          fault(`Ajv: ${current.errorsText(takes.errors)}; the server: ${error?.message ?? result.content[0].text}`);
        }
        for (const fits of isTaken ? outputs : []) {
          if (!fits(result.structuredContent)) fault(`${result.content[0].text}: ${current.errorsText(fits.errors)}`);
        }
      }
    }
    expect(faults.slice(0, 3).join("\n\n")).toBe("");
    const taken = verdicts.filter(Boolean).length / verdicts.length;
    expect(Math.min(taken, 1 - taken), "the share of the rarer verdict").toBeGreaterThan(0.2);
  },
);

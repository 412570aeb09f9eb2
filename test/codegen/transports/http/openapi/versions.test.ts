import fc from "fast-check";
import { api, bearer, method, service, webhook } from "goats/dsl";
import { expect, test } from "vitest";
import * as z from "zod";
import { openDocument } from "../../../../../codegen/document/document.js";
import { importDocument } from "../../../../../codegen/import/import.js";
import { generate } from "../../../../../codegen/index.js";
import { designs, designValue, runs } from "../../../../support/random/index.js";
import { generateInto } from "../../../../support/build.js";
import { everything } from "./everything.js";

async function versionsOf(design: unknown) {
  const { files, diagnostics } = await generate(design, { openapi: ["3.0", "3.2"] });
  const text = (name: string) => files.find(({ path }) => path === `${name}.json`)!.contents;
  const losses = diagnostics.filter(({ code }) => code === "not-in-openapi-3.0");
  return { files, text, losses, json: (name: string) => JSON.parse(text(name)) };
}

const taking = (value: z.ZodType) =>
  api("test", { services: [service("s", { methods: { m: method({ payload: { value }, http: "POST /" }) } })] });
const Named = z.object({}).meta({ id: "Named" });
const ref = { $ref: "#/components/schemas/Named" };

test.each([
  [z.string().nullable(), { type: "string", nullable: true }],
  [z.literal("a"), { type: "string", enum: ["a"] }],
  [Named.nullable(), { anyOf: [ref, { type: "object", enum: [null], nullable: true }] }],
  [Named.optional().describe("Why"), { allOf: [ref], description: "Why" }],
  [z.number().gt(1).lte(5), { type: "number", minimum: 1, exclusiveMinimum: true, maximum: 5 }],
  [
    z.literal(["a", true, null]),
    { enum: ["a", true, null], anyOf: [{ type: "string", nullable: true }, { type: "boolean" }] },
  ],
  [z.string().meta({ examples: ["a"] }), { type: "string", example: "a" }],
])("3.0 says schema %# in its own words", async (schema, expected) => {
  const { json, losses } = await versionsOf(taking(schema));
  const body = json("openapi-3.0").paths["/"].post.requestBody.content["application/json"];
  expect([body.schema.properties.value, losses]).toEqual([expected, []]);
});

test("each thing that 3.0 cannot say has a warning with its place", async () => {
  const payload = { pair: z.tuple([z.string(), z.int()]), by: z.record(z.uuid(), z.int().meta({ examples: [1, 2] })) };
  const drop = method({
    payload: { all: payload.pair, by: payload.by },
    security: [bearer("jwt", { scopes: { write: "" } }).scopes("write")],
    http: { route: "DELETE /", body: "by", query: ["all"] },
  });
  const design = api("test", {
    license: { name: "MIT", identifier: "MIT" },
    webhooks: { done: webhook({ payload: z.int() }) },
    services: [service("s", { audience: "admin", methods: { drop } })],
  });
  const { losses, files } = await versionsOf(design);
  expect(losses.map(({ message }) => /say (.*?)[.,]/.exec(message)![1]).sort()).toEqual([
    "a licence's identifier",
    "more than one example of a schema",
    "that DELETE has a body",
    "the scopes of a scheme that is not OAuth 2",
    "the type of each position of a tuple",
    "webhooks",
    "which keys a record takes",
  ]);
  expect(losses.map(({ place }) => place.path)).toContain("paths./.delete.parameters.0.schema");
  expect(files.map(({ path }) => path)).toContain("openapi-3.0.admin.yaml");
  expect((await generate(design)).files.filter(({ path }) => path.includes("-3."))).toEqual([]);
});

test("3.2 describes each event of a stream", async () => {
  const watch = method({ streamingResult: Named, http: "GET /" });
  const { json } = await versionsOf(api("test", { services: [service("s", { methods: { watch } })] }));
  const { itemSchema, schema } = json("openapi-3.2").paths["/"].get.responses[200].content["text/event-stream"];
  expect([schema, itemSchema.oneOf[0].properties.data.contentSchema]).toEqual([undefined, ref]);
});

const samples = [everything(), ...fc.sample(designs({ methods: 6 }), runs(6)).map(designValue)];

test.each(samples.map((design, index) => [index, design] as const))(
  "importing each version of design %i gives the same design",
  async (_, design) => {
    const { text } = await versionsOf(design);
    const imported = (name: string) =>
      importDocument(openDocument(text(name), name), { split: false }).files[0]!.contents;
    const usual = imported("openapi");
    expect(imported("openapi-3.2")).toBe(usual);
    // 3.0 has no place for a licence's identifier.
    expect(imported("openapi-3.0")).toBe(usual.replace(/, identifier: "[^"]*"/, ""));
    await generateInto(usual);
  },
);

import { method } from "goats/dsl";
import { expect, test } from "vitest";
import * as z from "zod";
import { designOf, documentOf, filesOf } from "./document-of.js";

const ref = (name) => ({ $ref: `#/components/schemas/${name}` });
const echo = (schema) =>
  designOf({ echo: method({ payload: { value: schema }, result: { value: schema }, http: "POST /" }) });

function schemasOf(schema) {
  const { paths, components } = documentOf(echo(schema));
  const valueOf = ({ content }) => content["application/json"].schema.properties.value;
  return {
    request: valueOf(paths["/"].post.requestBody),
    response: valueOf(paths["/"].post.responses[200]),
    named: components.schemas,
  };
}

test("two named types of one shape are two components", () => {
  const [Home, Work] = ["Home", "Work"].map((id) => z.object({ city: z.string() }).meta({ id }));
  expect(schemasOf(z.tuple([Home, Work.describe("By day")])).request.prefixItems).toEqual([
    ref("Home"),
    { ...ref("Work"), description: "By day" },
  ]);
});

test("a field with a default is required in a response alone, also in the types that hold it", () => {
  const Page = z.object({ size: z.int().default(20) }).meta({ id: "Page" });
  const { request, response, named } = schemasOf(z.object({ page: Page }).meta({ id: "Query" }));
  expect([request, response]).toEqual([ref("QueryInput"), ref("Query")]);
  expect(named.QueryInput).toMatchObject({ properties: { page: ref("PageInput") }, "x-goats-input-of": "Query" });
  expect(named.PageInput.required).toBeUndefined();
  expect(named.Page).toMatchObject({ required: ["size"], properties: { size: { default: 20 } } });

  const { schemas } = documentOf(designOf({ find: method({ payload: Page, http: "POST /" }) })).components;
  expect(Object.keys(schemas)).toEqual(["Page", "ServiceError"]);
  expect(schemas.Page.required).toBeUndefined();
});

test("overlapping members are anyOf, and a tagged union is oneOf with its mapping", () => {
  expect(schemasOf(z.union([z.string().max(5), z.string().min(3)])).request.anyOf).toHaveLength(2);
  const Cat = z.object({ kind: z.literal("cat") }).meta({ id: "Cat" });
  const Dog = z.object({ kind: z.enum(["dog", "puppy"]) }).meta({ id: "Dog" });
  expect(schemasOf(z.discriminatedUnion("kind", [Cat, Dog])).request).toEqual({
    oneOf: [ref("Cat"), ref("Dog")],
    discriminator: {
      propertyName: "kind",
      mapping: { cat: ref("Cat").$ref, dog: ref("Dog").$ref, puppy: ref("Dog").$ref },
    },
  });
});

const tagged = (tag, id?: string) => z.object({ kind: z.literal(tag) }).meta(id ? { id } : {});

test.each([
  ["the tag true", [tagged(true, "Yes"), tagged(false, "No")]],
  ["the tag 1", [tagged("a", "A"), tagged(1, "One")]],
  ["inline members", [tagged("a"), tagged("b")]],
  ["one inline member", [tagged("a", "A"), tagged("b")]],
])("a tagged union with %s has no discriminator, which maps strings to references", (_, members) => {
  const { request } = schemasOf(z.discriminatedUnion("kind", members));
  expect(Object.keys(request)).toEqual(["oneOf"]);
  expect(request.oneOf).toHaveLength(2);
});

test.each([
  ["a pattern with a flag", z.string().regex(/^a$/i), [{ pattern: "^a$", flags: "i" }]],
  ["a pattern that Unicode mode refuses", z.string().regex(/^[\w-.]$/), [{ pattern: "^[\\w-.]$" }]],
  [
    "checks after a rewrite",
    z.string().toLowerCase().max(3).regex(/a/),
    [{ rewrite: "toLowerCase" }, { maxLength: 3 }, { pattern: "a" }],
  ],
  ["a refinement", z.string().refine((text) => text !== "a"), [{ refine: true }]],
])("%s is not claimed", (_, schema, checks) => {
  expect(schemasOf(schema).request).toEqual({ type: "string", "x-goats-checks": checks });
});

test("a format is claimed only where JSON Schema's takes as much", () => {
  const formats = [z.iso.datetime(), z.iso.datetime({ local: true }), z.iso.time()].map(
    (schema) => schemasOf(schema).request.format,
  );
  expect(formats).toEqual(["date-time", undefined, undefined]);
});

test("a type of the design keeps the name of the standard error", () => {
  const { named } = schemasOf(z.object({ mine: z.boolean() }).meta({ id: "ServiceError" }));
  expect(named).toMatchObject({ ServiceError: { required: ["mine"] }, ServiceError2: { "x-goats-type": "error" } });
});

test("descriptions arrive as they were written", () => {
  const description = "*/ `${x}` {{x}} <b>&\n\\ \u2028";
  expect(schemasOf(z.string().describe(description)).request.description).toBe(description);
});

test("one new field changes no other line", () => {
  const fields = { email: z.email(), code: z.string().regex(/^[A-Z]{4}$/), sizes: z.array(z.number()), at: z.date() };
  const lines = (shape) => filesOf(echo(z.array(z.object(shape))))[1]!.contents.split("\n");
  const { email, ...others } = fields;
  const [before, after] = [lines(fields), lines({ email, added: z.string().optional(), ...others })];
  const kept = after.filter((line, index) => !/^ *added:/.test(line) && !after[index - 1]?.endsWith("added:"));
  expect(after.length).toBeGreaterThan(before.length);
  expect(kept).toEqual(before);
});

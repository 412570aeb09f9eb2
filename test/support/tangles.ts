// Designs and documents with far more paths through their types than types. A walk that follows every path never ends.

const times = (count: number, line: (index: number) => string): string =>
  Array.from({ length: count }, (_, index) => line(index)).join("\n");

/** `T0` to `T<count - 1>`, each made by `type`, and a method that takes and gives the last. */
function design(count: number, type: (index: number) => string, isNamed = true): string {
  const id = (index: number): string => (isNamed ? `.meta({ id: "T${index}" })` : "");
  return `import { api, method, service } from "goats/dsl";
import * as z from "zod";
${times(count, (index) => `const T${index}: z.ZodType = ${type(index)}${id(index)};`)}
const echo = method({ payload: { value: T${count - 1} }, result: { value: T${count - 1} }, http: "POST /echo" });
export default api("tangle", { services: [service("tangle", { methods: { echo } })] });
`;
}

/** Each type has three fields, made by `field` from the types that follow it round a ring. */
function ring(count: number, field: (next: string, other: string) => string, more = ""): string {
  const at = (index: number): string => `z.lazy(() => T${index % count})`;
  return design(count, (index) => {
    const fields = [1, 2, 3].map((step) => `f${step}: ${field(at(index + step), at(index * 7 + step))}`);
    return `z.object({ ${fields.join(", ")}, note: z.string().max(80).describe("Note ${index}")${more} })`;
  });
}

/** Each type is made by `level` from the two before it. */
function levels(count: number, level: (last: string, earlier: string) => string, isNamed = true): string {
  const first = 'z.object({ note: z.string().max(80).describe("A note") })';
  return design(
    count,
    (index) => (index === 0 ? first : level(`T${index - 1}`, `T${Math.max(index - 2, 0)}`)),
    isNamed,
  );
}

/** The text of a `design.ts` with this many types. */
export const tangledDesigns = {
  "a ring of nullable unions": (count) => ring(count, (next) => `z.union([z.string(), ${next}]).nullable()`),
  "a ring of required unions": (count) => ring(count, (next) => `z.union([${next}, z.string()])`),
  "a ring of unions of objects": (count) =>
    ring(count, (next, other) => `z.union([${next}, ${other}]).optional()`, ", at: z.date()"),
  "shared types": (count) => levels(count, (last) => `z.object({ a: ${last}, b: ${last} })`),
  "shared optional types": (count) => levels(count, (last) => `z.object({ a: ${last}, b: ${last} }).partial()`),
  "shared schemas with no id": (count) => levels(count, (last) => `z.object({ a: ${last}, b: ${last} })`, false),
  "unions of shared unions": (count) => levels(count, (last, earlier) => `z.union([${last}, ${earlier}, z.int()])`),
} satisfies Record<string, (count: number) => string>;

const ref = (index: number): object => ({ $ref: `#/components/schemas/T${index}` });
const object = (properties: object, ...required: string[]): object => ({ type: "object", properties, required });
const text = { type: "string" };

function document(count: number, schema: (index: number) => object): object {
  const content = { "application/json": { schema: object({ value: ref(count - 1) }, "value") } };
  const post = { requestBody: { required: true, content }, responses: { 200: { description: "OK", content } } };
  const schemas = Object.fromEntries(Array.from({ length: count }, (_, index) => [`T${index}`, schema(index)]));
  return {
    openapi: "3.1.0",
    info: { title: "Tangle", version: "1" },
    paths: { "/echo": { post } },
    components: { schemas },
  };
}

function documentLevels(count: number, level: (last: object, earlier: object, index: number) => object): object {
  return document(count, (index) =>
    index === 0 ? object({ note: text }, "note") : level(ref(index - 1), ref(Math.max(index - 2, 0)), index),
  );
}

/** An OpenAPI document with this many schemas. */
export const tangledDocuments = {
  "schemas that reach each other through anyOf": (count) =>
    document(count, (index) => {
      const field = (step: number): object => ({
        anyOf: [text, ref((index + step) % count), ref((index * 7 + step) % count)],
      });
      return object({ f1: field(1), f2: field(2), f3: field(3), note: text, at: { ...text, format: "date-time" } });
    }),
  "shared schemas": (count) => documentLevels(count, (last) => object({ a: last, b: last }, "a", "b")),
  "shared schemas in allOf": (count) =>
    documentLevels(count, (last) => {
      const field = { allOf: [ref(0), last] };
      return object({ a: field, b: field });
    }),
  "anyOf of shared anyOf": (count) =>
    documentLevels(count, (last, earlier, index) => ({
      anyOf: [last, earlier, object({ [`f${index}`]: text }, `f${index}`)],
      ...(index === count - 1 && { unevaluatedProperties: false }),
    })),
  "allOf of shared allOf": (count) =>
    documentLevels(count, (last, earlier, index) => ({ allOf: [last, earlier, object({ [`f${index}`]: text })] })),
} satisfies Record<string, (count: number) => object>;

// Unique items, counts of keys and exclusive unions: Zod, Ajv, every transport and gen/schemas.ts give one verdict.
import { Ajv2020 } from "ajv/dist/2020.js";
import fc from "fast-check";
import { api, maxProperties, method, minProperties, service, uniqueItems } from "goats/dsl";
import { expect, test } from "vitest";
import * as z from "zod";
import { findSample } from "../../codegen/emit/samples/sample.js";
import { resolve } from "../../codegen/resolve/resolve.js";
import { echoing } from "../end-to-end/running.js";
import { build } from "../support/build.js";
import { compile } from "../support/compile.js";
import { runs } from "../support/random/index.js";
import { everywhere, transports } from "./transports.js";

const text = z.string();
const Tree = z.lazy(() => z.array(z.union([z.int(), Tree])).check(uniqueItems())).meta({ id: "Tree" });
const fields = {
  tags: z
    .array(z.enum(["a", "b", "c", "d"]))
    .min(4)
    .check(uniqueItems()),
  anything: z.array(z.unknown()).check(uniqueItems()),
  labels: z.record(text, z.int()).check(minProperties(3), maxProperties(3)),
  patch: z
    .strictObject({ a: z.int(), b: z.int() })
    .partial()
    .check(minProperties(1, "change something"), maxProperties(1)),
  open: z.looseObject({ a: z.int().optional() }).check(minProperties(2)),
  contact: z.xor([z.object({ a: z.int(), b: z.int().optional() }), z.object({ a: z.int().optional(), b: z.int() })]),
  amount: z.xor([z.int().min(1), z.number().max(2), z.null()]),
  tree: Tree,
};
const Payload = z.object(fields).partial().meta({ id: "Payload" });
const decoded = { at: z.array(z.date()).check(uniqueItems()), names: z.array(text.trim()).check(uniqueItems()) };
const methods = {
  take: method({ summary: "Take.", payload: Payload, result: {}, http: "POST /take" }),
  decoded: method({ summary: "Take.", payload: z.object(decoded).partial(), result: {}, http: "POST /decoded" }),
};
const design = api("bank", { services: [service("bank", { ...everywhere, http: { path: "/bank" }, methods })] });
const gen = await build(design, { emit: { schemas: true, cli: false } });
const server = gen.createServer({ services: { bank: echoing("take", "decoded") }, log: false });
const ajv = new Ajv2020({ strict: false }).compile({ ...gen.openapi, $ref: "#/components/schemas/Payload" });
const { PayloadSchema } = await gen.load("schemas.ts");
const [http] = transports;

const small = fc.integer({ min: 0, max: 2 });
const keyed = (value) => fc.dictionary(fc.constantFrom("a", "b", "c", "d"), value, { noNullPrototype: true });
const few = (item) => fc.array(item, { maxLength: 3 });
const pair = fc.record({ a: small, b: small }, { requiredKeys: [], noNullPrototype: true });
const scalar = fc.constantFrom(1, "1", null, "null", true);
const values = {
  tags: fc.oneof(fc.shuffledSubarray(["a", "b", "c", "d"], { minLength: 4 }), fc.constant(["a", "b", "c", "a"])),
  anything: few(fc.oneof(scalar, few(scalar), keyed(fc.constant(1)))),
  labels: keyed(small),
  patch: pair,
  open: keyed(small),
  contact: pair.filter((value) => Object.keys(value).length > 0),
  amount: fc.constantFrom(0, 1, 1.5, 2, 3, null),
  tree: few(fc.oneof(small, few(fc.oneof(small, few(small))))),
};

test.each(Object.keys(fields))("%s has one verdict everywhere", async (name) => {
  const verdicts = new Set();
  const property = fc.asyncProperty(values[name], async (value) => {
    const payload = { [name]: value };
    const isValid = Payload.safeParse(payload).success;
    // A call over gRPC starts a server, so it is made once for each verdict.
    const tried = transports.filter((each) => each.name !== "grpc" || !verdicts.has(isValid));
    verdicts.add(isValid);
    expect(ajv(payload), "Ajv").toBe(isValid);
    expect(!PayloadSchema["~standard"].validate(payload).issues, "schemas.ts").toBe(isValid);
    for (const transport of tried) {
      const { error } = await transport.call(server, "take", payload, {});
      expect(error?.status, transport.name).toBe(isValid ? undefined : 400);
    }
  });
  await fc.assert(property, runs(40));
  expect(verdicts.size).toBe(2);
});

test.each([
  ["take", { anything: [0, { a: 1, b: [2] }, { b: [2], a: 1 }] }, "must have unique items, but [2] equals [1]"],
  ["take", { anything: ["x".repeat(20_000), `${"x".repeat(19_999)}y`, "x".repeat(20_000)] }, "[2] equals [0]"],
  ["take", { labels: {} }, "body.labels must have at least 3 keys"],
  ["take", { patch: {} }, "change something"],
  ["take", { amount: 2 }, "must fit exactly one of its alternatives, but fits numbers 1 and 2"],
  ["decoded", { at: ["2026-01-01T01:00:00+01:00", "2026-01-01T00:00:00Z"] }, "[1] equals [0]"],
  ["decoded", { names: ["a", " a"] }, "[1] equals [0]"],
])("refusal %# names its cause", async (name, payload, cause) => {
  expect((await http.call(server, name, payload, {})).error?.body.message).toContain(cause);
});

test("items that are not valid are not called equal", async () => {
  const { error } = await http.call(server, "decoded", { names: [1, 2] }, {});
  expect(error?.body.message).not.toContain("unique");
});

test("each part of a value is looked at a few times, however many arrays are around it", async () => {
  const { repeatedItem } = await import("../../runtime/validate/unique.js");
  let reads = 0;
  let value: unknown = Object.defineProperty({}, "a", { enumerable: true, get: () => ++reads });
  const check = {};
  for (let depth = 0; depth < 50; depth++) expect(repeatedItem(check, (value = [value, 0]))).toBe("");
  expect(reads).toBe(8);
});

test("items are equal by their contents, or else by their identity", async () => {
  const { repeatedItem } = await import("../../runtime/validate/unique.js");
  const ring = (): unknown[] => ((list) => (list.push(list, list), list))([] as unknown[]);
  const [loop, blob] = [ring(), new Blob([])];
  const distinct = [loop, ring(), blob, new Blob([]), Uint8Array.of(1), [1], new Date(1), 1, 1n, "1", 1.5, {}, []];
  expect(repeatedItem({}, distinct)).toBe("");
  const twins = [loop, blob, Uint8Array.of(1), [1], new Date(1), 1n, 1.5, { a: undefined }];
  for (const twin of twins) expect(repeatedItem({}, [...distinct, twin])).toContain("[13] equals");
  // Among so many, some share a hash.
  const many = Array.from({ length: 300_000 }, (_, index) => [index, [index]]);
  expect(repeatedItem({}, [...many, [7, [7]]])).toBe(", but [300000] equals [7]");
});

test("samples pass the checks, so the mock's answers do", () => {
  const { types } = resolve(design).api;
  for (const { name, type } of types.get("Payload").type.fields) {
    for (let seed = 0; seed < 20; seed++) {
      const sample = findSample(type, types, `${seed}.${name}`);
      expect(fields[name].safeParse(sample).success, `${name}: ${JSON.stringify(sample)}`).toBe(true);
    }
  }
});

test("a count on a payload with parameters is a design error", () => {
  const edit = method({ payload: fields.open, http: { route: "POST /", query: ["a"] } });
  const { diagnostics } = resolve(api("a", { services: [service("b", { methods: { edit } })] }));
  expect(diagnostics).toMatchObject([{ message: expect.stringContaining("payload that has parameters") }]);
});

test("the generated code compiles", async () => {
  expect(await compile(gen.dir)).toEqual([]);
});

import { expect, test } from "vitest";
import * as z from "zod";
import { resolve } from "../../../../codegen/resolve/resolve.js";
import { diffProtobuf, grpcCall } from "../../../../codegen/transports/grpc/diff.js";
import { callsDocument } from "../../../../codegen/emit/json-schema/calls.js";
import { protoFiles } from "../../../../codegen/transports/grpc/files.js";
import { printProto } from "../../../../codegen/transports/grpc/proto-text.js";
import { error } from "../../../../dsl/index.js";
import { diffOfDocuments, verdicts } from "../../diff/changes.js";
import { withMethod } from "../../resolve/designs.js";

const id = z.string();
const named = (name: string, schema: z.ZodType) => schema.meta({ id: name });
const pinned = (schema: z.ZodType, proto: object) => schema.meta({ proto });

/** The model after generating each method's options in turn, with the lock of the one before. */
function history(...steps: object[]) {
  let api;
  for (const options of steps) {
    const resolved = resolve(withMethod({ http: undefined, ...options }, { grpc: true }), api?.protobuf.lock);
    expect(resolved.diagnostics).toEqual([]);
    api = resolved.api;
  }
  return api;
}

const commented = (...payloads: unknown[]) => {
  const api = history(...payloads.map((payload) => ({ payload })));
  return protoFiles(api, api).map(printProto).join("").replace(/\s+/g, " ");
};
const protos = (...payloads: unknown[]) => commented(...payloads).replaceAll("// Required. ", "");
/** Each message with its fields, in no order. */
const wire = (...payloads: unknown[]) =>
  Array.from(protos(...payloads).matchAll(/(?:message|enum) (\w+) \{([^}]*)/g), ([, name, body]) => {
    const fields = Array.from(
      body!.matchAll(/([\w.>]+ )?\w+ = (\d+)/g),
      ([, type, number]) => `${number} ${type ?? ""}`,
    );
    return `${name} ${fields.sort().join()}`;
  }).sort();

const point = z.object({ x: z.int(), y: id });
const Point = named("Point", point);
const other = z.object({ flag: z.boolean() });

test.each<[string, unknown, unknown]>([
  ["reordering fields", { a: id, b: z.int() }, { b: z.int(), a: id }],
  ["naming a payload", point, Point],
  ["taking a payload's name away", Point, point],
  ["naming a field's type", { a: point }, { a: Point }],
  ["naming what two fields had", { a: point, b: point }, { a: Point, b: Point }],
  ["renaming a type", { a: Point }, { a: named("Spot", point) }],
  ["reordering and naming a union's members", { a: z.union([point, other, id]) }, { a: z.union([id, other, Point]) }],
  ["requiring a list that was optional", { a: z.array(id).optional() }, { a: z.array(id) }],
  ["requiring what was nullish", { a: id.nullish() }, { a: id }],
  ["a rename with a pin", { a: id, b: z.int() }, { a: id, c: pinned(z.int(), { field: 2 }) }],
  ["a wider number with a pin", { a: z.int32() }, { a: pinned(z.int(), { type: "int32" }) }],
])("%s changes nothing on the wire", (_, before, after) => {
  expect(wire(before, after)).toEqual(wire(before));
  expect(wire(before, after, after)).toEqual(wire(before));
});

test("a new field takes the next number, and a removed one is reserved until it comes back", () => {
  const steps = [
    { a: id, b: id },
    { c: id, a: id },
  ];
  expect(protos(...steps)).toContain("{ reserved 2; // Was b optional string c = 3; optional string a = 1; }");
  expect(protos(...steps, { b: id })).toContain("optional string b = 2;");
  expect(protos(...steps, { b: z.int() })).toContain("optional int64 b = 4;");
});

test("an enum's values keep their numbers", () => {
  const Color = (...values: string[]) => ({ a: named("Color", z.enum(values)) });
  expect(protos(Color("red", "white"), Color("blue", "white"))).toContain(
    "{ reserved 1; // Was red COLOR_UNSPECIFIED = 0; COLOR_WHITE = 2; COLOR_BLUE = 3; }",
  );
});

test("what each error says to write gets past it", () => {
  expect(protos({ a: id }, { a: pinned(z.int(), { field: 2 }) })).toContain(
    "reserved 1; // Was a optional int64 a = 2;",
  );
  const Spot = z.object({ y: id }).meta({ id: "Spot", proto: { name: "Spot" } });
  expect(protos({ a: Point, b: Point }, { a: Point, b: Spot })).toContain(
    "message Spot { reserved 1; // Was x optional string y = 2; }",
  );
  const swapped = z.object({ y: id, x: z.int() });
  expect(protos({ a: Point, b: swapped }, { a: Point, b: pinned(Point, { field: 3 }) })).toContain(
    "Point a = 1; Point b = 3;",
  );
});

test("comments say which fields are required, and what an unset one means", () => {
  expect(commented({ a: id, b: id.optional(), c: z.int().default(0), d: id.nullable(), e: z.array(id) })).toContain(
    "{ // Required. optional string a = 1; optional string b = 2; // Default: 0. optional int64 c = 3; " +
      "// Unset means null. optional string d = 4; repeated string e = 5; }",
  );
});

test("a type with the name of a request in Goa's style does not stop a new method", () => {
  history({ grpc: { name: "Other" }, payload: named("MRequest", point) }, { payload: point });
});

test("a param in a header is no field", () => {
  const design = withMethod(
    { payload: Point },
    { grpc: true, params: { org: id }, http: { headers: { org: "X-Org" } } },
  );
  const api = resolve(design).api!;
  expect(protoFiles(api, api).map(printProto).join("")).toContain("Request {\n  Point point = 1;\n}");
});

test.each<[string, object, object]>([
  ["", { payload: { a: id, b: id } }, { payload: { a: id } }],
  ["proto-number-moved", { result: { a: { b: id } } }, { result: { a: { b: pinned(id, { field: 5 }) } } }],
])("diff with the lock kept: %s", (codes, before, after) => {
  expect(
    diffProtobuf({ old: history(before), new: history(before, after) })
      .map(({ code }) => code)
      .join(),
  ).toBe(codes);
});

test.each<[string, object, object]>([
  ["proto-number-lost", { payload: { a: id, b: id } }, { payload: { a: id } }],
  ["proto-number-lost,proto-number-moved", { payload: { a: id, b: id } }, { payload: { b: id } }],
  ["proto-number-moved,proto-number-moved", { result: z.enum(["a", "b"]) }, { result: z.enum(["b", "a"]) }],
  ["proto-type-changed", { payload: { a: z.int() } }, { payload: { a: pinned(z.int(), { type: "sint64" }) } }],
  ["proto-type-changed", { payload: point }, { payload: Point }],
  [
    "proto-type-changed",
    { errors: [error("e", { meta: { id } })] },
    { errors: [error("e", { meta: { id }, className: "Other" })] },
  ],
])("diff with the lock lost: %s", (codes, before, after) => {
  expect(
    diffProtobuf({ old: history(before), new: history(after) })
      .map(({ code }) => code)
      .join(),
  ).toBe(codes);
});

test.each<[string, object, object]>([
  ["breaking name-changed", {}, { grpc: { name: "Other" } }],
  ["breaking field-added", { streamingPayload: { id } }, { streamingPayload: { id, name: id } }],
  ["breaking field-removed", { streamingResult: { id, name: id } }, { streamingResult: { id } }],
  ["breaking type-changed", { result: { id } }, { streamingResult: { id } }],
  ["breaking code-changed", { errors: [error("e", { status: 404 })] }, { errors: [error("e", { status: 409 })] }],
])("diff of a gRPC method: %s", (expected, before, after) => {
  const [old, now] = [before, after].map((options) => callsDocument(history(options), [grpcCall]));
  expect([verdicts(diffOfDocuments(old!, now!))].flat().join()).toBe(expected);
});

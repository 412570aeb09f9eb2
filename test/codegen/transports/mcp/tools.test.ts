import { Ajv } from "ajv";
import { api, method, service } from "goats/dsl";
import { expect, test } from "vitest";
import * as z from "zod";
import { callsDocument } from "../../../../codegen/emit/json-schema/calls.js";
import { mcpCall, toolsOf } from "../../../../codegen/transports/mcp/tools.js";
import { diffOfDocuments, verdicts } from "../../diff/changes.js";
import { modelOf, withMethod } from "../../resolve/designs.js";

const id = z.string();
const model = (options: object, inApi = {}) => modelOf(withMethod({ summary: "A", mcp: true, ...options }, {}, inApi));
const toolOf = (options: object) => toolsOf(model(options))[0]!["definition"];
const fieldOf = (f: unknown) => toolOf({ payload: { f } }).inputSchema.properties.f;

test("a tool is named in snake_case, and described as its method is", () => {
  const showAll = method({ summary: "Shows all", description: "Use it first.", deprecated: "Use find.", mcp: true });
  const find = method({ description: "Finds", mcp: { name: "find_bottle", title: "Find a bottle" } });
  const tools = toolsOf(modelOf(api("a", { services: [service("wineRack", { methods: { showAll, find } })] })));
  expect(tools.map((tool) => tool["definition"])).toMatchObject([
    {
      name: "wine_rack_show_all",
      description: "Shows all\n\nUse it first.\n\nDeprecated: Use find.",
      inputSchema: { type: "object", properties: {} },
    },
    { name: "find_bottle", title: "Find a bottle", description: "Finds" },
  ]);
});

test.each<[object, string]>([
  [{ http: "GET /" }, "readOnly idempotent"],
  [{ http: "POST /" }, ""],
  [{ http: "POST /", idempotent: true }, "idempotent"],
  [{ http: "PUT /" }, "destructive idempotent"],
  [{ http: "PATCH /" }, "destructive"],
  [{ http: "DELETE /" }, "destructive idempotent"],
  [{ http: { route: ["GET /", "POST /"] } }, ""],
  [{ http: undefined }, "destructive"],
  [{ http: "POST /", mcp: { readOnly: true, openWorld: true } }, "readOnly idempotent openWorld"],
  [{ http: "GET /", mcp: { destructive: true, idempotent: false } }, "destructive"],
])("%j has the hints: %s", (options, expected) => {
  const hints = ["readOnly", "destructive", "idempotent", "openWorld"];
  expect(toolOf(options).annotations).toEqual(
    Object.fromEntries(hints.map((hint) => [`${hint}Hint`, expected.includes(hint)])),
  );
});

test("only the audiences that the API names have tools", () => {
  const admin = method({ summary: "A", audience: "admin", security: "none", http: "GET /" });
  const services = [service("s", { mcp: true, methods: { open: method({ summary: "A" }), admin } })];
  const names = (mcp: object) => toolsOf(modelOf(api("a", { mcp, services }))).map((tool) => tool["method"]);
  expect([names({}), names({ audiences: ["public", "admin"] })]).toEqual([["open"], ["open", "admin"]]);
});

test("the path goes after the API's", () => {
  expect(model({}, { http: { path: "/v1" }, mcp: { path: "/agents" } }).mcp).toEqual({ path: "/v1/agents" });
});

test("a union or a scalar goes into an object, and a record is one", () => {
  const union = z.discriminatedUnion("is", [z.object({ is: z.literal("a") }), z.object({ is: z.literal("b") })]);
  expect(toolOf({ payload: union, result: id })).toMatchObject({
    inputSchema: { type: "object", properties: { input: { anyOf: [{}, {}] } }, required: ["input"] },
    outputSchema: { type: "object", properties: { result: { type: "string" } }, required: ["result"] },
  });
  expect(toolOf({ payload: z.record(id, id) }).inputSchema).toEqual({
    type: "object",
    additionalProperties: { type: "string" },
  });
});

test("each schema has one type, and a named one is inlined under its use's description", () => {
  const Name = id.min(2).meta({ id: "Name", description: "A name" });
  expect(fieldOf(Name.describe("The owner"))).toEqual({ type: "string", minLength: 2, description: "The owner" });
  expect(fieldOf(id.max(3).nullable().describe("Or none"))).toEqual({
    anyOf: [{ type: "string", maxLength: 3 }, { type: "null" }],
    description: "Or none",
  });
  expect(fieldOf(z.literal(["a", 1])).anyOf).toEqual([
    { type: "string", enum: ["a"] },
    { type: "integer", enum: [1] },
  ]);
  expect(fieldOf(z.unknown()).anyOf).toHaveLength(6);
});

test("only recursion is a reference", () => {
  const Leaf = z.object({ id }).meta({ id: "Leaf" });
  const Tree: z.ZodType = z.object({ leaf: Leaf, trees: z.array(z.lazy(() => Tree)) }).meta({ id: "Tree" });
  const { inputSchema } = toolOf({ payload: Tree });
  expect(inputSchema).toMatchObject({
    type: "object",
    properties: { leaf: { type: "object" }, trees: { items: { $ref: "#/$defs/Tree" } } },
  });
  expect(Object.keys(inputSchema.$defs)).toEqual(["Tree"]);
});

test("types that share others do not make a schema of exponential size", () => {
  let type: z.ZodType = id;
  for (let level = 0; level < 60; level++) type = z.object({ a: type, b: type }).meta({ id: `T${level}` });
  expect(JSON.stringify(toolOf({ payload: type }).inputSchema).length).toBeLessThan(500_000);
});

test("a result's schema takes whatever the server may send, in draft 07 too", () => {
  const { outputSchema } = toolOf({ result: z.strictObject({ name: id.max(2), pair: z.tuple([id], z.int()) }) });
  const fits = new Ajv({ strict: false }).compile(outputSchema);
  expect([fits({ name: "long", pair: ["a", 1], newer: 1 }), fits({ name: 1, pair: ["a"] })]).toEqual([true, false]);
});

const either = z.union([z.object({ id }), z.object({ id, name: id })]);

test.each<[string, object, object]>([
  ["", { payload: { id } }, { payload: { id }, http: undefined }],
  ["breaking operation-removed", {}, { mcp: false }],
  ["safe operation-added", { mcp: false }, {}],
  ["breaking name-changed", {}, { mcp: { name: "other" } }],
  ["breaking field-added", { payload: { id } }, { payload: { id, name: id } }],
  ["breaking type-changed", { payload: { id } }, { payload: either }],
  ["breaking type-changed", { result: either }, { result: { id } }],
  ["breaking field-removed", { result: { id, name: id } }, { result: { id } }],
])("diff: %s (case %#)", (expected, before, after) => {
  const callsOf = (options: object) => callsDocument(model(options), [mcpCall]);
  expect(verdicts(diffOfDocuments(callsOf(before), callsOf(after)))).toBe(expected);
});

import { expect, test } from "vitest";
import * as z from "zod";
import * as mini from "zod/mini";
import { bytes, regexp } from "../../../dsl/index.js";
import { fieldOf, modelOf, withField } from "./designs.js";

const string = { kind: "string" };
const field = (name: string, type: object, optional = false) => ({ name, type, optional });
const object = (fields: object[], rest: unknown = "drop") => ({ kind: "object", fields, rest });
const atLeast = (value: unknown) => ({ kind: "minimum", value, inclusive: true });
const atMost = (value: unknown) => ({ kind: "maximum", value, inclusive: true });
const a = z.object({ a: z.string() });

test.each<[string, unknown, object]>([
  [
    "int32",
    z.int32().min(0),
    { kind: "number", integer: true, format: "int32", checks: [atLeast(-(2 ** 31)), atMost(2 ** 31 - 1), atLeast(0)] },
  ],
  ["uint64", z.uint64(), { kind: "bigint", format: "uint64", checks: [atLeast("0"), atMost("18446744073709551615")] }],
  ["a date's bound", z.date().min(new Date(0)), { kind: "date", checks: [atLeast("1970-01-01T00:00:00.000Z")] }],
  [
    "rewrites in order",
    z.string().trim().min(1).toLowerCase(),
    {
      ...string,
      checks: [
        { kind: "rewrite", rewrite: "trim" },
        { kind: "minLength", value: 1 },
        { kind: "rewrite", rewrite: "toLowerCase" },
      ],
    },
  ],
  [
    "a pattern that remembers",
    z.string().regex(/a|b/giy),
    { ...string, checks: [{ kind: "pattern", pattern: { source: "^(?:a|b)", flags: "i" } }] },
  ],
  [
    "a predicate",
    z.jwt({ alg: "HS256" }),
    { ...string, checks: [{ kind: "predicate", format: "jwt", algorithm: "HS256" }] },
  ],
  [
    "regexp()",
    regexp(),
    {
      ...string,
      checks: [
        { kind: "predicate", format: "regexp" },
        { kind: "maxLength", value: 10_000 },
      ],
    },
  ],
  ["bytes", bytes({ max: 4 }), { kind: "bytes", checks: [{ kind: "maxLength", value: 4 }] }],
  [
    "messages",
    z.string("text").min(1, "short").max(2),
    {
      ...string,
      message: "text",
      checks: [
        { kind: "minLength", value: 1, message: "short" },
        { kind: "maxLength", value: 2, message: "text" },
      ],
    },
  ],
  [
    "a message from the bound",
    z.number().min(3, { error: (issue) => `from ${issue.minimum}` }),
    { kind: "number", integer: false, checks: [{ ...atLeast(3), message: "from 3" }] },
  ],
  ["json", z.json(), { kind: "unknown" }],
  ["a union with null", z.union([z.string(), z.null()]), { kind: "nullable", inner: string }],
  ["a union of literals", z.union([z.literal("a"), z.literal(1)]), { kind: "enum", values: ["a", 1] }],
  [
    "a date or a word",
    z.union([z.date(), z.literal("never")]),
    { kind: "union", members: [{ kind: "date" }, { kind: "enum", values: ["never"] }] },
  ],
  ["a numeric enum", z.enum({ 0: "Low", Low: 0 }), { kind: "enum", values: [0] }],
  ["an enum's record", z.record(z.enum(["a"]), z.string()), object([field("a", string)], "refuse")],
  ["a partial record", z.partialRecord(z.enum(["a"]), z.string()), object([field("a", string, true)], "refuse")],
  [
    "a tuple",
    z.tuple([z.string(), z.string().optional()], z.string()),
    { kind: "tuple", items: [string, string], required: 1, rest: string },
  ],
  ["a read-only array", z.array(z.string()).readonly(), { kind: "array", item: string, readonly: true }],
  ["an empty side", a.and(z.object({})), object([field("a", string)])],
  ["strict sides", a.strict().and(z.strictObject({})), object([field("a", string)], "refuse")],
  [
    "sides that share a field",
    a.partial().and(z.looseObject({ a: z.string().max(1) })),
    object([field("a", { ...string, checks: [{ kind: "maxLength", value: 1 }] })], { kind: "unknown" }),
  ],
  [
    "zod/mini",
    mini.string().check(mini.maxLength(1), mini.describe("One")),
    { ...string, docs: { description: "One" }, checks: [{ kind: "maxLength", value: 1 }] },
  ],
])("reads %s", (_, schema, type) => {
  expect(fieldOf(schema).type).toEqual(type);
});

test("every string format of Zod compiles to a check, and none needs the design at run time", () => {
  const formats: (() => unknown)[] = [
    z.email,
    z.guid,
    z.uuid,
    z.uuidv7,
    z.url,
    z.httpUrl,
    z.emoji,
    z.nanoid,
    z.cuid2,
    z.ulid,
    z.xid,
    z.ksuid,
    z.ipv4,
    z.ipv6,
    z.mac,
    z.cidrv4,
    z.cidrv6,
    z.base64,
    z.base64url,
    z.e164,
    z.hostname,
    z.hex,
    z.creditCard,
    z.iban,
    z.currencyCode,
    z.iso.date,
    z.iso.time,
    z.iso.datetime,
    z.iso.duration,
  ];
  for (const format of formats)
    expect(["format", "predicate", "url"]).toContain(fieldOf(format()).type.checks![0]!.kind);
});

test.each<[string, unknown, object]>([
  ["a default under optional", z.int().default(0).optional(), { optional: false, default: 0 }],
  ["a null default", z.string().nullable().default(null), { optional: false, default: null }],
  ["a prefault, parsed", z.string().trim().prefault(" a "), { default: "a" }],
  [
    "a default in its wire form",
    z.object({ at: z.date(), n: z.bigint() }).default({ at: new Date(0), n: 1n }),
    { default: { at: "1970-01-01T00:00:00.000Z", n: "1" } },
  ],
  ["a constant function", z.array(z.int()).default(() => []), { default: [] }],
  ["an optional member", z.string().optional().or(z.int()), { optional: true }],
  ["nonoptional", z.string().optional().nonoptional(), { optional: false }],
  [
    "a refinement that sees absence",
    z.string().optional().refine(Boolean),
    { refinements: [{ kind: "refine", index: 0 }] },
  ],
])("a field has %s", (_, schema, expected) => {
  expect(fieldOf(schema)).toMatchObject(expected);
});

test("a tag with a default picks its member when absent", () => {
  const members = [z.object({ is: z.enum(["a", "b"]) }), z.object({ is: z.literal("c").default("c") })] as const;
  expect(fieldOf(z.discriminatedUnion("is", members)).type).toMatchObject({
    tag: { field: "is", values: [["a", "b"], ["c"]], absent: 1 },
  });
});

test("a described copy is a reference, and a copy with another check is not", () => {
  const Name = z.string().meta({ id: "Name", description: "A name" });
  expect(fieldOf(Name.describe("The owner's")).type).toEqual({
    kind: "ref",
    name: "Name",
    docs: { description: "The owner's" },
  });
  expect(fieldOf(Name.optional()).type).toEqual({ kind: "ref", name: "Name" });
  expect(fieldOf(Name.max(3)).type.kind).toBe("string");
});

test("awkward ids get distinct identifiers and component keys", () => {
  const ids = ["404", "userId", "UserID", "default", "a.b c", "红"];
  const { types } = modelOf(withField(Object.fromEntries(ids.map((id) => [id, z.string().meta({ id })]))));
  expect(Array.from(types.values(), ({ name, component }) => `${name} ${component}`)).toEqual([
    "ABC a.b_c",
    "Default default",
    "Type404 404",
    "UserID UserID",
    "UserId userId",
    "红 u7ea2",
  ]);
});

test("types that refer to each other share a written form, and recursion with no id gets a name", () => {
  const Owner: z.ZodType = z.object({ pets: z.array(z.lazy(() => Pet)) }).meta({ id: "Owner" });
  const Pet: z.ZodType = z.object({ owner: Owner, legs: z.int().default(4) }).meta({ id: "Pet" });
  const Tree: z.ZodType = z.lazy(() => z.union([z.int(), z.array(Tree.describe("Below"))])).describe("A tree");
  const { types } = modelOf(withField({ Owner, Tree }));
  expect(Array.from(types.values(), ({ name, inputName }) => [name, inputName])).toEqual([
    ["Owner", "OwnerInput"],
    ["Pet", "PetInput"],
    ["SMPayloadFTreeNode", undefined],
  ]);
});

test("a chain of named types may be longer than the stack", () => {
  let last: z.ZodType = z.string().refine(Boolean);
  for (let index = 0; index < 3000; index++) last = z.object({ next: last }).meta({ id: `T${index}` });
  const { types } = modelOf(withField(last));
  expect(types.size).toBe(3000);
  expect(types.get("T0")!.type).toEqual(object([field("next", { ...string, checks: [{ kind: "refine", index: 0 }] })]));
});

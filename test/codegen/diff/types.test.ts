import { bytes, method } from "goats/dsl";
import { describe, expect, test } from "vitest";
import * as z from "zod";
import { designOf } from "../transports/http/openapi/document-of.js";
import { diffOfDesigns, lines, verdicts } from "./changes.js";

const taking = (value: z.ZodType) => designOf({ call: method({ payload: { value, other: text }, http: "POST /" }) });
const giving = (value: z.ZodType) => designOf({ call: method({ result: { value }, http: "GET /" }) });
const text = z.string();
const cat = z.object({ kind: z.literal("cat"), lives: z.int() });
const dog = z.object({ kind: z.literal("dog"), breed: text });
const fish = z.object({ kind: z.literal("fish") });

/** A wide type and a narrow one, with the codes of the two steps between them where no constraint is the cause. */
const tightenings: [string, z.ZodType, z.ZodType, string?, string?][] = [
  ["number to integer", z.number(), z.int(), "type-changed", "type-changed"],
  ["unknown to string", z.unknown(), text, "type-changed", "type-changed"],
  ["null", text.nullable(), text, "null-removed", "null-added"],
  ["optional", text.optional(), text, "field-required", "field-optional"],
  ["string to enum", text, z.enum(["a", "b"]), "enum-added", "enum-removed"],
  ["boolean to literal", z.boolean(), z.literal(true), "enum-added", "enum-removed"],
  ["union to one type", z.union([text, z.int()]), text, "union-member-removed", "union-member-added"],
  ["minimum", z.int().min(1), z.int().min(2)],
  ["maximum", z.number(), z.number().max(5)],
  ["exclusive bound", z.number().gte(0), z.number().gt(0)],
  ["int32", z.int(), z.int32()],
  ["multipleOf", z.int().multipleOf(2), z.int().multipleOf(4)],
  ["minLength", text, text.min(1)],
  ["maxLength after trim", text.trim().max(9), text.trim().max(8)],
  ["pattern", text, text.regex(/^a/)],
  ["pattern with a flag", text, text.regex(/^a/i)],
  ["format", text, z.email()],
  ["string to date", text, z.date()],
  ["date bound", z.date(), z.date().min(new Date(0))],
  ["bigint bound", z.bigint().max(2n ** 70n + 1n), z.bigint().max(2n ** 70n)],
  ["size of bytes", bytes(), bytes({ max: 5 })],
  ["refinement", text, text.refine((value) => value !== "")],
  ["maxItems", z.array(text), z.array(text).max(3)],
  ["array item", z.array(text), z.array(text.max(3))],
  ["tuple item", z.tuple([text, z.int()]), z.tuple([text, z.int().min(0)])],
  ["record value", z.record(text, z.int()), z.record(text, z.int().min(0))],
  ["record key", z.record(text, z.int()), z.record(text.max(3), z.int())],
  [
    "inside a member",
    z.discriminatedUnion("kind", [cat, dog]),
    z.discriminatedUnion("kind", [dog, cat.extend({ lives: z.int().max(9) })]),
  ],
];

describe.each(tightenings)(
  "%s",
  (_, wide, narrow, tighter = "constraint-tightened", looser = "constraint-loosened") => {
    const [tightened, loosened] = [
      (as) => verdicts(diffOfDesigns(as(wide), as(narrow))),
      (as) => verdicts(diffOfDesigns(as(narrow), as(wide))),
    ];

    test("a tighter request breaks callers, and a looser one does not", () => {
      expect([tightened(taking), loosened(taking)]).toEqual([`breaking ${tighter}`, `safe ${looser}`]);
    });

    test("a looser response breaks callers, and a tighter one does not", () => {
      expect([loosened(giving), tightened(giving)]).toEqual([`breaking ${looser}`, `safe ${tighter}`]);
    });
  },
);

const one = z.object({ a: text });
const two = z.discriminatedUnion("kind", [cat, dog]);
const three = z.discriminatedUnion("kind", [cat, dog, fish]);

test.each<[string, z.ZodType, z.ZodType, string, string]>([
  ["another type", text, z.int(), "breaking type-changed", "breaking type-changed"],
  ["another pattern", text.regex(/a/), text.regex(/b/), "breaking constraint-changed", "breaking constraint-changed"],
  ["a new enum value", z.enum(["a", "b"]), z.enum(["a", "b", "c"]), "safe enum-value-added", "risky enum-value-added"],
  ["an enum value less", z.enum(["a", "b"]), z.enum(["a"]), "breaking enum-value-removed", "safe enum-value-removed"],
  ["a new member", two, three, "safe union-member-added", "risky union-member-added"],
  ["a member less", three, two, "breaking union-member-removed", "safe union-member-removed"],
  ["a new required field", one, one.extend({ b: text }), "breaking field-added", "safe field-added"],
  ["a new optional field", one, one.extend({ b: text.optional() }), "safe field-added", "safe field-added"],
  ["a new field with a default", one, one.extend({ b: text.default("") }), "safe field-added", "safe field-added"],
  ["a required field less", one.extend({ b: text }), one, "risky field-removed", "breaking field-removed"],
  ["an optional field less", one.extend({ b: text.optional() }), one, "risky field-removed", "risky field-removed"],
  [
    "a field less in a strict object",
    one.extend({ b: text.optional() }).strict(),
    one.strict(),
    "breaking field-removed",
    "risky field-removed",
  ],
  ["strictness", one, one.strict(), "breaking object-closed", "safe object-closed"],
  ["no more strictness", one.strict(), one, "safe object-opened", "risky object-opened"],
  ["another default", z.int().default(1), z.int().default(2), "risky default-changed", ""],
  ["a first default", z.int().optional(), z.int().default(2), "risky default-changed", "safe field-required"],
  ["a default less", z.int().default(1), z.int(), "breaking field-required", ""],
  ["trimming", text, text.trim(), "risky constraint-changed", ""],
  ["a type's name and description", one.meta({ id: "Before" }), one.meta({ id: "After", description: "New" }), "", ""],
  ["the order of members", z.union([text, z.int()]), z.union([z.int(), text]), "", ""],
  ["an enum written as literals", z.enum(["a", "b"]), z.union([z.literal("b"), z.literal("a")]), "", ""],
  ["a bound written another way", z.int().gt(0), z.int().min(1), "", ""],
])("%s", (_, before, after, inRequest, inResponse) => {
  expect(verdicts(diffOfDesigns(taking(before), taking(after)))).toBe(inRequest);
  expect(verdicts(diffOfDesigns(giving(before), giving(after)))).toBe(inResponse);
});

const lower = /^[a-z]+$/;

test.each<[string, z.ZodType, z.ZodType, string]>([
  ["trim before a minimum", text.min(1), text.trim().min(1), "  "],
  ["trim before a lower minimum", text.min(3), text.trim().min(1), "   "],
  ["trim before a length", text.length(2), text.trim().length(2), "a "],
  ["trim moved before a minimum", text.min(1).trim(), text.trim().min(1), "  "],
  ["the same in a union", z.union([text.min(1).trim(), z.int()]), z.union([text.trim().min(1), z.int()]), "  "],
  ["no more trim before a maximum", text.trim().max(2), text.max(3), " ab "],
  ["no more trim before a format", text.trim().check(z.email()), z.email(), " a@example.com"],
  ["trim before a pattern", text.regex(/^.{2}$/), text.trim().regex(/^.{2}$/), "a "],
  ["upper case before a pattern", text.regex(lower), text.toUpperCase().regex(lower), "a"],
  ["no more lower case before a pattern", text.toLowerCase().regex(lower), text.regex(lower), "A"],
  ["lower case before a duration", z.iso.duration(), text.toLowerCase().check(z.iso.duration()), "P1D"],
  ["trim before a refinement", text.refine(Boolean), text.trim().refine(Boolean), " "],
])("a rewrite that refuses a request is breaking: %s", (_, before, after, refused) => {
  expect([before.safeParse(refused).success, after.safeParse(refused).success]).toEqual([true, false]);
  expect(verdicts(diffOfDesigns(taking(before), taking(after)))).toContain("breaking");
  expect(diffOfDesigns(taking(after), taking(after))).toEqual([]);
});

test.each<[string, z.ZodType, z.ZodType]>([
  ["trim after a minimum", text.min(1), text.min(1).trim()],
  ["trim before a maximum", text.max(9), text.trim().max(9)],
  ["no more trim before a minimum", text.trim().min(1), text.min(1)],
  ["trim and lower case before an address", z.email(), text.trim().toLowerCase().check(z.email())],
  ["trim before a URL", z.url(), text.trim().check(z.url())],
])("a rewrite that refuses nothing is risky: %s", (_, before, after) => {
  expect(verdicts(diffOfDesigns(taking(before), taking(after)))).toBe("risky constraint-changed");
});

test("a change behind references and recursion is told once, at the shortest way to it", () => {
  const folder = (name: z.ZodType): z.ZodType => {
    const File = z.object({ name, parent: z.lazy(() => Folder).optional() }).meta({ id: "File" });
    const Folder: z.ZodType = z
      .object({ files: z.array(File), folders: z.array(z.lazy(() => Folder)) })
      .meta({ id: "Folder" });
    return Folder;
  };
  expect(diffOfDesigns(taking(folder(text)), taking(folder(text)))).toEqual([]);
  expect(diffOfDesigns(taking(folder(text)), taking(folder(text.max(8))))).toEqual([
    {
      level: "breaking",
      code: "constraint-tightened",
      operation: "POST /",
      subject: "request body.value.files[].name",
      message: "maxLength 8 added",
      oldPlace: "#/components/schemas/File/properties/name",
      newPlace: "#/components/schemas/File/properties/name",
    },
  ]);
});

test("one type that travels both ways is judged for each", () => {
  const echo = (value: z.ZodType) => {
    const Shared = z.object({ value }).meta({ id: "Shared" });
    return designOf({ echo: method({ payload: Shared, result: Shared, http: "POST /" }) });
  };
  expect(lines(diffOfDesigns(echo(text), echo(text.optional())))).toEqual([
    "safe request body: is now optional",
    "safe request body.value: is now optional",
    "breaking response 200 body.value: is now optional",
  ]);
});

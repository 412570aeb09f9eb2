import { bytes, method, regexp } from "goats/dsl";
import { expect, test } from "vitest";
import * as z from "zod";
import { valueOf } from "../../../../cli/mock/values.js";
import { findSample } from "../../../../codegen/emit/samples/sample.js";
import { designOf, modelOf } from "../../transports/http/openapi/document-of.js";

function typeOf(schema) {
  const { services, types } = modelOf(designOf({ get: method({ result: schema, http: "GET /" }) }));
  return [services[0]!.methods[0]!.result!, types] as const;
}

const Tree = z
  .object({
    get children() {
      return z.array(Tree);
    },
    get parent() {
      return Tree.nullable();
    },
  })
  .meta({ id: "Tree" });
const Sum = z
  .union([
    z.object({
      get left() {
        return Sum;
      },
      get right() {
        return Sum;
      },
    }),
    z.number(),
  ])
  .meta({ id: "Sum" });

const formats =
  `email url httpUrl uuid uuidv4 uuidv6 uuidv7 guid nanoid cuid cuid2 ulid xid ksuid emoji ipv4 ipv6 cidrv4 cidrv6 mac
  base64 base64url hex hostname e164 jwt creditCard iban date bigint int64 uint64 int32 uint32 float32 file json`.split(
    /\s+/,
  );
const patterns = [
  /^[A-Z]{3}-\d{4}$/,
  /^(?=.*[a-z])(?=.*[A-Z])(?=.*\d)(?=.*[!@#]).{12,}$/,
  /^(?!admin)[a-z][a-z\d_]{2,15}$/,
  /^(?<q>['"])\w+\k<q>-(a|b)\2$/,
  /^\p{Script=Greek}+\P{L}$/u,
  /^[^\0-\u00ff]{2}$/,
  /\bcat\b/i,
  /^#?([\da-f]{6}|[\da-f]{3})$/i,
  /(?<=\$)\d+/,
  /^$/,
];

const schemas = {
  ...Object.fromEntries(formats.map((name) => [name, z[name]()])),
  ...Object.fromEntries(patterns.map((pattern) => [String(pattern), z.string().regex(pattern)])),
  ...Object.fromEntries(["date", "time", "datetime", "duration"].map((name) => [`iso.${name}`, z.iso[name]()])),
  regexp: regexp(),
  hash: z.hash("sha256", { enc: "base64" }),
  "precise time": z.iso.datetime({ precision: 3, offset: true }),
  "jwt with an algorithm": z.jwt({ alg: "ES256" }),
  "url with a host": z.url({ hostname: /^api\.shop\.(io|dev)$/, protocol: /^wss$/ }),
  "long url": z.url().min(60).max(62),
  "short email": z.email().max(12),
  "email at a domain": z.email().endsWith("@shop.io"),
  "long base64": z.base64().length(64),
  "pattern with a length": z
    .string()
    .regex(/^[a-z]+(-[a-z]+)*$/)
    .length(50),
  "several patterns": z
    .string()
    .min(10)
    .regex(/[A-Z]/)
    .regex(/[a-z]/)
    .regex(/\d/)
    .regex(/[^A-Za-z\d]/),
  affixes: z.string().startsWith("sk_").includes("-x-").endsWith("!").max(9),
  "upper case": z.string().uppercase().length(2),
  rewritten: z
    .string()
    .trim()
    .toUpperCase()
    .regex(/^[A-Z]{5}$/),
  "rewritten after a predicate": z.iban().toLowerCase(),
  "defaults that break their checks": z.object({
    email: z.email().default(""),
    token: z.jwt().default(""),
    size: z.int().min(1).default(0),
    tags: z.array(z.string()).min(1).default([]),
    owner: z.object({ name: z.string().min(1) }).default({ name: "" }),
  }),
  "long text": z.string().min(5000),
  cents: z.number().multipleOf(0.01).gt(0).lt(0.5),
  narrow: z.number().gt(0).lt(1e-9),
  huge: z.number().gt(1e300),
  negative: z.int().lt(-1000).multipleOf(7).multipleOf(11),
  "big multiple": z
    .bigint()
    .gt(10n ** 30n)
    .multipleOf(7n),
  "old date": z.date().max(new Date("1900-01-01")),
  "one instant": z.date().min(new Date(1234)).max(new Date(1234)),
  bytes: bytes({ min: 30, max: 31 }),
  image: z.file().mime(["image/png"]).min(500),
  list: z.array(z.boolean()).min(5),
  tuple: z.tuple([z.string(), z.int().optional()], z.date()),
  record: z.record(z.uuid(), z.record(z.int(), z.null())),
  tree: Tree,
  "recursive union": Sum,
};

test.each(Object.entries(schemas))("Zod accepts the samples of %s", (_, schema) => {
  const [type, types] = typeOf(schema);
  for (let seed = 0; seed < 20; seed++) {
    const wire = findSample(type, types, `${seed}.${["name", "email", "id", "year"][seed % 4]}`);
    expect(wire).toBeDefined();
    expect(schema.safeParse(valueOf(wire!, type, types)).error?.issues, JSON.stringify(wire)).toBeUndefined();
  }
});

test("a field's name suggests its value", () => {
  const fields = z.object({
    contactEmail: z.string(),
    home_urls: z.array(z.string()),
    year: z.int(),
    createdAt: z.string(),
  });
  expect(findSample(...typeOf(fields), "a")).toEqual({
    contactEmail: expect.stringMatching(/^\w+\.\w+@example\.com$/),
    home_urls: [expect.stringMatching(/^https:/), expect.stringMatching(/^https:/)],
    year: expect.toSatisfy((year) => year > 1990 && year < 2030),
    createdAt: expect.stringMatching(/^2025-.*Z$/),
  });
});

test("the design's examples come first, in turn, and then its defaults", () => {
  const fields = z.object({
    names: z.array(z.string().meta({ examples: ["one", "two"] })),
    size: z.int().default(0),
    both: z
      .int()
      .meta({ examples: [7] })
      .default(1),
  });
  expect(findSample(...typeOf(fields), "a")).toEqual({ names: ["one", "two"], size: 0, both: 7 });
});

test("a value depends on its path alone", () => {
  const [first, again, other] = ["a", "a", "b"].map((path) => findSample(...typeOf(z.uuid()), path));
  expect(again).toBe(first);
  expect(other).not.toBe(first);
});

test("what no value fits is left out where it may be, and is no sample where it may not", () => {
  const impossible = z.string().regex(/^a$/).min(2);
  expect(findSample(...typeOf(z.object({ a: impossible.optional(), b: z.array(impossible) })), "a")).toEqual({ b: [] });
  expect(findSample(...typeOf(z.object({ a: impossible })), "a")).toBeUndefined();
});

test("the search for a value that only one member of a z.xor takes is short where there is none", () => {
  const wide = (prefix: string) => {
    const fields = Array.from({ length: 20 }, (_, index) => [prefix + index, z.int().refine(() => true)]);
    return z.object(Object.fromEntries(fields)).partial();
  };
  const party = z.xor([wide("a"), wide("b")]).optional();
  const [type, types] = typeOf(z.array(z.object({ party, code: z.xor([z.int(), z.int().min(0)]) })).min(10));
  let tried = 0;
  const sample = findSample(type, types, "get.result", { judge: () => ++tried > 0 });
  expect(sample).toEqual(Array.from({ length: 10 }, () => ({ code: expect.toSatisfy((code) => code < 0) })));
  expect(tried).toBeLessThan(10_000);
});

import type { Dice } from "./dice.js";
import type { Family, ScalarPlan } from "./plan.js";
import { schemaOf } from "./source.js";

const words = (text: string) => text.trim().split(/\s+/);

export const awkwardTexts = [
  ...["", " ", " a ", " Bug ", "a b", "a\r\n\t", "\u0000", "\u2028", "\ufeffa", "é ?#", "a; b=c", "*/ `${x}` {{x}}"],
  ...words(String.raw`a b A ab abc aBc abcdef a.b a/b a,b a+b a=b&c 100% %2F %zz . .. 0 1 007 -5 1.5 1e3 true null
    😀 😀😀 İ ß 红 it's "q" \ <b>&amp;]]> [] a[b] constructor __proto__`),
];

const formatted = words(`
  7c9e6679-7425-40de-944b-e07fc1f90ae7 7c9e6679-7425-00de-144b-e07fc1f90ae7 01890a5d-ac96-774b-bcce-b302099a8057
  a@b.io A.b+c@example.com a@b https://example.com/a?b=c http://localhost:80 HTTP://EXAMPLE.com/a/../b mailto:a@b.io example.com
  192.0.2.1 192.0.2.256 192.0.2.0/24 2001:db8::1 ::ffff:192.0.2.1 2001:db8::/32 2001:db8::/129 00:1a:2b:3c:4d:5e
  2030-01-31 2030-02-30 2028-02-29 09:30 09:30:00 09:30:00.123 24:00 2030-01-31T09:30 2030-01-31T09:30Z 2030-01-31T09:30:00Z
  2030-01-31T09:30:00.123Z 2030-01-31T09:30:00+01:00 P1DT12H PT0.5S P1W P YQ== YWI= YQ a-_b +12025550123 😀 ( [a-z]+ id-12 id-1.5
  01ARZ3NDEKTSV4RRFFQ69G5FAV V1StGXR8_Z5jdHi6B-myT tz4a98xxat96iws9zmbrgj3a 9m4e2mr0ui3e8a215n4g 0ujtsYcgvSTl8PAuAdqWYSMnLOv
  d41d8cd98f00b204e9800998ecf8427e eyJhbGciOiJIUzI1NiIsInR5cCI6IkpXVCJ9.e30.c2ln 4242424242424242 GB82WEST12345698765432`);

const numbers = [0, 1, -1, 2, 3, 5, 6, 10, 11, 100, 0.1, 0.3, 1.5, -1.5, 19.99, 19.999, 1e-7, 1e21, 1e39];
const limits = [2 ** 31 - 1, 2 ** 31, -(2 ** 31) - 1, 2 ** 32, 2 ** 53 - 1, 2 ** 53];
const instants = [
  "2030-01-31T09:30:00Z",
  "2030-01-31T09:30:00.001Z",
  "1970-01-01",
  "0001-01-01",
  "9999-12-31T23:59:59.999Z",
];

interface Catalogue {
  readonly bases: readonly string[];
  readonly checks: readonly string[];
  /** Values on both sides of every base and check. */
  readonly candidates: readonly unknown[];
}

export const families: Record<Family, Catalogue> = {
  string: {
    bases: ["z.string()"],
    checks:
      words(String.raw`.min(1) .min(3) .max(1) .max(3) .length(2) .trim() .toLowerCase() .toUpperCase() .lowercase()
      .uppercase() .regex(/^[a-z]+$/) .regex(/b/gi) .regex(/^.$/u) .regex(/^..$/) .regex(/a\/b|\d/) .regex(/b/y) .startsWith("a")
      .endsWith(".b") .includes("b",{position:1}) .includes("%") .min(2,"too-short") .brand()`),
    candidates: awkwardTexts,
  },
  format: {
    bases:
      words(String.raw`z.uuid() z.uuidv4() z.uuidv7() z.guid() z.email() z.url() z.httpUrl() z.url({normalize:true})
      z.url({protocol:/^https$/}) z.hostname() z.ipv4() z.ipv6() z.cidrv4() z.cidrv6() z.mac() z.iso.date() z.iso.time()
      z.iso.time({precision:3}) z.iso.datetime() z.iso.datetime({offset:true}) z.iso.datetime({local:true}) z.iso.duration()
      z.base64() z.base64url() z.hex() z.e164() z.emoji() z.ulid() z.nanoid() z.cuid2() z.xid() z.ksuid() z.hash("md5") z.jwt()
      z.jwt({alg:"HS256"}) z.creditCard() z.iban() regexp() z.stringFormat("code",/^[a-z]{2}$/)`),
    checks: [".max(20)", ".min(5)", ".toLowerCase()"],
    candidates: [...formatted, " https://example.com ", "", "ab", "a b"],
  },
  number: {
    bases: words("z.number() z.number() z.int() z.int() z.int32() z.uint32() z.float32() z.float64() z.number().int()"),
    checks: words(
      ".min(1) .gt(1) .max(10) .lt(10) .min(-1.5) .positive() .nonpositive() .multipleOf(3) .multipleOf(0.01)",
    ),
    candidates: [...numbers, ...limits],
  },
  bigint: {
    bases: words("z.bigint() z.int64() z.uint64()"),
    checks: words(".min(1n) .lt(10n) .negative() .multipleOf(3n)"),
    candidates: [0n, 1n, -1n, 3n, 10n, 2n ** 53n + 1n, 2n ** 63n - 1n, 2n ** 63n, 2n ** 64n, -(10n ** 30n)],
  },
  boolean: { bases: ["z.boolean()"], checks: [], candidates: [true, false] },
  date: {
    bases: ["z.date()"],
    checks: [".min(new Date(0))", '.max(new Date("2030-01-31T09:30:00Z"))'],
    candidates: instants.map((text) => new Date(text)),
  },
  bytes: {
    bases: words("bytes() bytes({min:1}) bytes({max:2})"),
    checks: [],
    candidates: [[], [0], [251, 255], [255, 254, 253], [1, 2, 3, 4]].map((list) => new Uint8Array(list)),
  },
  enum: {
    bases: [
      ...words(
        `z.enum(["a","b"]) z.enum(["a"]) z.literal("a") z.literal(1) z.literal(true) z.literal([1,2,"a"]) z.enum({A:1,B:2})`,
      ),
      `z.enum(["红","a b","","it's"])`,
      `z.enum(["a","b","A","ab","0","true","constructor"])`,
    ],
    checks: [],
    candidates: ["a", "b", "A", "ab", "0", "true", "constructor", "红", "a b", "", "it's", "1", 1, 2, 3, true, false],
  },
  unknown: {
    bases: words("z.unknown() z.any() z.json() z.null()"),
    checks: [],
    candidates: [null, 0, 1.5, "", "a", "1", false, [], [[1], "a"], {}, { a: { b: null } }],
  },
};

const refinement = ".refine((value) => value?.length !== 2 && value !== 3)";

export function scalar(family: Family, base: string): ScalarPlan {
  return { kind: "scalar", family, base, checks: [] };
}

const passing = new Map<string, unknown[]>();

export function goodScalars(type: ScalarPlan): unknown[] {
  const key = type.base + type.checks.join("");
  const candidates = [...families[type.family].candidates];
  if (!passing.has(key))
    passing.set(
      key,
      candidates.filter((value) => schemaOf(type).safeParse(value).success),
    );
  return passing.get(key)!;
}

const textFamilies = words(
  "string string string format format number number bigint boolean date bytes enum",
) as Family[];

/** One that some candidate passes. With `text`, it can travel outside a body. */
export function randomScalar(dice: Dice, { text = false, refinements = false } = {}): ScalarPlan {
  const family = !text && dice.oneIn(12) ? "unknown" : dice.pick(textFamilies);
  const { bases, checks } = families[family];
  if (family === "format" && dice.oneIn(30)) return scalar(family, 'z.templateLiteral(["id-", z.int()])');
  const type = scalar(family, dice.pick(bases));
  if (checks.length > 0 && !dice.oneIn(3))
    type.checks = dice.some(checks, family === "format" ? 0 : 1, family === "string" ? 3 : 2);
  if (refinements && family !== "unknown" && dice.oneIn(10))
    type.checks.splice(dice.below(type.checks.length + 1), 0, refinement);
  return goodScalars(type).length > 0 ? type : randomScalar(dice, { text, refinements });
}

// Values on which a server is easily wrong, or refuses with no cause.
import { describe, expect, test } from "vitest";
import { build } from "../support/build.js";
import { compile } from "../support/compile.js";
import { echoing, run } from "./running.js";

const built = await build(`
import { api, method, regexp, service } from "goats/dsl";
import * as z from "zod";

const assign = <T>(change: (value: T) => T) => (ctx: { value: T }) => void (ctx.value = change(ctx.value));
const Sized = z.object({ size: z.int().default(3) });
const Count = z.int().meta({ id: "Count" });

export const types = {
  date: z.date(),
  utc: z.iso.datetime(),
  offset: z.iso.datetime({ offset: true }),
  local: z.iso.datetime({ local: true }),
  time: z.iso.time(),
  float: z.float32(),
  pattern: regexp(),
  longPattern: regexp().max(20_000),
  url: z.url(),
  httpUrl: z.httpUrl(),
  normalUrl: z.url({ normalize: true }),
  template: z.templateLiteral([z.string().min(1), "..", z.string(), z.string(), "/", z.string().min(2), "!"]),
  endsInNumber: z.templateLiteral([z.string().min(1), z.number()]),
  startsWithNumber: z.templateLiteral([z.number(), z.string().min(1), "!"]),
  holdsNumber: z.templateLiteral([z.string(), "-", z.number(), "-", z.string(), "!"]),
  jwt: z.jwt(),
  base64: z.base64(),
  base64url: z.base64url(),
  required: Sized.required(),
  partialRequired: Sized.partial().required(),
  requiredPartial: Sized.required().partial(),
  cut: z.string().check(assign((text: string) => text.slice(0, 3))).max(3),
  doubled: z.int().check(assign((count: number) => count * 2)).max(10),
  sorted: z.array(z.int()).superRefine((_, ctx) => void (ctx.value = [...ctx.value].sort())),
  replaced: z.object({ a: z.int() }).check(assign(({ a }: { a: number }) => ({ a: a + 1 }))),
  fields: z.object({
    optional: z.int().optional().check(assign((count?: number): number | undefined => (count ?? 0) + 1)),
    filled: z.int().default(1).check(assign((count: number) => count + 1)),
    nullable: Count.nullable().check(assign((count: number | null): number | null => count ?? 7)),
    pair: z.tuple([z.boolean().check(assign((flag: boolean) => !flag))]).check(assign((pair: [boolean]) => pair)),
    choice: z.enum(["a", "b"]).check(assign((): "a" | "b" => "b")),
  }),
  day: z.date().check(assign((date: Date) => new Date(date.toISOString().slice(0, 10)))).min(new Date(0)),
};
const methods = Object.fromEntries(
  Object.entries(types).map(([name, value]) => [name, method({ payload: { value }, result: { value: z.unknown() }, http: { route: \`POST /\${name}\` as "POST /" } })]),
);
export default api("verdicts", { services: [service("values", { methods })] });
`);
const { types } = await built.load("../design.ts");
const { send } = await run(built, { values: echoing(...Object.keys(types)) });
const post = async (name: string, value: unknown) => (await send(`POST /${name}`, { value })).json;
const schemaOf = (name: string) =>
  built.openapi.paths[`/${name}`].post.requestBody.content["application/json"].schema.properties.value;

async function expectZodsVerdict(name: string, value: unknown) {
  const { success, data } = types[name].safeParse(value);
  expect(await post(name, value)).toEqual(
    success ? { value: data } : expect.objectContaining({ issues: expect.any(Array) }),
  );
}

test("the validators compile", async () => {
  expect(await compile(built.dir)).toEqual([]);
});

test.each([
  ["date", "2026-01-05T10:00:00+0200", "(write the offset with a colon and minutes, as in +02:00)"],
  ["date", "2026-01-05T10:00:00", "(it has no time zone: add Z or an offset such as +02:00)"],
  ["date", "2026-02-30T10:00:00", "09:30:00Z"],
  ["offset", "2026-01-05T10:00:00.5-05", "(write the offset with a colon and minutes, as in +02:00)"],
  ["offset", "2026-01-05T10:00:00", "(it has no time zone: add Z or an offset such as +02:00)"],
  ["offset", "2026-01-05T10:00:00+25:00", "09:30:00Z"],
  ["utc", "2026-01-05T10:00:00", "(it has no time zone: add Z)"],
  ["utc", "2026-01-05T10:00:00+02:00", "(an offset is not accepted: convert the time to UTC and end it with Z)"],
  ["local", "2026-01-05T10:00:00+0200", "(an offset is not accepted: convert the time to UTC and end it with Z)"],
  ["time", "10:00:00Z", "(leave out the time zone)"],
  ["time", "25:00:00Z", "09:30:00"],
])("%s refuses %s with its cause", async (name, value, ending) => {
  const { name: issue, message } = await post(name, value);
  expect([issue, message.slice(-ending.length)]).toEqual(["invalid_format", ending]);
});

test("a float32 may be the largest one as Go prints it", async () => {
  for (const value of [3.4028235e38, -3.4028235e38]) expect(await post("float", value)).toEqual({ value });
  expect(await post("float", 3.4028236e38)).toMatchObject({ name: "invalid_range" });
  expect(schemaOf("float")).toMatchObject({ minimum: -3.4028235e38, maximum: 3.4028235e38 });
});

test.each([
  ...["required", "partialRequired", "requiredPartial"].flatMap((name) => [
    [name, {}],
    [name, { size: 1 }],
  ]),
  ["cut", "abcdef"],
  ["doubled", 5],
  ["doubled", 6],
  ["sorted", [3, 1, 2]],
  ["replaced", { a: 1 }],
  ["fields", { nullable: null, pair: [true], choice: "a" }],
  ["fields", { optional: 1, filled: 5, nullable: 1, pair: [false], choice: "b" }],
] as [string, unknown][])("%s gives Zod's verdict on %j", expectZodsVerdict);

test("a required field with a default is required in the document too", () => {
  expect(schemaOf("partialRequired").required).toEqual(["size"]);
  expect(schemaOf("partialRequired").properties.size).not.toHaveProperty("default");
});

test("a check may replace a decoded value", async () => {
  expect(await post("day", "2026-01-05T10:00:00Z")).toEqual({ value: "2026-01-05T00:00:00.000Z" });
});

test("a template literal with several strings gives Zod's verdict, and does not backtrack", async () => {
  for (const text of ["a../bc!", "../bc!", ".../bc!", "a./bc!", "a/..bc!", "a..//c!", "a../c!", "a/...\n/../!!"]) {
    await expectZodsVerdict("template", text);
  }
  // Zod's own pattern would take about 10^20 steps.
  expect(await post("template", "../".repeat(100_000))).toMatchObject({ name: "invalid_pattern" });
});

test.each([
  ["endsInNumber", "1"],
  ["startsWithNumber", "1"],
  ["holdsNumber", "-1-"],
])("the template literal %s gives Zod's verdict, and does not backtrack", async (name, piece) => {
  for (const text of ["1", "-1", "a1.", "a-1.5", "1!", "-1!", "12!", "-1.5-!", "-1.-!", "-1.--2-!", "a--1-b!"]) {
    await expectZodsVerdict(name, text);
  }
  // Zod's own pattern would take over 10^10 steps.
  expect(await post(name, `${piece.repeat(300_000)}x`)).toMatchObject({ name: "invalid_pattern" });
});

describe("regexp()", () => {
  test("has a maximum, which the design may raise and the document states", async () => {
    expect((await post("pattern", "\\p{L}".repeat(170_000))).message).toBe(
      "body.value must have at most 10000 characters",
    );
    expect(await post("pattern", "a".repeat(10_000))).toHaveProperty("value");
    expect(await post("longPattern", "a".repeat(20_000))).toHaveProperty("value");
    expect([schemaOf("pattern").maxLength, schemaOf("longPattern").maxLength]).toEqual([10_000, 20_000]);
  });

  test.each(
    String.raw`\p{L}+ \P{Script=Greek} [\p{L}\p{N}-] [\p{L}-z] \p{Nope} \p{L \p \pL \\p{L} \\\p{L} \p{L}{2} \p{RGI_Emoji} \c\p{L} (?<\p{L}>) \p{L}\p{} (`.split(
      " ",
    ),
  )("judges %s as the engine does", (source) => expectZodsVerdict("pattern", source));
});

describe("z.url()", () => {
  const host = "漢".repeat(300_000);

  test.each(
    [
      `http://${host}`,
      ` \0HT\tTPS:\\\\a@${host}:80/`,
      `ws:${host}`,
      `file://${host}/a`,
      `http://${"a".repeat(256)}`,
    ].map((url, index) => [index, url] as const),
  )("refuses long host %i", async (_, url) => {
    for (const name of ["url", "normalUrl"]) {
      expect((await post(name, url)).message).toBe("body.value must be a URL (its host is longer than 255 characters)");
    }
  });

  test("takes a URL that is long anywhere else", async () => {
    const long = "a".repeat(500_000);
    const urls = [
      `data:,${long}`,
      `https://a:${long}@${"b".repeat(255)}:80`,
      `https://a.test?${long}`,
      `file:///${long}`,
      `mongodb://${long}`,
    ];
    for (const url of urls) expect((await post("url", url)).value === url).toBe(true);
  });

  test.each([
    " https://a.test/a\nb ",
    "http:a.test",
    "HTTP://A.test",
    "ftp://a.test",
    "https://localhost",
    "a",
    "https://a b",
  ])("gives Zod's verdict on %j", async (url) => {
    for (const name of ["url", "httpUrl", "normalUrl"]) await expectZodsVerdict(name, url);
  });
});

test.each([
  "",
  "AA==",
  "AA",
  "A",
  "A===",
  "AA =",
  "-_-_",
  "!!!!",
  "eyJhbGciOjF9..",
  "eyJhbGci OiJhIn0..",
  "eyJhbGciOiJhIn0=..",
  "eyJhbGciOiJhIn0==..",
  "aaaaaaaaaaaa..",
])("base64 and JWT formats give Zod's verdict on %j", async (text) => {
  for (const name of ["jwt", "base64", "base64url"]) await expectZodsVerdict(name, text);
});

import { bytes, method } from "goats/dsl";
import { expect, test } from "vitest";
import * as z from "zod";
import { build } from "../../../../support/build.js";
import { schemaJudge } from "../../../../support/json-schema.js";
import { designOf } from "./document-of.js";

const exact = [
  z.string().min(1).max(1),
  z.string().startsWith("a.").endsWith("$").regex(/\d/),
  z.string().includes("1", { position: 2 }),
  z.uuid(),
  z.email(),
  z.email({ pattern: z.regexes.html5Email }),
  z.email({ pattern: z.regexes.unicodeEmail }),
  z.string().regex(/^..$/u),
  z.iso.date(),
  z.iso.time(),
  z.iso.datetime({ local: true }),
  z.base64(),
  z.int(),
  z.int32().gt(0),
  z.number().multipleOf(0.01).lt(20),
  z.enum(["a", ""]).nullable(),
  z.literal([1, true, "a"]),
  z.string().nullable(),
  z.date(),
  bytes(),
  z.array(z.int()).max(1),
  z.tuple([z.int(), z.string().optional()]),
  z.tuple([z.int()], z.string()),
  z.object({ a: z.int().default(1) }),
  z.strictObject({ a: z.int().optional() }),
  z.object({}).catchall(z.string()),
  z.record(z.string().max(1), z.int()),
  z.union([z.string().max(2), z.string().min(1), z.int()]),
  z.discriminatedUnion("a", [z.object({ a: z.literal(1) }), z.object({ a: z.literal("x"), b: z.int() })]),
];
const looser = [
  z.string().regex(/^a$/i),
  z.string().trim().min(1).max(1),
  z
    .string()
    .toLowerCase()
    .regex(/^[a-z]+$/),
  z.url(),
  z.httpUrl(),
  z.url().max(12),
  z.bigint(),
  z.int64().min(5n),
  z.date().min(new Date("2031-01-01")),
  bytes({ max: 1 }),
];
const texts =
  `a A 😀 a.1$ ax1$ 12 -7 YQ== YWI= YQ 7c9e6679-7425-40de-944b-e07fc1f90ae7 7c9e6679-7425-00de-144b-e07fc1f90ae7 a@b.io
  a@localhost é@b.io https://example.com/é https://example.com/?q={a}|b
  2030-01-31 2030-02-30 09:30 2030-01-31T09:30 2030-01-31T09:30:00Z 2030-01-31T09:30:00+01:00 2030-02-30T09:30:00Z`.split(
    /\s+/,
  );
const lists = [[], [1], [1, 2], [1, "a"], [1, "a", "b"], ["a"]];
const objects = [{}, { a: 1 }, { a: null }, { a: "x" }, { a: "x", b: 1 }, { ab: 1 }];
const values = [
  ...texts,
  "",
  " a ",
  " https://a.io ",
  "  ",
  null,
  true,
  0,
  1,
  1.5,
  19.99,
  19.999,
  2 ** 31,
  2 ** 53,
  ...lists,
  ...objects,
];

test("Ajv, given the document, and the server agree; where the document cannot say a check, it is looser", async () => {
  const schemas = [...exact, ...looser];
  const methods = schemas.map((value, index) => [`m${index}`, method({ payload: { value }, http: `POST /${index}` })]);
  const { createServer, openapi } = await build(designOf(Object.fromEntries(methods)));
  const server = createServer({
    services: { things: Object.fromEntries(methods.map(([name]) => [name, () => undefined])) },
  });
  const judge = schemaJudge(openapi);

  const disagreements: unknown[] = [];
  for (const index of schemas.keys()) {
    const verdicts = new Set<boolean>();
    for (const value of values) {
      const { ok } = await server.fetch(
        new Request(`http://localhost/${index}`, { method: "POST", body: new Blob([JSON.stringify({ value })]) }),
      );
      const problem = judge(["paths", `/${index}`, "post", "requestBody", "content", "application/json", "schema"], {
        value,
      });
      verdicts.add(ok);
      if (ok ? problem : !problem && index < exact.length) disagreements.push({ index, value, ok, problem });
    }
    expect(verdicts.has(false), `schema ${index} refuses something`).toBe(true);
  }
  expect(disagreements).toEqual([]);
});

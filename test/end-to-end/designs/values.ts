// Values that are easily lost, changed or mistaken for absence.
import { api, method, regexp, service } from "goats/dsl";
import * as z from "zod";

const text = z.string();
const echo = (route: string, type: z.ZodType | Record<string, z.ZodType>) =>
  method({ payload: type, result: type, http: route });

const Search = {
  tags: z.array(text).optional(),
  on: z.boolean().optional(),
  q: text.optional(),
  counts: z.record(text, z.int()).optional(),
  size: z.object({ width: z.int(), unit: text.default("cm") }).optional(),
  day: z.iso.date().optional(),
};

const Checked = {
  emoji: text.max(1).optional(),
  price: z.number().multipleOf(0.01).optional(),
  global: text.regex(/^a+$/g).optional(),
  anyCase: text.regex(/^[a-z]+$/i).optional(),
  day: z.iso.date().optional(),
  label: text
    .trim()
    .toLowerCase()
    .regex(/^[a-z]+$/)
    .optional(),
  title: text.trim().min(1).optional(),
  slow: text
    .regex(/^(a+)+$/)
    .max(10)
    .optional(),
  filter: regexp().optional(),
};

const Open = {
  loose: z.looseObject({}).optional(),
  map: z.record(text, z.unknown()).optional(),
  any: z.unknown().optional(),
  items: z.array(z.object({ a: text, b: text, c: text })).optional(),
};

export const methods = {
  path: echo("GET /path/{value}", { value: text }),
  rest: echo("GET /rest/{*value}", { value: text }),
  file: echo("GET /file/{name}.{ext}", { name: text, ext: text }),
  list: echo("GET /list/{values}", { values: z.array(text) }),
  search: echo("GET /search", Search),
  checked: echo("POST /checked", Checked),
  open: echo("POST /open", Open),
  nullable: echo("POST /nullable", z.int().nullable()),
  boolean: echo("POST /boolean", z.boolean()),
  string: echo("POST /string", text),
  array: echo("POST /array", z.array(z.date())),
  record: echo("POST /record", z.record(text, z.bigint())),
  records: echo("POST /records", {
    either: z
      .union([
        z.record(text, z.union([z.object({ n: z.int().default(1) }), z.int()])),
        z.record(text, z.union([z.object({ x: z.int() }), text, z.int()])),
      ])
      .optional(),
    deep: z.record(text, z.record(text, z.object({ n: z.int().default(1) }))).optional(),
  }),
  number: echo("GET /number/{n}", z.number()),
  words: method({ payload: z.array(text), result: z.array(text), http: { route: "GET /words", query: ["w"] } }),
  defaults: echo("POST /defaults", {
    n: z.int().default(5),
    on: z.boolean().default(true),
    s: text.default("x"),
    z: z.int().nullable().default(1),
  }),
  subset: method({
    result: z.union([z.object({ a: z.int() }), z.object({ a: z.int(), b: z.date() })]),
    http: "GET /subset",
  }),
};

export default api("values", { services: [service("echo", { methods })] });

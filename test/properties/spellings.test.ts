// Random payloads as other people's clients spell them. Each arrives whole, or is refused with its cause.
import axios from "axios";
import fc from "fast-check";
import { api, method, service } from "goats/dsl";
import qs from "qs";
import { describe, expect, test } from "vitest";
import * as z from "zod";
import { echoing, run } from "../end-to-end/running.js";
import { build } from "../support/build.js";
import { runs } from "../support/random/index.js";

const formType = "application/x-www-form-urlencoded";
const scalars = { text: z.string(), count: z.int(), ratio: z.number(), on: z.boolean(), at: z.date() };
const lists = { tags: z.array(z.string()), ids: z.array(z.int()), pair: z.tuple([z.int(), z.boolean()]) };
const Payload = z
  .object({
    ...scalars,
    ...lists,
    filter: z.object({ ...scalars, ...lists }).partial(),
    labels: z.record(z.string(), z.string()),
    groups: z.record(z.string(), z.array(z.int())),
  })
  .partial();
const methods = {
  query: method({ payload: Payload, result: Payload, http: "DELETE /" }),
  form: method({ payload: Payload, result: Payload, http: { route: "POST /", contentType: formType } }),
};
const built = await build(api("shop", { services: [service("items", { methods })] }));
const { url } = await run(built, { items: echoing("query", "form") });
const http = axios.create({ baseURL: url, proxy: false, validateStatus: null });

// The payloads keep to what these clients can say. They write nothing for an empty array or object, and write [""]
// as a blank input, which is absent.
const unit = fc.constantFrom(..."ab0 +&=%[].,;#?/é😀", "%2B", "[]");
const text = fc.string({ unit, maxLength: 4 });
const integer = fc.integer({ min: -99, max: 99 });
const ids = fc.array(integer, { minLength: 1, maxLength: 25, size: "medium" });
const parts = {
  text,
  count: integer,
  ratio: fc.double({ noNaN: true, noDefaultInfinity: true }).filter((value) => !Object.is(value, -0)),
  on: fc.boolean(),
  at: fc.date({ min: new Date(0), max: new Date("2100"), noInvalidDate: true }),
  tags: fc.array(text, { minLength: 1, maxLength: 3 }).filter((items) => items.join() !== ""),
  ids,
  pair: fc.tuple(integer, fc.boolean()),
};
const some = (fields) => fc.record(fields, { requiredKeys: [] }).filter((value) => Object.keys(value).length > 0);
// axios trims a key, and takes [] off its end.
const key = fc.oneof(
  fc.constantFrom("a", "0", "7", "é x", "toString"),
  text.filter((each) => !/^ | $|\[\]$/.test(each)),
);
const record = (value) => fc.dictionary(key, value, { minKeys: 1, maxKeys: 2, noNullPrototype: true });
const payloads = some({ ...parts, filter: some(parts), labels: record(text), groups: record(ids) });

/** Values of a shape that the design does not have, under a name that it does. */
const misshapen = [
  { count: { gt: 1 } },
  { text: ["a", "b"] },
  { ids: { first: 1 } },
  { ids: [{ id: 1 }] },
  { filter: { text: { like: "a" } } },
  { labels: { a: { b: "c" } } },
  { groups: { a: { b: [1] } } },
];

const asText = (value) => (value instanceof Date ? value.toISOString() : String(value));

/** As a page's script fills one. */
function searchParams(value, name = "", params = new URLSearchParams()) {
  if (typeof value !== "object" || value instanceof Date) params.append(name, asText(value));
  else if (Array.isArray(value)) for (const item of value) searchParams(item, name, params);
  else for (const [part, item] of Object.entries(value)) searchParams(item, name ? `${name}[${part}]` : part, params);
  return params;
}

const sendText = (spell) => ({
  query: (payload) => http.delete(`/?${spell(payload)}`),
  form: (payload) => http.post("/", String(spell(payload)), { headers: { "content-type": formType } }),
});

const callers = [
  ...(["indices", "brackets", "repeat", "comma"] as const).flatMap((arrayFormat) =>
    [false, true].map((allowDots) => ({
      name: `qs with ${arrayFormat}${allowDots ? " and dots" : ""}`,
      dots: allowDots,
      commas: arrayFormat === "comma",
      ...sendText((payload) => qs.stringify(payload, { arrayFormat, allowDots })),
    })),
  ),
  ...[{}, { indexes: true }, { indexes: null }, { indexes: true, dots: true }].map((options) => ({
    name: `axios with ${JSON.stringify(options)}`,
    dots: "dots" in options,
    commas: false,
    query: (params) => http.delete("/", { params, paramsSerializer: options }),
    form: (payload) => http.post("/", payload, { headers: { "content-type": formType }, formSerializer: options }),
  })),
  { name: "URLSearchParams", dots: false, commas: false, ...sendText(searchParams) },
];

/** The fields that a caller's spelling leaves in doubt, which alone may be refused. */
function doubtful(payload, { dots, commas }) {
  const hasList = (value) =>
    Array.isArray(value)
      ? value.length > 1
      : Object.values(value).some((each) => Array.isArray(each) && each.length > 1);
  const hasStep = (value) => Object.keys(value).some((each) => (dots ? /[.[]/ : /\][[.]/).test(each));
  return Object.keys(payload).filter((field) => (commas && hasList(payload[field])) || hasStep(payload[field]));
}

/** `tags=a,b` is also how every client spells the one item "a,b", so only a designed separator can split it. */
function withoutSplitText(payload) {
  const first = (value) => (value.tags ? { ...value, tags: [value.tags.join()] } : value);
  return first(payload.filter ? { ...payload, filter: first(payload.filter) } : payload);
}

/** With dots, the key `a.0` or `a[0]` of a record of arrays is spelled as the first item of `a`. */
const looksIndexed = ({ groups = {} }) => Object.keys(groups).some((each) => /(\.\d+|\[\d*\])$/.test(each));

const cause = /takes one value|is an array|in place of commas|it was sent twice|has no item|with and without indexes/;

describe.each(callers)("$name", (caller) => {
  test.each(["query", "form"])("loses nothing in a %s", async (place) => {
    let whole = 0;
    const property = fc.asyncProperty(payloads, async (drawn) => {
      fc.pre(!(caller.dots && looksIndexed(drawn)));
      const payload = caller.commas ? withoutSplitText(drawn) : drawn;
      const { status, data } = await caller[place](payload);
      if (status === 200) {
        whole++;
        expect(data).toEqual(JSON.parse(JSON.stringify(payload)));
        return;
      }
      expect([status, data.message]).toEqual([400, expect.stringMatching(cause)]);
      expect(doubtful(payload, caller)).toContain(/^(?:query|body)\.(\w+)/.exec(data.message)?.[1]);
    });
    await fc.assert(property, { ...runs(30), examples: [[{ count: 1, tags: ["a"], filter: { on: true } }]] });
    expect(whole).toBeGreaterThan(0);
  });

  test.each(["query", "form"])("has a wrong shape refused in a %s", async (place) => {
    // With commas, qs writes the items of an array as one text.
    const sayable = misshapen.filter((payload) => !(caller.commas && Object.values(payload).some(Array.isArray)));
    for (const payload of sayable) {
      const { status, data } = await caller[place](payload);
      expect([status, data.message]).toEqual([400, expect.stringMatching(cause)]);
      expect(data.message).toContain(Object.keys(payload)[0]);
    }
  });
});

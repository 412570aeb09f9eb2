import { api, method, service } from "goats/dsl";
import { expect, test } from "vitest";
import * as z from "zod";
import { documentOf, roundTrip } from "../codegen/import/round-trip.js";
import { build } from "../support/build.js";
import { echoing, run } from "./running.js";

const words = z.array(z.string()).optional();
const filter = {
  ids: z.array(z.int()).max(3).optional(),
  fields: words,
  scope: words,
  size: z.tuple([z.int(), z.boolean()]).optional(),
  tags: words,
};
const methods = {
  find: method({
    payload: filter,
    result: filter,
    http: {
      route: "GET /find",
      query: {
        ids: { separator: "," },
        fields: { name: "$select", separator: "," },
        scope: { separator: " " },
        size: { separator: "|" },
        tags: { name: "constructor" },
      },
    },
  }),
  bare: method({
    payload: z.array(z.int()),
    result: z.array(z.int()),
    http: { route: "GET /bare", query: { n: { separator: "," } } },
  }),
};
const built = await build(api("shop", { services: [service("items", { methods })] }));
const { client, send } = await run(built, { items: echoing("find", "bare") });

test.each([
  ["find?ids=1,2", { ids: [1, 2] }],
  ["find?ids=1%2C2&ids=3", { ids: [1, 2, 3] }],
  ["find?ids=", {}],
  ["find?scope=a+b%20c&size=1|true", { scope: ["a", "b", "c"], size: [1, true] }],
  ["find?$select=a,%2541&constructor=a,b", { fields: ["a", "%41"], tags: ["a,b"] }],
  ["bare?n=1,2", [1, 2]],
  ["bare?n=", []],
])("the server reads %s", async (target, value) => {
  expect((await send(`GET /${target}`)).json).toEqual(value);
});

test.each([
  ["find?ids=1,x", "query.ids[1] must be an integer"],
  ["find?ids=1,2,3,4", "query.ids must have at most 3 items"],
  ["bare", "query.n is missing"],
])("the server refuses %s", async (target, message) => {
  expect((await send(`GET /${target}`)).json.message).toBe(message);
});

test("the client writes one key, and every list comes back equal", async () => {
  const payload = { ids: [1, 2], fields: ["a b", "é&"], scope: ["a+", "b,"], size: [1, false], tags: ["a", "b"] };
  expect(new URL(client.items.find.url(payload)).search).toBe(
    "?ids=1,2&%24select=a%20b,%C3%A9%26&scope=a%2B%20b%2C&size=1%7Cfalse&constructor=a&constructor=b",
  );
  for (const each of [payload, {}, { fields: [] }, { fields: [""] }, { fields: ["", ""] }])
    expect(await client.items.find(each)).toEqual(each);
  expect(await client.items.bare([])).toEqual([]);
});

test("the client refuses an item that would arrive as two", async () => {
  await expect(client.items.find({ fields: ["a,b"] })).rejects.toThrow('an item of query.$select cannot hold ","');
});

test("the document has the style, and an import keeps it", async () => {
  expect(built.openapi.paths["/find"].get.parameters.map(({ style, explode }) => `${style} ${explode}`)).toEqual([
    "form false",
    "form false",
    "spaceDelimited false",
    "pipeDelimited false",
    "form true",
  ]);
  expect((await roundTrip(documentOf(built))).changes).toEqual([]);
});

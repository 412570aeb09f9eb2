import { api, method, service } from "goats/dsl";
import { expect, test } from "vitest";
import * as z from "zod";
import { build } from "../support/build.js";
import { echoing, run } from "./running.js";

const methods = {
  put: method({
    payload: {
      id: z.int(),
      dryRun: z.boolean().optional(),
      range: z.object({ from: z.int().optional() }).optional(),
      tags: z.array(z.int()).optional(),
      bottle: z.object({ name: z.string().optional(), grapes: z.array(z.object({ share: z.int() })).optional() }),
    },
    http: { route: "PUT /{id}", query: { dryRun: "dry", range: "r" }, headers: { tags: "X-Tags" }, body: "bottle" },
  }),
  bare: method({ payload: z.int(), http: "GET /{count}" }),
};
const gen = await build(api("cellar", { services: [service("s", { methods })] }));
const { send, client } = await run(gen, { s: echoing("put", "bare") });

test.each([
  ["PUT /x", {}, {}, ["id"], ["id"]],
  ["PUT /1?dry=maybe", {}, {}, ["dry"], ["dryRun"]],
  ["PUT /1", {}, { "x-tags": "1,b" }, ["X-Tags", 1], ["tags", 1]],
  ["PUT /1", { grapes: [{}] }, {}, ["grapes", 0, "share"], ["bottle", "grapes", 0, "share"]],
  ["PUT /1", undefined, {}, [], ["bottle"]],
  ["PUT /1", { dry: true }, {}, ["dry"], ["dryRun"]],
  ["PUT /1?name=a", {}, {}, ["name"], ["bottle", "name"]],
  ["GET /x", undefined, {}, ["count"], []],
])("an issue of %s %j has its field in the payload", async (route, body, headers, path, field) => {
  const { json } = await send(route, body, headers);
  expect(json.issues).toMatchObject([{ path, field }]);
});

test("an unknown query key of a strict API has the field that holds it", async () => {
  const strict = await build(api("cellar", { http: { strictQuery: true }, services: [service("s", { methods })] }));
  const { json } = await (await run(strict, { s: echoing("put", "bare") })).send("PUT /1?x=1&r[form]=1", {});
  expect(json.issues.map(({ field }) => field)).toEqual([[], ["range", "form"]]);
});

test("the client's error has the field", async () => {
  const call = client.s.put({ id: 1, bottle: { name: 5 } });
  await expect(call).rejects.toMatchObject({ issues: [{ field: ["bottle", "name"] }] });
});

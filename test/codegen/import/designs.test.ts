import { beforeAll, expect, test } from "vitest";
import { build } from "../../support/build.js";
import { compile } from "../../support/compile.js";
import { awkward, nasty } from "./awkward.js";
import { opened, roundTrip } from "./round-trip.js";

let trip: Awaited<ReturnType<typeof roundTrip>>;
let gen: Awaited<ReturnType<typeof build>>;
beforeAll(async () => {
  trip = await roundTrip(opened(awkward));
  gen = await build(trip.generated.design);
});

test("an awkward document is imported whole and unchanged", () => {
  expect(trip.notes.filter(({ kind }) => kind === "contract")).toEqual([]);
  expect(trip.changes).toEqual([]);
});

test("its design and generated code compile", async () => {
  expect(await compile(trip.generated.project)).toEqual([]);
});

test("its text stays text", () => {
  expect(gen.openapi.info.description).toBe(nasty);
  expect(gen.openapi.components.schemas.Type404.description).toBe(nasty);
});

test("types are built on each other as a person would", () => {
  expect(trip.source).toContain("Account.omit({ id: true }).extend({ password: z.string() })");
  expect(trip.source).toContain('Cat.extend({ type: z.literal("cat") })');
  expect(trip.source).toContain("children: z.array(z.lazy((): z.ZodType => Tree))");
});

test("the server of the design reads and answers as the document says", async () => {
  const seen: unknown[] = [];
  const things = {
    thenThings(payload: { thingId: string }) {
      seen.push(payload);
      if (payload.thingId === "none") throw new gen.exports.ThingsNotFoundError({ reason: "gone" });
      return payload.thingId === "old"
        ? { outcome: "not_modified", eTag: "1" }
        : { outcome: "ok", eTag: "2", body: { children: [] } };
    },
  };
  const server = gen.createServer({ services: { things, schemas: null, default: null, defaultApi: null, api: null } });
  const put = (id: string) =>
    server.fetch(
      new Request(`http://localhost/things/${id}?thing_id=q&body=1&body=2`, {
        method: "PUT",
        headers: { "x-thing-id": "h", "content-type": "application/json" },
        body: '{"thingId":"b"}',
      }),
    );

  const fresh = await put("7");
  expect([fresh.status, fresh.headers.get("etag"), await fresh.json()]).toEqual([200, "2", { children: [] }]);
  expect(seen).toEqual([
    { thingId: "7", queryThingId: "q", headerThingId: "h", body: [1, 2], requestBody: { thingId: "b" } },
  ]);
  expect((await put("old")).status).toBe(304);
  const missing = await put("none");
  expect([missing.status, missing.headers.get("content-type"), await missing.json()]).toEqual([
    404,
    "application/problem+json",
    { reason: "gone" },
  ]);
});

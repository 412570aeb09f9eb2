// The stores that need only Node. test/system/idempotency.test.ts runs the same suite on Postgres and Redis.
import { setTimeout as delay } from "node:timers/promises";
import { PGlite } from "@electric-sql/pglite";
import { memoryStore, postgresStore, redisStore } from "goats/idempotency";
import { afterAll, describe, expect, test, vi } from "vitest";
import { shop } from "./shop.js";
import { storeSuite } from "./store-suite.js";

const db = await PGlite.create();
afterAll(() => db.close());

describe.concurrent("memoryStore", () => storeSuite(memoryStore()));
describe.concurrent("postgresStore on PGlite", () => storeSuite(postgresStore(db)));

test("a full memoryStore refuses new keys, keeps the old, and has room again when they expire", async () => {
  const { post, run } = shop({ store: memoryStore({ maxBytes: 1 }), ttlMs: 60_000 });
  await post("/buy", "a", {});
  expect(await post("/buy", "b", {})).toMatchObject({ status: 503, body: { name: "idempotency_unavailable" } });
  expect((await post("/buy", "a", {})).isReplay).toBe(true);
  expect(run).toHaveBeenCalledTimes(1);
  const now = vi.spyOn(Date, "now").mockReturnValue(Date.now() + 60_001);
  expect((await post("/buy", "b", {})).status).toBe(201);
  now.mockRestore();
});

test("postgresStore deletes expired rows as it stores outcomes, in the table that it is given", async () => {
  await db.exec("create schema app");
  const store = postgresStore(db, { table: "app.order" });
  for (let n = 0; n < 15; n++) await store.claim(`old ${n}`, "claim", 1);
  await delay(20);
  for (const id of ["a", "b"]) await store.complete(id, "claim", "done", 60_000);
  expect((await db.query('select id from app."order" order by id')).rows).toEqual([{ id: "a" }, { id: "b" }]);
});

test("the store and a transaction for each call can share PGlite's one connection", async () => {
  const { post, guard } = shop({ store: postgresStore(db) });
  guard.mockImplementation((_call, next) => db.transaction(() => next()));
  expect([(await post("/buy", "k", {})).isReplay, (await post("/buy", "k", {})).isReplay]).toEqual([false, true]);
});

test.each<[() => unknown, string]>([
  [() => postgresStore("postgres://" as never), "takes a Pool of pg"],
  [() => postgresStore(db, { table: 'a"; drop table b' }), "table must be a name"],
  [() => redisStore(Promise.resolve() as never), "takes a client of ioredis"],
  [() => memoryStore({ maxBytes: NaN }), "maxBytes must be"],
  [() => memoryStore({ max: 1 } as never), 'has no option "max"'],
  [() => shop({}, { idempotency: undefined }), "shop.buy takes an idempotency key. Give createServer idempotency"],
  [() => shop({ store: db }), "idempotency.store must be"],
  [() => shop({ scope: "user" }), "idempotency.scope must say"],
  [() => shop({ ttlMs: Infinity }), "idempotency.ttlMs must be"],
  [() => shop({ leaseMs: 0 }), "idempotency.leaseMs must be"],
  [() => shop({ ttl: 1 }), 'idempotency has no option "ttl"'],
])("a mistake is named at the start (case %#)", (make, message) => {
  expect(make).toThrow(message);
});

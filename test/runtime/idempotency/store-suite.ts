// What every store must do, by itself and under a server.
import { once } from "node:events";
import { setTimeout as delay } from "node:timers/promises";
import type { IdempotencyStore } from "goats/idempotency";
import { expect, test, vi } from "vitest";
import { gate, shop } from "./shop.js";

const hour = 3_600_000;
const newId = () => crypto.randomUUID();

export function storeSuite(store: IdempotencyStore) {
  test("of many claims at once, one wins and all learn which", async () => {
    const id = newId();
    const texts = await Promise.all(Array.from({ length: 30 }, (_, n) => store.claim(id, `claim ${n}`, hour)));
    expect(new Set(texts).size).toBe(1);
    expect(texts[0]).toMatch(/^claim \d+$/);
  });

  test("only the holder renews, completes and releases", async () => {
    const id = newId();
    await store.claim(id, "mine", hour);
    expect([await store.renew(id, "other", 1), await store.complete(id, "other", "theirs", hour)]).toEqual([
      false,
      false,
    ]);
    await store.release(id, "other");
    expect(await store.renew(id, "mine", hour)).toBe(true);
    // A client may send a command again after a lost reply.
    for (const _ of [1, 2]) expect(await store.complete(id, "mine", "done", hour)).toBe(true);
    expect(await store.renew(id, "mine", 1)).toBe(false);
    await store.release(id, "mine");
    expect(await store.claim(id, "later", hour)).toBe("done");
  });

  test("a release, the end of a lease and the end of an outcome each free the id", async () => {
    const [released, lapsed, expired, renewed] = [newId(), newId(), newId(), newId()];
    await store.claim(released, "first", hour);
    await store.release(released, "first");
    await store.claim(lapsed, "first", 1);
    await store.claim(expired, "first", hour);
    await store.complete(expired, "first", "done", 1);
    await store.claim(renewed, "first", hour);
    await store.renew(renewed, "first", 1);
    await delay(20);
    expect(await store.renew(lapsed, "first", hour)).toBe(false);
    for (const id of [released, lapsed, expired, renewed]) expect(await store.claim(id, "second", hour)).toBe("second");
    expect(await store.complete(lapsed, "first", "late", hour)).toBe(false);
  });

  test("an outcome that comes late is kept where nobody has taken the id", async () => {
    const id = newId();
    await store.claim(id, "first", 1);
    await delay(20);
    expect(await store.complete(id, "first", "late", 36_500 * 24 * hour)).toBe(true);
    expect(await store.claim(id, "second", hour)).toBe("late");
  });

  test("another server replays a result, whatever its text, and refuses another payload", async () => {
    const [one, two, key] = [shop({ store }), shop({ store }), `'"; -- ${newId()}`];
    const note = `\0 \ud800 é🐐 '); drop table x; -- $1 ${"x".repeat(100_000)}`;
    one.run.mockReturnValue({ n: 1, note });
    expect(await one.post("/buy", key, {})).toMatchObject({ status: 201, body: { note }, isReplay: false });
    expect(await two.post("/buy", key, {})).toMatchObject({ status: 201, body: { note }, isReplay: true });
    expect((await two.post("/buy", key, { item: "milk" })).status).toBe(422);
    expect(two.run).not.toHaveBeenCalled();
  });

  test("a call that outlasts its lease keeps its key, by renewing it", async () => {
    const renew = vi.fn(store.renew);
    const { post, run } = shop({ store: { ...store, renew }, leaseMs: 1500 });
    const [key, work] = [newId(), gate()];
    run.mockImplementationOnce(work.wait);
    const first = post("/buy", key, {});
    const ctx = await work.reached;
    await vi.waitFor(() => expect(renew.mock.calls.length).toBeGreaterThan(3), 30_000);
    expect([(await post("/buy", key, {})).status, ctx.signal.aborted]).toEqual([409, false]);
    work.open({ n: 1 });
    expect((await first).status).toBe(201);
    expect(await post("/buy", key, {})).toMatchObject({ body: { n: 1 }, isReplay: true });
  });

  test("a holder that cannot renew is told, and cannot replace its successor's outcome", async () => {
    const cutOff = shop({ store: { ...store, renew: () => Promise.reject(new Error("cut off")) }, leaseMs: 1000 });
    const [successor, key, work] = [shop({ store }), newId(), gate()];
    cutOff.run.mockImplementationOnce(work.wait);
    const first = cutOff.post("/buy", key, {});
    await once((await work.reached).signal, "abort");
    await vi.waitFor(async () => expect((await successor.post("/buy", key, {})).status).toBe(201), 30_000);
    work.open({ n: 99 });
    await first;
    expect(await cutOff.post("/buy", key, {})).toMatchObject({ body: { n: 1 }, isReplay: true });
    expect(JSON.stringify(cutOff.log.entries)).toContain("another call took this idempotency key");
  });
}

import { setTimeout as delay } from "node:timers/promises";
import { ServiceError } from "goats";
import { describe, expect, test, vi } from "vitest";
import { aborted, all, crate, createGrpcClient, gen, pathOf, serveDepot } from "./depot.js";
import { frame, rawCall } from "./raw.js";

const amounts = (...each: number[]) => each.map((amount) => ({ amount }));

/** Resolves to the count once it has stopped growing. */
async function settled(count: () => number) {
  for (let last = -1; last !== count() || last === 0; await delay(200)) last = count();
  return count();
}

test("every kind of stream", async () => {
  const { client } = await serveDepot();
  expect(await all(client.depot.count({ to: 3 }))).toEqual([1, 2, 3].map((id) => crate(id)));
  expect(await all(client.depot.count({ to: 0 }))).toEqual([]);
  expect([await client.depot.total(amounts(1, 0, 2)), await client.legacy.total([])]).toEqual([3, 0]);
  expect(await all(client.depot.tally({ start: 10 }, amounts(1, 2)))).toEqual([11, 13]);
});

test.each(["depot", "legacy"])("each message of %s has the stream's view", async (service) => {
  const { client } = await serveDepot();
  const tiny = [1, 2].map((id) => ({ view: "tiny", value: { id } }));
  expect(await all(client[service].views({ view: "tiny" }))).toEqual(tiny);
});

test("the two sides take turns", async () => {
  const { client } = await serveDepot();
  let answered: (total: number) => void;
  async function* doubling() {
    for (let amount = 1; amount < 9; amount = await new Promise((resolve) => (answered = resolve))) yield { amount };
  }
  const totals = [];
  for await (const total of client.depot.tally({ start: 0 }, doubling())) answered!(totals[totals.push(total) - 1]!);
  expect(totals).toEqual([1, 2, 4, 8, 16]);
});

test("a late reader gets the messages that came before an error, and then the error", async () => {
  const { client } = await serveDepot({
    async *count() {
      for (let id = 1; id <= 500; id++) yield crate(id);
      throw new gen.exports.ShortError({ lacking: 2 });
    },
  });
  const seen = [];
  const reading = async () => {
    for await (const { id } of client.depot.count({ to: 1 })) if (seen.push(id) === 1) await delay(200);
  };
  await expect(reading()).rejects.toMatchObject({ name: "short", body: { lacking: 2 } });
  expect(seen).toHaveLength(500);
});

test("a message that is not valid ends the call, even if the method catches that", async () => {
  const { client } = await serveDepot({
    total: (messages) =>
      all(messages).then(
        () => 1,
        () => 2,
      ),
  });
  await expect(client.depot.total(amounts(1, -1))).rejects.toMatchObject({ name: "invalid_range", status: 400 });
  await expect(all(client.depot.tally({ start: -1 }, []))).rejects.toMatchObject({ issues: [{ path: ["start"] }] });
});

test("a caller whose messages fail is not taken to have ended them", async () => {
  const ends: string[] = [];
  let onMessage: () => void;
  const { client } = await serveDepot({
    async total(messages) {
      try {
        for await (const _ of messages) onMessage();
        return ends.push("whole");
      } catch (error) {
        return ends.push(error.name);
      }
    },
  });
  async function* failing() {
    const arrived = new Promise<void>((resolve) => (onMessage = resolve));
    yield { amount: 1 };
    await arrived;
    throw new Error("disk failed");
  }
  for (let run = 0; run < 20; run++) await expect(client.depot.total(failing())).rejects.toThrow("disk failed");
  await vi.waitFor(() => expect(ends).toEqual(Array(20).fill("AbortError")), 10_000);
});

test("a method that answers early ends the caller's source", async () => {
  const { client } = await serveDepot({ total: () => 5 });
  const ended = vi.fn();
  function* endless() {
    try {
      for (;;) yield { amount: 1 };
    } finally {
      ended();
    }
  }
  expect(await client.depot.total(endless())).toBe(5);
  await vi.waitFor(() => expect(ended).toHaveBeenCalled(), 10_000);
});

test("an early error is retried, and a refused token is renewed before any message is sent", async () => {
  let tries = 0;
  const { url } = await serveDepot({
    async *count() {
      if (++tries === 1) throw new ServiceError("busy", "busy", { temporary: true });
      yield crate(1);
    },
  });
  const tokens = ["stale-token", "good-token"];
  const client = createGrpcClient({
    url,
    credentials: { jwt: Object.assign(() => tokens.shift(), { refused: () => true }) },
  });
  expect(await all(client.depot.count({ to: 1 }))).toEqual([crate(1)]);
  expect(await client.depot.upload(["a", "b"].values())).toBe(2);
});

describe("a quiet stream", () => {
  const quiet = (reasons: string[]) => ({
    async *count(_payload, ctx) {
      yield crate(1);
      reasons.push((await aborted(ctx.signal)).name);
    },
  });

  test("outlives the client's timeout, but not its idleTimeout", async () => {
    const reasons = [];
    const { client } = await serveDepot(quiet(reasons));
    await client.depot.ping();
    const reading = all(client.depot.count({ to: 1 }, { timeout: 700, idleTimeout: 1000 }));
    await expect(reading).rejects.toMatchObject({ kind: "network", message: expect.stringContaining("idleTimeout") });
    await vi.waitFor(() => expect(reasons).toEqual(["AbortError"]), 10_000);
  });

  test("ends at the caller's deadline", async () => {
    const reasons = [];
    const { url } = await serveDepot(quiet(reasons));
    const { code } = await rawCall(url, pathOf("Count"), frame([8, 1]), { headers: { "grpc-timeout": "300m" } });
    expect([code, reasons]).toEqual(["DEADLINE_EXCEEDED", ["TimeoutError"]]);
  });
});

describe("back-pressure", () => {
  const size = 10_000;

  test("a reader that stops holds the method back, and is dropped after limits.stallMs", async () => {
    let made = 0;
    const ended = vi.fn();
    function* count() {
      try {
        for (;;) yield crate(++made, size);
      } finally {
        ended();
      }
    }
    const { client } = await serveDepot({ count }, { limits: { stallMs: 1000 } });
    const messages = client.depot.count({ to: 1 })[Symbol.asyncIterator]();
    await messages.next();
    await vi.waitFor(() => expect(ended).toHaveBeenCalled(), 30_000);
    expect(made * size).toBeLessThan(4e6);
    await expect(all({ [Symbol.asyncIterator]: () => messages })).rejects.toMatchObject({ kind: "network" });
  });

  test("a method that does not read holds the caller back, and then gets everything", async () => {
    let made = 0;
    let begin: (value?: unknown) => void;
    const begun = new Promise((resolve) => (begin = resolve));
    const { client } = await serveDepot({ upload: (messages) => begun.then(async () => (await all(messages)).length) });
    function* texts() {
      while (made++ < 1000) yield "x".repeat(size);
    }
    const result = client.depot.upload(texts());
    expect((await settled(() => made)) * size).toBeLessThan(2e6);
    begin!();
    expect(await result).toBe(1000);
  });
});

import { once } from "node:events";
import { connect, createServer } from "node:net";
import { setTimeout as delay } from "node:timers/promises";
import { ServiceError } from "goats";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { gate } from "../../support/lab.js";
import { all, built, readers, serveFeeds, silence, untilFailure } from "./feeds.js";

const patiently = { timeout: 30_000 };

/** A method that yields one message and waits for its signal. */
function waiting() {
  const ended = gate();
  async function* method(...args) {
    const { signal } = args.at(-1);
    try {
      yield { n: 1 };
      if (!signal.aborted) await once(signal, "abort");
    } finally {
      ended.open(signal.reason);
    }
  }
  return { method, ended: ended.opened };
}

/** A client whose connections the test can cut. */
async function throughProxy(url) {
  const sockets = [];
  const proxy = createServer((near) => {
    const far = connect(Number(new URL(url).port), "127.0.0.1");
    sockets.push(near, far);
    near
      .on("error", () => far.destroy())
      .pipe(far.on("error", () => near.destroy()))
      .pipe(near);
  }).listen(0, "127.0.0.1");
  await once(proxy, "listening");
  onTestFinished(() => void proxy.close());
  const client = built.createClient({ url: `http://127.0.0.1:${proxy.address().port}` }).feeds;
  return { client, cut: () => sockets.forEach((socket) => socket.end()) };
}

describe.each(readers)("%s", (name, read) => {
  const serving = (method, ...options) => serveFeeds({ [name]: method }, ...options);
  const failingWith = (thrown) =>
    serving(async function* () {
      yield { n: 1 };
      throw thrown;
    });

  test("a reader that leaves ends the generator and fires its signal", async () => {
    const { method, ended } = waiting();
    const { client, log } = await serving(method);
    for await (const message of read(client)) if (message) break;
    expect(await ended).toMatchObject({ name: "AbortError" });
    expect(log.entries.filter(({ level }) => level === "error")).toEqual([]);
  });

  test("the caller's signal ends the loop with its reason", async () => {
    const { method, ended } = waiting();
    const { client } = await serving(method);
    const controller = new AbortController();
    const reading = (async () => {
      for await (const _ of read(client, { signal: controller.signal })) controller.abort(new Error("enough"));
    })();
    await expect(reading).rejects.toThrow("enough");
    await ended;
  });

  test("a reader that stops holds the producer back", async () => {
    let made = 0;
    const text = "x".repeat(100_000);
    const { client } = await serving(function* () {
      for (;;) yield { n: made++, text };
    });
    const iterator = read(client)[Symbol.asyncIterator]();
    await iterator.next();
    for (let before = -1; before !== made && made < 1000; await delay(300)) before = made;
    expect(made).toBeLessThan(1000);
    const held = made;
    for (let n = 1; n < held + 50; n++) expect((await iterator.next()).value.n).toBe(n);
    await iterator.return();
  });

  test("a reader that takes nothing for too long is dropped", async () => {
    const ended = gate();
    const text = "x".repeat(100_000);
    const endless = function* () {
      try {
        for (;;) yield { n: 0, text };
      } finally {
        ended.open();
      }
    };
    const { client } = await serving(endless, { limits: { stallMs: 500, heartbeatMs: 100 } });
    const messages = read(client)[Symbol.asyncIterator]();
    await messages.next();
    await ended.opened;
    const { error } = await untilFailure({ [Symbol.asyncIterator]: () => messages });
    expect(error).toMatchObject({ name: "ClientError", kind: "network" });
  });

  test("a designed error in mid-stream arrives as its class", async () => {
    const { GoneError, FullError } = built.exports;
    const gone = await failingWith(new GoneError("closed", { meta: { since: new Date(5) } }));
    const first = await untilFailure(read(gone.client));
    expect(first.seen).toEqual([{ n: 1 }]);
    expect(first.error).toBeInstanceOf(GoneError);
    expect(first.error).toMatchObject({ status: 410, message: "closed", meta: { since: new Date(5) } });

    const full = await failingWith(new FullError({ size: 3, wait: 9 }));
    const { error } = await untilFailure(read(full.client));
    expect(error).toBeInstanceOf(FullError);
    expect(error.body).toEqual({ size: 3, wait: 9 });
  });

  test.each([new Error("secret"), null])("a thrown %s is a fault whose id is in the log", async (thrown) => {
    const { client, log } = await failingWith(thrown);
    const { error } = await untilFailure(read(client));
    expect(error).toBeInstanceOf(ServiceError);
    expect(error).toMatchObject({ name: "fault", status: 500 });
    expect(error.message).not.toContain("secret");
    expect(log.entries.map(({ fields }) => fields.id)).toContain(error.id);
  });

  test("a message that breaks the design is a fault, and the generator ends", async () => {
    const ended = gate();
    const { client } = await serving(function* () {
      try {
        yield* [{ n: 1 }, { n: NaN }, { n: 3 }];
      } finally {
        ended.open();
      }
    });
    expect(await untilFailure(read(client))).toMatchObject({ seen: [{ n: 1 }], error: { name: "fault" } });
    await ended.opened;
  });

  test("a finally that throws is logged", async () => {
    const close = () => Promise.reject(new Error("cannot close"));
    const { client, log } = await serving(async function* () {
      try {
        for (;;) yield await delay(5, { n: 1 });
      } finally {
        await close();
      }
    });
    for await (const message of read(client)) if (message) break;
    await vi.waitFor(() => expect(log.entries.at(-1)?.message).toBe("stream failed after its end"), patiently);
  });

  test("a deadline that the method sets ends the stream with a timeout", async () => {
    const { client } = await serving(async function* (...args) {
      yield { n: 1 };
      args.at(-1).abortAfter(20);
      await delay(60_000, undefined, { signal: args.at(-1).signal });
    });
    expect((await untilFailure(read(client))).error).toMatchObject({ name: "timeout", status: 504 });
  });

  test("a cut is an error, and never a clean end", async () => {
    const { method, ended } = waiting();
    const { url } = await serving(method);
    const { client, cut } = await throughProxy(url);
    const reading = (async () => {
      for await (const _ of read(client)) cut();
    })();
    await expect(reading).rejects.toMatchObject({ name: "ClientError", kind: "network" });
    await ended;
  });

  test("shutdown ends the stream, and does not wait for its deadline", async () => {
    const { method, ended } = waiting();
    const { client, running } = await serving(method, {}, { limits: { shutdownMs: 600_000 } });
    const reading = (async () => {
      for await (const _ of read(client)) void running.close();
    })();
    await expect(reading).rejects.toMatchObject({ name: "ClientError", kind: "network" });
    expect((await ended).message).toBe("The server is shutting down.");
    await running.closed;
  });
});

test("a service sees a caller's failure as a cut, and not as the end of its messages", async () => {
  const outcome = gate();
  const { client } = await serveFeeds({ up: (messages) => untilFailure(messages).then(outcome.open) });
  async function* failing() {
    yield { n: 1 };
    throw new Error("the disk failed");
  }
  await expect(client.up(failing())).rejects.toThrow("the disk failed");
  expect(await outcome.opened).toMatchObject({ seen: [{ n: 1 }], error: { name: "AbortError" } });
});

test("a caller that only sends learns of a cut, and its source is ended", async () => {
  const outcome = gate();
  const { url } = await serveFeeds({ up: (messages) => untilFailure(messages).then(outcome.open) });
  const { client, cut } = await throughProxy(url);
  const source = silence();
  const [next, end] = [vi.spyOn(source, "next"), vi.spyOn(source, "return")];
  const call = client.up(source);
  await vi.waitFor(() => expect(next).toHaveBeenCalled(), patiently);
  cut();
  await expect(call).rejects.toMatchObject({ name: "ClientError", kind: "network" });
  expect((await outcome.opened).error).toMatchObject({ name: "AbortError" });
  expect(end).toHaveBeenCalled();
});

test("a service that reads slowly holds the caller back", async () => {
  const release = gate();
  const { client } = await serveFeeds({
    up: async (messages) => (await release.opened, { sum: (await all(messages)).length }),
  });
  let made = 0;
  const text = "x".repeat(100_000);
  const call = client.up(
    (function* () {
      while (made < 600) yield { n: made++, text };
    })(),
  );
  for (let before = -1; before !== made || made === 0; await delay(300)) before = made;
  expect(made).toBeLessThan(600);
  release.open();
  expect(await call).toEqual({ sum: 600 });
});

test("the caller's source is ended when the server ends first", async () => {
  const { client } = await serveFeeds({ up: () => ({ sum: 0 }) });
  const source = silence();
  const end = vi.spyOn(source, "return");
  expect(await client.up(source)).toEqual({ sum: 0 });
  expect(end).toHaveBeenCalled();
});

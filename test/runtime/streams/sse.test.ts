import { setTimeout as delay } from "node:timers/promises";
import { contextStorage, currentContext, serve } from "goats/node";
import { expect, onTestFinished, test, vi } from "vitest";
import { gate } from "../../support/lab.js";
import { all, built, feedServer, serveFeeds, untilFailure } from "./feeds.js";

const bytesOf = (text) => new TextEncoder().encode(text);

function answering(chunks, headers = {}) {
  const init = { headers: { "content-type": "text/event-stream", ...headers } };
  return built.createClient({ url: "http://localhost", fetch: () => new Response(ReadableStream.from(chunks), init) });
}

test("events are JSON lines with only the designed fields, and a last line", async () => {
  const response = await fetch(`${(await serveFeeds()).url}/events`);
  expect(Object.fromEntries(response.headers)).toMatchObject({
    "content-type": "text/event-stream",
    "cache-control": "no-cache, no-transform",
    "x-accel-buffering": "no",
    "goats-stream": "1",
  });
  expect(await response.text()).toBe('data: {"n":1,"at":"1970-01-01T00:00:00.000Z"}\n\ndata: {"n":2}\n\n:end\n');
});

test("the client reads typed messages, over a socket and without one", async () => {
  const { client, server } = await serveFeeds();
  for (const feeds of [client, built.createClient({ fetch: server.fetch }).feeds]) {
    expect(await all(feeds.events())).toEqual([{ n: 1, at: new Date(0) }, { n: 2 }]);
    expect(await all(feeds.complete({ prompt: "a\n😀" }))).toEqual(["a", "\n", "😀", null]);
  }
});

test("an event's name cannot forge a line or an error", async () => {
  const messages = [
    { n: 1, kind: "a\ndata: 1" },
    { n: 2, kind: "error" },
  ];
  const { url, client } = await serveFeeds({ resumable: () => messages });
  expect(await (await fetch(`${url}/resumable`)).text()).toMatch(/^id: 1\nevent: a%0Adata: 1\ndata: .*\n\nid: 2\ndata/);
  expect(await all(client.resumable())).toEqual(messages);
});

test("an early error has its real status, and a later one is an event", async () => {
  const gone = () => new built.exports.GoneError("closed", { meta: { since: new Date(0) } });
  const release = gate();
  const early = await serveFeeds({
    events: () => ({ [Symbol.asyncIterator]: () => ({ next: () => Promise.reject(gone()) }) }),
  });
  expect((await fetch(`${early.url}/events`)).status).toBe(410);

  const late = await serveFeeds({
    async *events() {
      yield await release.opened.then(() => Promise.reject(gone()));
    },
  });
  const response = await fetch(`${late.url}/events`);
  release.open();
  const [, data] = /^event: error\ndata: (.*)\n\n:end\n$/.exec(await response.text());
  expect(JSON.parse(data)).toMatchObject({ name: "gone", message: "closed", fault: false, status: 410 });
});

test("a quiet stream has heartbeats with no blank line", async () => {
  const release = gate();
  const events = async function* () {
    yield await release.opened;
  };
  const { url } = await serveFeeds({ events }, { limits: { heartbeatMs: 10 } });
  let text = "";
  for await (const chunk of (await fetch(`${url}/events`)).body.pipeThrough(new TextDecoderStream())) {
    if ((text += chunk).length >= 6) release.open({ n: 1 });
  }
  expect(text).toMatch(/^(:\n){3,}data: \{"n":1\}\n\n(:\n)*:end\n$/);
});

test("HEAD pulls no message", async () => {
  const pulled = vi.fn();
  const { url } = await serveFeeds({
    *events() {
      yield pulled();
    },
  });
  const response = await fetch(`${url}/events`, { method: "HEAD" });
  expect(response.headers.get("content-type")).toBe("text/event-stream");
  expect(pulled).not.toHaveBeenCalled();
});

test("a method that returns no iterable is a fault that says what to write", async () => {
  const { url, log } = await serveFeeds({ events: () => ({ n: 1 }) });
  expect((await fetch(`${url}/events`)).status).toBe(500);
  expect(log.entries.at(-1).fields.error.message).toContain("Write it as async *events");
});

test("the current context lasts for the whole stream", async () => {
  const { server, client } = await serveFeeds({
    async *events(ctx) {
      for (const n of [1, 2, 3]) yield { n, text: String(currentContext() === ctx) };
    },
  });
  server.use(contextStorage());
  expect((await all(client.events())).map(({ text }) => text)).toEqual(["true", "true", "true"]);
});

test("CRLF, cut at any byte, gives the same messages", async () => {
  const bytes = bytesOf('\ufeff: hi\r\ndata: {"n":1,\r\ndata: "text":"é😀"}\r\n\r\n:\r\ndata:{"n":2}\r\n\r\n:end\r\n');
  for (let at = 1; at < bytes.length; at++) {
    const { feeds } = answering([bytes.slice(0, at), bytes.slice(at)], { "goats-stream": "1" });
    expect(await all(feeds.events())).toEqual([{ n: 1, text: "é😀" }, { n: 2 }]);
  }
});

test("a proxy's clean end is a cut only where the server promised a last line", async () => {
  const chunks = [bytesOf('data: {"n":1}\n\n')];
  expect(await all(answering(chunks).feeds.events())).toEqual([{ n: 1 }]);
  const { error } = await untilFailure(answering(chunks, { "goats-stream": "1" }).feeds.events());
  expect(error.message).toBe("feeds.events: the stream was cut before its end");
});

test("an answer that is no event stream, or a message that does not fit, is a ClientError", async () => {
  const page = answering([bytesOf("<html>")], { "content-type": "text/html" });
  expect((await untilFailure(page.feeds.events())).error).toMatchObject({ kind: "response", text: "<html>" });
  const { error } = await untilFailure(answering([bytesOf("data: {}\n\n")]).feeds.events());
  expect(error.message).toContain("result.n is missing");
});

async function* numbered({ after = 0 }) {
  for (let n = after + 1; n <= 40; n++) yield await delay(2, { n, kind: "é" });
}

test("a feed that is cut several times, also inside an event, delivers each event once and in order", async () => {
  const { url } = await serveFeeds({ resumable: numbered });
  let openings = 0;
  async function cutting(request) {
    let left = 150 + 37 * openings++;
    const response = await fetch(request);
    const cut = new TransformStream({
      transform(chunk, controller) {
        controller.enqueue(chunk.slice(0, left));
        if ((left -= chunk.length) <= 0) controller.terminate();
      },
    });
    return new Response(response.body.pipeThrough(cut), response);
  }
  const seen = await all(built.createClient({ url, fetch: cutting }).feeds.resumable());
  expect(seen.map(({ n }) => n)).toEqual(Array.from({ length: 40 }, (_, index) => index + 1));
  expect(openings).toBeGreaterThan(4);
});

test("a feed resumes across a restart of the server, unless retries is 0", async () => {
  const firstHalf = async function* (_, { signal }) {
    yield { n: 20, kind: "old" };
    await delay(60_000, undefined, { signal });
  };
  const { client, running, url } = await serveFeeds({ resumable: firstHalf });
  const patient = client.resumable()[Symbol.asyncIterator]();
  const hasty = client.resumable({}, { retries: 0 })[Symbol.asyncIterator]();
  await Promise.all([patient.next(), hasty.next()]);
  await running.close();
  await expect(hasty.next()).rejects.toMatchObject({ kind: "network" });

  const next = patient.next();
  await delay(1000);
  const again = await serve(feedServer({ resumable: numbered }).server, {
    port: Number(new URL(url).port),
    signals: [],
  });
  onTestFinished(() => again.close());
  expect((await next).value).toEqual({ n: 21, kind: "é" });
  await patient.return();
});

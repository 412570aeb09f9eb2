// An API with every kind of stream.
import { EventEmitter, on } from "node:events";
import { api, apiKey, error, method, service } from "goats/dsl";
import { recordingLogger } from "goats/log";
import { serve } from "goats/node";
import { onTestFinished } from "vitest";
import * as z from "zod";
import { build } from "../../support/build.js";

const key = apiKey("key", { query: "key" });
const Gone = error("gone", { status: 410, meta: { since: z.date() } });
const Full = error("full", { status: 409, body: { size: z.int(), wait: z.int() }, headers: { wait: "Retry-After" } });
const Item = z.object({ n: z.int().max(1_000_000), text: z.string().optional(), at: z.date().optional() });

const feeds = service("feeds", {
  errors: [Gone, Full],
  methods: {
    events: method({ streamingResult: Item, http: "GET /events" }),
    resumable: method({
      payload: { after: z.int().optional() },
      streamingResult: { n: z.int(), kind: z.string() },
      http: { route: "GET /resumable", sse: { id: "n", event: "kind", lastEventId: "after" } },
    }),
    complete: method({
      payload: { prompt: z.string() },
      streamingResult: z.string().nullable(),
      http: "POST /complete",
    }),
    down: method({ streamingResult: Item, http: { route: "GET /down", stream: "websocket" } }),
    up: method({ streamingPayload: Item, result: { sum: z.int() }, http: "GET /up" }),
    sink: method({ streamingPayload: Item, http: "GET /sink" }),
    both: method({ streamingPayload: Item, streamingResult: Item, http: "GET /both" }),
    room: method({
      payload: { factor: z.int() },
      streamingPayload: Item,
      streamingResult: Item,
      security: [key],
      http: "GET /room/{factor}",
    }),
    echo: method({ payload: { text: z.string() }, result: z.string(), http: "POST /echo" }),
  },
});

export const built = await build(api("feeds", { services: [feeds] }));

async function* count() {
  yield* [{ n: 1, at: new Date(0), secret: "not designed" }, { n: 2 }];
}

const usual = {
  events: count,
  down: count,
  resumable: () => [],
  complete: ({ prompt }) => [...prompt, null],
  async up(messages) {
    let sum = 0;
    for await (const { n } of messages) sum += n;
    return { sum };
  },
  sink: async (messages) => void (await all(messages)),
  both: (messages) => messages,
  async *room({ factor }, messages) {
    for await (const { n } of messages) yield { n: n * factor };
  },
  echo: ({ text }) => text,
};

export function feedServer(methods = {}, options = {}) {
  const log = recordingLogger();
  const auth = { key: (given) => (given === "good" ? {} : undefined) };
  return { log, server: built.createServer({ services: { feeds: { ...usual, ...methods } }, auth, log, ...options }) };
}

/** Serves on a free port until the test ends. */
export async function serveFeeds(methods = {}, options = {}, serveOptions = {}) {
  const { server, log } = feedServer(methods, options);
  const running = await serve(server, { port: 0, signals: [], limits: { shutdownMs: 2000 }, ...serveOptions });
  onTestFinished(() => running.close());
  const client = built.createClient({ url: running.url, credentials: { key: "good" } }).feeds;
  return { server, log, running, url: running.url, client };
}

export async function all(messages) {
  const seen = [];
  for await (const message of messages) seen.push(message);
  return seen;
}

/** The messages before a stream's failure, and the failure. */
export async function untilFailure(messages) {
  const seen = [];
  try {
    for await (const message of messages) seen.push(message);
  } catch (error) {
    return { seen, error };
  }
  throw new Error("The stream ended cleanly.");
}

/** Messages that never come, and never end. */
export const silence = () => on(new EventEmitter(), "never");

/** Each way to read a stream from the server: the method, and how a client calls it. */
export const readers = [
  ["events", (client, options?) => client.events(options)],
  ["down", (client, options?) => client.down(options)],
  ["both", (client, options?) => client.both(silence(), options)],
] as const;

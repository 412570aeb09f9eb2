// Interceptors and security around server-sent events and WebSockets.
import { once } from "node:events";
import { createServer } from "node:net";
import { setTimeout as delay } from "node:timers/promises";
import { inspect } from "node:util";
import { ServiceError } from "goats";
import { api, apiKey, bearer, interceptor, method, service } from "goats/dsl";
import { requestLog } from "goats/http";
import { recordingLogger } from "goats/log";
import { serve } from "goats/node";
import { describe, expect, onTestFinished, test } from "vitest";
import { WebSocket } from "ws";
import * as z from "zod";
import { build } from "../../support/build.js";
import { gate } from "../../support/lab.js";

const Message = z.object({ text: z.string().min(1) });
const jwt = bearer("jwt", { scopes: { talk: "Talk" }, principal: { user: z.string() } });
const security = [jwt.scopes("talk"), apiKey("session", { cookie: "session" }), apiKey("key", { query: "key" })];
const chain = [interceptor("outer"), interceptor("inner", { writePayload: { room: z.string().optional() } })];
const payload = { room: z.string().min(1).default("hall") };

const methods = {
  events: method({ payload, streamingResult: Message, http: "GET /events" }),
  feed: method({ payload, streamingResult: Message, http: { route: "GET /feed", stream: "websocket" } }),
  collect: method({ payload, streamingPayload: Message, result: z.array(z.string()), http: "GET /collect" }),
  echo: method({ payload, streamingPayload: Message, streamingResult: Message, http: "GET /echo" }),
};
const talk = service("talk", { security, interceptors: chain, clientInterceptors: chain, methods });
const gen = await build(api("talk", { services: [talk] }));

async function* say(...texts) {
  for (const text of texts) yield { text };
}

async function textsOf(messages, texts = []) {
  for await (const { text } of messages) texts.push(text);
  return texts;
}

const implementation = {
  events: ({ room }) => say(room, "bye"),
  feed: ({ room }) => say(room, "bye"),
  collect: async ({ room }, messages) => [room, ...(await textsOf(messages))],
  async *echo(_, messages) {
    for await (const { text } of messages) yield { text: `${text} |` };
  },
};
const pass = (_, next) => next();

/** `on` has the interceptors of each side. `ran` lists what the server ran, but for HTTP's middleware. */
async function open(on = {}, overrides = {}) {
  const ran = [];
  const log = recordingLogger();
  const grant = (token) =>
    token !== "hunter2" && { principal: { user: token }, scopes: token === "short" ? [] : ["talk"] };
  const server = gen.createServer({
    services: { talk: { ...implementation, ...overrides } },
    auth: { jwt: grant, session: () => ({}), key: grant },
    interceptors: { outer: pass, inner: pass, ...on.server },
    trustedOrigins: ["https://app.example.com"],
    log,
  });
  server.use(requestLog()).useEndpoint((next) => (input, ctx) => (ran.push(ctx.method), next(input, ctx)));
  const running = await serve(server, { port: 0 });
  onTestFinished(() => running.close());
  const interceptors = { outer: pass, inner: pass, ...on.client };
  const as = (credentials, url = running.url) => gen.createClient({ url, credentials, interceptors, retries: 0 }).talk;
  return { talk: as({ jwt: "someone" }), as, ran, log, running };
}

const suffix = (label) => async (message) => ({ text: `${message.text} ${label}` });
const marking = (label) => (call, next) => {
  call.mapStreamingPayload(suffix(label));
  call.mapStreamingResult(suffix(label));
  return next();
};
const marked = {
  server: { outer: marking("S1"), inner: marking("S2") },
  client: { outer: marking("C1"), inner: marking("C2") },
};

describe("interceptors see each message", () => {
  test.each(["events", "feed"])("of %s, on its way to the caller", async (name) => {
    const { talk } = await open(marked);
    expect(await textsOf(talk[name]())).toEqual(["hall S2 S1 C2 C1", "bye S2 S1 C2 C1"]);
  });

  test("on its way to the method", async () => {
    const { talk } = await open(marked);
    expect(await talk.collect({}, say("a", "b"))).toEqual(["hall", "a C1 C2 S1 S2", "b C1 C2 S1 S2"]);
  });

  test("both ways, each as it passes", async () => {
    const { talk } = await open(marked);
    const answered = gate();
    async function* inTurns() {
      yield { text: "a" };
      await answered.opened;
      yield { text: "b" };
    }
    const texts = [];
    for await (const { text } of talk.echo({}, inTurns())) answered.open(texts.push(text));
    expect(texts).toEqual(["a C1 C2 S1 S2 | S2 S1 C2 C1", "b C1 C2 S1 S2 | S2 S1 C2 C1"]);
  });

  test("of a plain list too", async () => {
    const { talk } = await open(marked, { events: () => [{ text: "a" }] });
    expect(await textsOf(talk.events())).toEqual(["a S2 S1 C2 C1"]);
    expect(await talk.collect({}, [{ text: "a" }])).toEqual(["hall", "a C1 C2 S1 S2"]);
  });

  test("but on the server none that is invalid", async () => {
    const seen = [];
    const outer = (call, next) => (call.mapStreamingPayload((message) => (seen.push(message), message)), next());
    const { talk } = await open({ server: { outer } });
    await expect(talk.collect({}, say("a", "", "c"))).rejects.toMatchObject({ name: "invalid_length" });
    expect(seen).toEqual([{ text: "a" }]);
  });
});

describe.each(["server", "client"])("on the %s", (side) => {
  const refuseBad = (message) => {
    if (message.text === "bad") throw new ServiceError("bad_word");
    return message;
  };

  test("one writes the payload of a stream, and sees the result that ends it", async () => {
    const inner = async (_, next) => [...(await next({ room: "attic" })), "seen"];
    const { talk } = await open({ [side]: { inner } });
    expect(await talk.collect({ room: "cellar" }, say("a"))).toEqual(["attic", "a", "seen"]);
  });

  test("a function that throws on an incoming message fails the call", async () => {
    const { talk } = await open({ [side]: { outer: (call, next) => (call.mapStreamingPayload(refuseBad), next()) } });
    await expect(talk.collect({}, say("a", "bad"))).rejects.toMatchObject({ name: "bad_word" });
  });

  test("mapping incoming messages after next is an error that says so", async () => {
    const outer = async (call, next) => [await next(), call.mapStreamingPayload(refuseBad)][0];
    const { talk, log } = await open({ [side]: { outer } });
    const thrown = await textsOf(talk.echo({}, say("a"))).catch((error) => error);
    const error = side === "client" ? thrown : log.entries.find(({ level }) => level === "error").fields.error;
    expect(error.message).toBe("The interceptor outer must call mapStreamingPayload before next.");
  });

  describe.each(["events", "feed"])("%s", (name) => {
    /** A method that says these and then waits for its reader to leave. */
    function endless(...texts) {
      const { open: end, opened: ended } = gate();
      async function* stream(_, { signal }) {
        try {
          yield* say(...texts);
          if (!signal.aborted) await once(signal, "abort");
        } finally {
          end();
        }
      }
      return { ended, methods: { [name]: stream } };
    }

    test("a function that throws ends the stream, and its producer", async () => {
      const { ended, methods } = endless("a", "bad");
      const { talk } = await open(
        { [side]: { outer: (call, next) => (call.mapStreamingResult(refuseBad), next()) } },
        methods,
      );
      const texts = [];
      await expect(textsOf(talk[name](), texts)).rejects.toMatchObject({ name: "bad_word" });
      expect(texts).toEqual(["a"]);
      await ended;
    });

    test("a reader who leaves ends the producer through them", async () => {
      const { ended, methods } = endless("a");
      const { talk } = await open({ [side]: marked[side] }, methods);
      const reader = talk[name]()[Symbol.asyncIterator]();
      expect((await reader.next()).done).toBe(false);
      await reader.return();
      await ended;
    });

    test("one may answer with a stream of its own, or refuse to open", async () => {
      const answering = await open({ [side]: { outer: marking("1"), inner: (call) => call.respond(say("kept")) } });
      expect(await textsOf(answering.talk[name]())).toEqual(["kept 1"]);
      const refusing = await open({
        [side]: { inner: () => Promise.reject(new ServiceError("full", "", { status: 429 })) },
      });
      await expect(textsOf(refusing.talk[name]())).rejects.toMatchObject({ name: "full", status: 429 });
    });

    test("a shortened deadline covers the opening, and does not cut the open stream", async () => {
      // The deadline starts as the opening ends, so no machine is too slow for it.
      const late = async (call, next) => [await next(), call.ctx.abortAfter(0)][0];
      async function* slowly() {
        yield { text: "a" };
        await delay(20);
        yield { text: "b" };
      }
      const { talk } = await open({ [side]: { outer: late } }, { [name]: slowly });
      expect(await textsOf(talk[name]())).toEqual(["a", "b"]);

      // A shutdown waits for a stuck interceptor, so the test lets it go.
      let release;
      const promise = new Promise((resolve) => (release = resolve));
      const stuck = (call) => (call.ctx.abortAfter(0), promise.then(() => []));
      const opening = textsOf((await open({ [side]: { outer: stuck } })).talk[name]());
      await expect(opening).rejects.toMatchObject(side === "server" ? { status: 504 } : { kind: "timeout" });
      release();
    });
  });
});

describe("security comes before the stream", () => {
  /** The status of the answer to a request for a stream: 101 where it was upgraded. */
  async function status(url, name, headers, query = "") {
    if (name === "events") {
      const response = await fetch(`${url}/events${query}`, { headers });
      await response.text();
      return response.status;
    }
    const socket = new WebSocket(`${url.replace("http", "ws")}/${name}${query}`, { headers });
    socket.on("error", () => undefined);
    const answer = await new Promise((resolve) => {
      socket.on("upgrade", resolve).on("unexpected-response", (_, response) => resolve(response));
    });
    socket.terminate();
    return answer.statusCode;
  }

  test.each(Object.keys(methods))("%s is refused with a plain status, and nothing runs", async (name) => {
    const { running, ran } = await open();
    const statuses = [await status(running.url, name, {}, "?room=")];
    for (const token of ["", "hunter2", "short"])
      statuses.push(await status(running.url, name, { authorization: `Bearer ${token}` }));
    expect([statuses, ran]).toEqual([[401, 401, 401, 403], []]);
    expect(await status(running.url, name, { authorization: "Bearer good" })).toBe(name === "events" ? 200 : 101);
  });

  test("an upgrade with a cookie obeys the cross-origin rule, which an event stream, as a read, does not", async () => {
    const { running, ran } = await open();
    const from = (origin, name = "echo", headers = { cookie: "session=s" }) =>
      status(running.url, name, { origin, ...headers });
    expect([await from("https://other.example"), await from("null", "feed"), ran]).toEqual([403, 403, []]);
    expect([await from(running.url), await from("https://app.example.com")]).toEqual([101, 101]);
    expect(await from("https://other.example", "echo", { authorization: "Bearer good" })).toBe(101);
    expect(await from("https://other.example", "events")).toBe(200);
  });

  test.each(["events", "feed"])("%s has the principal, and its refusal shows no key", async (name) => {
    const { talk, as, log, running } = await open({}, { [name]: (_, ctx) => say(ctx.auth.jwt.user) });
    expect(await textsOf(talk[name]())).toEqual(["someone"]);
    const refused = await textsOf(as({ key: "hunter2" })[name]()).catch((error) => error);
    await running.close();
    const cutting = createServer((socket) => socket.on("data", () => socket.destroy())).listen(0, "127.0.0.1");
    onTestFinished(() => void cutting.close());
    await once(cutting, "listening");
    const cut = as({ key: "hunter2" }, `http://127.0.0.1:${cutting.address().port}`);
    const unanswered = await textsOf(cut[name]()).catch((error) => error);
    expect([refused.name, unanswered.kind]).toEqual(["unauthorized", "network"]);
    expect(log.entries.at(-1).fields).toMatchObject({ path: `/${name}`, status: 401 });
    expect(inspect([refused, unanswered, log.entries], { depth: null, showHidden: true })).not.toContain("hunter2");
  });
});

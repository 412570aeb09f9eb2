// What a broken server can make a client hold, repeat or wait for.
import { once } from "node:events";
import { setTimeout as delay } from "node:timers/promises";
import { gzipSync } from "node:zlib";
import { ClientError, clientCredentials } from "goats/client";
import { api, bytes, error, method, service } from "goats/dsl";
import { describe, expect, onTestFinished, test } from "vitest";
import { WebSocketServer } from "ws";
import * as z from "zod";
import { runIn } from "../../command/run.js";
import { build } from "../../support/build.js";
import { serveFeeds, untilFailure } from "../streams/feeds.js";
import { collect, drop, hang, json, scripted, standard, text, thrownBy } from "./servers.js";

const keyed = (path, key) =>
  method({
    payload: { key, n: z.int().optional() },
    idempotent: true,
    http: { route: `POST /${path}`, headers: { key: "Idempotency-Key" } },
  });
const methods = {
  get: method({ result: z.string(), errors: [error("gone", { status: 410 })], http: "GET /get" }),
  ping: method({ http: "GET /ping" }),
  raw: method({ result: bytes(), http: { route: "GET /raw", response: { contentType: "image/png" } } }),
  events: method({ streamingResult: z.string(), http: "GET /events" }),
  resumable: method({ streamingResult: { id: z.string() }, http: { route: "GET /resumable", sse: { id: "id" } } }),
  socket: method({ streamingResult: z.string(), http: { route: "GET /socket", stream: "websocket" } }),
  list: method({
    payload: { at: z.int().optional() },
    result: { items: z.array(z.int()), next: z.int().optional() },
    paginate: { cursor: "at", next: "next", items: "items" },
    http: "GET /list",
  }),
  anyKey: keyed("any", z.string().min(8).max(255).optional()),
  uuidKey: keyed("uuid", z.uuid().optional()),
  shortKey: keyed("short", z.string().max(20).optional()),
  prefixedKey: keyed(
    "prefixed",
    z
      .string()
      .regex(/^[a-z]/)
      .optional(),
  ),
  numberKey: keyed("number", z.int().optional()),
};
const built = await build(api("shop", { services: [service("shop", { methods })] }));
const clientOf = (url, options = {}) => built.createClient({ url, ...options }).shop;
const answering = (respond, options = {}) => clientOf("http://localhost", { fetch: respond, ...options });
const eventStream = { "content-type": "text/event-stream" };

/** A body of gzip that inflates for ever, so a client that read it whole would never return. */
function bomb(status, headers, start, filler = "x") {
  const member = gzipSync(filler.repeat(2 ** 22 / filler.length));
  return (response) => {
    response.writeHead(status, { ...headers, "content-encoding": "gzip" }).write(gzipSync(start));
    const timer = setInterval(() => response.writableNeedDrain || response.write(member), 5);
    response.on("close", () => clearInterval(timer));
  };
}

async function socketServer(onConnection, headers = []) {
  const server = new WebSocketServer({ port: 0, host: "127.0.0.1" }).on("connection", onConnection);
  server.on("headers", (head) => head.push(...headers));
  await once(server, "listening");
  onTestFinished(() => (server.clients.forEach((socket) => socket.terminate()), server.close()));
  return `http://127.0.0.1:${server.address().port}`;
}

describe("sizes", () => {
  test("an error page is cut, and so is any other answer that is no result", async () => {
    const failing = clientOf((await scripted(bomb(500, {}, "<html>"))).url);
    for (const call of [failing.get, failing.raw, () => collect(failing.events())]) {
      expect(await thrownBy(call())).toMatchObject({ kind: "response", status: 500, text: `<html>${"x".repeat(494)}` });
    }
    const chatty = clientOf((await scripted(bomb(200, {}, "<html>"))).url);
    expect(await chatty.ping()).toBeUndefined();
    expect((await thrownBy(collect(chatty.events()))).message).toContain("it is not an event stream");
  });

  test("the CLI's trace cuts it too", async () => {
    const { url } = await scripted(bomb(500, { "content-type": "text/html" }, "<html>"));
    const { code, stderr } = await runIn(built, `shop get -v --url ${url}`);
    expect([code, stderr]).toEqual([1, expect.stringMatching(/^< \(over 1.* in all\)$/m)]);
  });

  test("maxErrorBytes lets a larger error through", async () => {
    const message = "x".repeat(2 ** 21);
    const client = answering(() => Response.json(standard("long", { message }), { status: 400 }));
    expect(await thrownBy(client.get())).toBeInstanceOf(ClientError);
    expect((await thrownBy(client.get({ maxErrorBytes: 2 ** 22 }))).message).toHaveLength(2 ** 21);
  });

  test("a result has a limit on request", async () => {
    const client = clientOf((await scripted(bomb(200, {}, '"'))).url, { maxResultBytes: 5000 });
    for (const call of [client.get, client.raw]) {
      expect((await thrownBy(call())).message).toContain("the result is larger than 5000 bytes (maxResultBytes)");
    }
    const drip = answering(
      () => new Response(ReadableStream.from([...Buffer.from('"abcdé"')].map((byte) => Uint8Array.of(byte)))),
    );
    expect(await drip.get({ maxResultBytes: 8 })).toBe("abcdé");
    expect(await thrownBy(drip.get({ maxResultBytes: 7 }))).toMatchObject({ kind: "response" });
  });

  test.each(["x", "\ndata:xx"])("an event that never ends is refused: %j", async (filler) => {
    const { url } = await scripted(bomb(200, eventStream, 'data: "first"\n\ndata: "', filler));
    expect(await untilFailure(clientOf(url).events())).toMatchObject({
      seen: ["first"],
      error: { kind: "response", message: "shop.events: a message is larger than 33554432 bytes (maxMessageBytes)" },
    });
  });

  test("maxMessageBytes is for each message, on both transports", async () => {
    const messages = [...Array(50).fill('"12345678"'), '"123456789"'];
    const { url } = await scripted(text(200, messages.map((data) => `data: ${data}\n\n`).join(""), eventStream));
    const socketUrl = await socketServer((socket) => messages.forEach((data) => socket.send(data)));
    for (const stream of [clientOf(url).events, clientOf(socketUrl).socket]) {
      const { seen, error } = await untilFailure(stream({ maxMessageBytes: 10 }));
      expect([seen.length, error.message]).toEqual([50, expect.stringContaining("10 bytes (maxMessageBytes)")]);
    }
  });

  test("a token endpoint's answer is cut", async () => {
    const { url } = await scripted(bomb(200, {}, '{"access_token":"'));
    const source = clientCredentials({ tokenUrl: url, clientId: "a", clientSecret: "b" });
    expect((await thrownBy(source({}))).message).toBe("The token endpoint answered 200 with no access token.");
  });
});

describe("waits", () => {
  test.each([
    ["0", 125],
    ["-1", 125],
    ["Thu, 01 Jan 2015 00:00:00 GMT", 125],
    ["0.6", 600],
  ])("Retry-After: %s waits %i ms or more", async (after, least) => {
    const times = [];
    const busy = () => (
      times.push(performance.now()),
      new Response("", { status: 503, headers: { "retry-after": after } })
    );
    await thrownBy(answering(busy).get({ retries: 1 }));
    expect(times[1] - times[0]).toBeGreaterThan(least - 5);
  });

  const cutAfter = (id) => text(200, `id: ${id}\ndata: {"id":"1"}\n\n`, { ...eventStream, "goats-stream": "1" });

  test.each(["0", "-1", "1.5", "Thu, 01 Jan 2015 00:00:00 GMT"])(
    "a resume backs off at Retry-After: %s",
    async (after) => {
      const { url, seen } = await scripted(cutAfter(1), text(503, "", { "retry-after": after }));
      expect((await untilFailure(clientOf(url).resumable({ timeout: 800 }))).error).toBeInstanceOf(ClientError);
      expect(seen.length).toBeLessThanOrEqual(4);
    },
  );

  test("the tries of a resume share one time-out", async () => {
    const { url } = await scripted(cutAfter(1), text(503), hang);
    const { error } = await untilFailure(clientOf(url).resumable({ timeout: 1500 }));
    expect(Number(/timeout after (\d+) ms/.exec(error.message)[1])).toBeLessThan(1380);
  });

  test("an id that cannot go back in a header is a ClientError", async () => {
    const { url } = await scripted(cutAfter("\u0001"));
    expect((await untilFailure(clientOf(url).resumable())).error).toBeInstanceOf(ClientError);
  });

  test("a stream that stops its announced heartbeats fails, and one that announced none waits", async () => {
    const silent = (headers) => (response) =>
      response.writeHead(200, { ...eventStream, ...headers }).write('data: "a"\n\n');
    const announced = await scripted(silent({ "goats-heartbeat": "10" }));
    const socketUrl = await socketServer((socket) => socket.send('"a"'), ["goats-heartbeat: 10"]);
    const unannounced = clientOf((await scripted(silent({}))).url).events();
    const patient = unannounced[Symbol.asyncIterator]();
    await patient.next();
    const waiting = patient.next();
    const streams = [clientOf(announced.url).events(), clientOf(socketUrl).socket()];
    for (const outcome of await Promise.all(streams.map(untilFailure))) {
      expect(outcome).toMatchObject({
        seen: ["a"],
        error: { kind: "network", message: expect.stringContaining("silent for 2020 ms (idleTimeout)") },
      });
    }
    expect(await Promise.race([waiting, delay(100, "waits")])).toBe("waits");
    await patient.return();
  });

  test("a silent stream that can resume does", async () => {
    const silent = (response) => response.writeHead(200, eventStream).write('id: 1\ndata: {"id":"1"}\n\n');
    const { url, seen } = await scripted(silent, text(200, 'data: {"id":"2"}\n\n', eventStream));
    expect(await collect(clientOf(url).resumable({ idleTimeout: 300 }))).toEqual([{ id: "1" }, { id: "2" }]);
    expect(seen[1].headers["last-event-id"]).toBe("1");
  });

  test("a server announces its heartbeats, and neither a quiet method nor a slow reader is silence", async () => {
    async function* slow() {
      yield await delay(1200, { n: 1 });
      for (const n of [2, 3, 4]) yield { n, text: "x".repeat(100_000) };
      await delay(1500);
    }
    const { url, client } = await serveFeeds({ events: slow, down: slow }, { limits: { heartbeatMs: 20 } });
    expect((await fetch(`${url}/events`, { method: "HEAD" })).headers.get("goats-heartbeat")).toBe("20");
    const read = async (stream) => {
      const seen = [];
      for await (const { n } of stream({ idleTimeout: 800 })) if (seen.push(n) === 1) await delay(1200);
      return seen.length;
    };
    expect(await Promise.all([read(client.events), read(client.down)])).toEqual([4, 4]);
  });

  test.runIf(process.versions.undici)("a time-out over 300 s outlasts those of Node's fetch", async () => {
    // An agent that gives up after a moment stands for the usual one, which does after 300 s.
    const key = Symbol.for(`undici.globalDispatcher.${parseInt(process.versions.undici) < 8 ? 1 : 2}`);
    const { url, seen } = await scripted(async (response, { url }) => {
      if (url === "/ping") response.flushHeaders();
      await delay(2500);
      response.end('"late"');
    });
    new Request(url);
    const usual = globalThis[key];
    globalThis[key] = new usual.constructor({ headersTimeout: 1, bodyTimeout: 1 });
    onTestFinished(() => void (globalThis[key] = usual));
    const [client, wrapped] = [clientOf(url), clientOf(url, { fetch: (request) => fetch(request, {}) })];
    const long = { timeout: 400_000 };
    const calls = [
      client.get(long),
      client.ping(long),
      wrapped.get({ timeout: 0 }),
      thrownBy(client.get({ retries: 0 })),
    ];
    expect(await Promise.all(calls)).toMatchObject(["late", undefined, "late", { kind: "network" }]);
    expect(seen).toHaveLength(4);
  });
});

describe("pages", () => {
  const paging = (page, options?) =>
    answering((request) => Response.json(page(Number(new URL(request.url).searchParams.get("at")))), options);

  test("empty ones cannot go on for ever", async () => {
    const { message } = await thrownBy(collect(paging((at) => ({ items: [], next: at + 1 })).list.all()));
    expect(message).toBe("shop.list: the server sent more than 1000 empty pages in a row (maxEmptyPages)");
  });

  test("only those in a row count", async () => {
    const sparse = (at) => ({ items: at % 3 === 2 ? [at] : [], next: at < 8 ? at + 1 : undefined });
    const { list } = paging(sparse, { maxEmptyPages: 1 });
    expect(await thrownBy(collect(list.all()))).toBeInstanceOf(ClientError);
    expect(await collect(list.all({}, { maxEmptyPages: 2 }))).toEqual([2, 5, 8]);
  });

  test("a cycle is found even where it is longer than the cursors that are kept", async () => {
    const { list } = paging((at) => ({ items: [at], next: (at + 1) % 1010 }));
    expect((await thrownBy(collect(list.all()))).message).toContain("repeated a cursor");
  });
});

describe("malformed errors", () => {
  const hostile = { toString: 1, valueOf: 1 };

  test("a message that is an object is a ClientError", async () => {
    for (const headers of [{}, { "goa-error": "gone" }]) {
      const client = answering(() => Response.json(standard("gone", { message: hostile }), { status: 410, headers }));
      expect(await thrownBy(client.get())).toMatchObject({ name: "ClientError", kind: "response", status: 410 });
    }
  });

  test.each(["name", "id", "message", "detail", "status", "headers", "issues", "temporary", "body", "kind", "cause"])(
    "no value of %s gives a raw error, in a response or in a stream",
    async (key) => {
      for (const value of [hostile, [hostile], null, 7, "\ud800"]) {
        const body = JSON.stringify({ ...standard("gone"), [key]: value });
        const response = answering(() => new Response(body, { status: 410 })).get();
        const event = answering(
          () => new Response(`event: error\ndata: ${body}\n\n`, { headers: eventStream }),
        ).events();
        for (const error of await Promise.all([thrownBy(response), thrownBy(collect(event))])) {
          expect(error instanceof ClientError || (typeof error.id === "string" && Array.isArray(error.issues))).toBe(
            true,
          );
          expect([typeof error.name, typeof error.status]).toEqual(["string", "number"]);
        }
      }
    },
  );

  test("a refused WebSocket whose answer is no valid response is a ClientError", async () => {
    const { url } = await scripted((response) =>
      response.socket.end("HTTP/1.1 205 Reset\r\ncontent-length: 2\r\n\r\nno"),
    );
    expect(await thrownBy(collect(clientOf(url).socket({ retries: 0 })))).toBeInstanceOf(ClientError);
  });

  test.each([hostile, 1e300, "soon"])("a token whose life is %j has no expiry", async (life) => {
    let tokens;
    const fetch = () => Response.json({ access_token: "t", expires_in: life });
    const onTokens = (given) => void (tokens = given);
    await clientCredentials({ tokenUrl: "http://localhost", clientId: "a", clientSecret: "b", fetch, onTokens })({});
    expect(tokens).toEqual({ accessToken: "t" });
  });
});

describe("an idempotent POST whose Idempotency-Key is left out", () => {
  const keysOf = (seen) => seen.map(({ headers }) => headers["idempotency-key"]);

  test.each(["anyKey", "uuidKey"])("%s gets one key for all its tries, and the next call another", async (name) => {
    const { url, seen } = await scripted(drop, text(204));
    await clientOf(url)[name]();
    await clientOf(url)[name]();
    const [first, retried, next] = keysOf(seen);
    expect([z.uuidv4().parse(first), z.uuidv4().parse(next) === first]).toEqual([retried, false]);
  });

  test.each(["shortKey", "prefixedKey", "numberKey"])("%s, which takes no UUID, is sent once", async (name) => {
    const { url, seen } = await scripted(drop, json(200, {}));
    expect(await thrownBy(clientOf(url)[name]())).toMatchObject({ kind: "network" });
    expect(keysOf(seen)).toEqual([undefined]);
  });

  test.each(["anyKey", "shortKey"])("%s keeps the caller's own key, and is retried with it", async (name) => {
    const { url, seen } = await scripted(drop, text(204), drop, text(204));
    await clientOf(url)[name]({ key: "my-own-key" });
    await clientOf(url)[name]({}, { headers: { "Idempotency-Key": "in-headers" } });
    expect(keysOf(seen)).toEqual(["my-own-key", "my-own-key", "in-headers", "in-headers"]);
  });
});

// What Goa's generated clients do with a stream or an error, against a goats server.
import { once } from "node:events";
import { get } from "node:http";
import { text } from "node:stream/consumers";
import { setTimeout as delay } from "node:timers/promises";
import { createParser } from "eventsource-parser";
import { ServiceError } from "goats";
import { api, bearer, error, method, service } from "goats/dsl";
import { recordingLogger } from "goats/log";
import { describe, expect, test, vi } from "vitest";
import { WebSocket } from "ws";
import * as z from "zod";
import { build } from "../../support/build.js";
import { gate } from "../../support/lab.js";
import { thrownBy } from "../client/servers.js";
import { all, built, serveFeeds, untilFailure } from "./feeds.js";

const gone = () => new built.exports.GoneError("closed", { meta: { since: new Date(0) } });

describe("server-sent events", () => {
  async function* failing() {
    yield { n: 1 };
    throw gone();
  }

  async function bodyFor(url, userAgent) {
    const [response] = await once(get(`${url}/events`, { headers: { "user-agent": userAgent } }), "response");
    return text(response);
  }

  /** Goa's reader: every block up to a blank line or the end is a message, whatever its event's name. */
  function* asGoaReads(body) {
    for (const block of body.split("\n\n").filter(Boolean)) {
      const data = block.split("\n").filter((line) => line.startsWith("data:"));
      yield data.length > 0 ? JSON.parse(data.map((line) => line.slice(5)).join("\n")) : {};
    }
  }

  test("Goa's client reads the messages and then a failure, and a standard parser reads the error", async () => {
    const body = await bodyFor((await serveFeeds({ events: failing })).url, "Go-http-client/1.1");
    expect(await untilFailure(asGoaReads(body))).toEqual({ seen: [{ n: 1 }], error: expect.any(SyntaxError) });

    const events = [];
    createParser({ onEvent: ({ event, data }) => events.push([event, JSON.parse(data)]) }).feed(body);
    expect(events).toMatchObject([
      [undefined, { n: 1 }],
      ["error", { name: "gone", status: 410 }],
    ]);
  });

  test("under another User-Agent it still meets a failure", async () => {
    const body = await bodyFor((await serveFeeds({ events: failing })).url, "reports/2");
    expect(body).toMatch(/\n\nevent: error\ndata: \{.*\}\n\n:end\n/);
    expect((await untilFailure(asGoaReads(body))).error).toBeInstanceOf(SyntaxError);
  });

  test("a clean end adds no empty message", async () => {
    const body = await bodyFor((await serveFeeds()).url, "Go-http-client/2.0");
    expect([...asGoaReads(body)].map(({ n }) => n)).toEqual([1, 2]);
  });
});

describe("a WebSocket without goats-stream", () => {
  const dial = (url) => new WebSocket(url.replace("http", "ws"));

  test.each([
    ["down", () => Promise.reject(gone())],
    [
      "both",
      async function* () {
        yield await delay(300).then(() => Promise.reject(gone()));
      },
    ],
    ["up", () => Promise.reject(gone())],
  ])("%s: an error before the first read or send is a response", async (name, thrower) => {
    const onError = vi.fn();
    const { url } = await serveFeeds({ [name]: thrower }, { onError });
    const [, response] = await once(dial(`${url}/${name}`), "unexpected-response");
    expect([response.statusCode, response.headers["goa-error"]]).toEqual([410, "gone"]);
    expect(JSON.parse(await text(response))).toMatchObject({ name: "gone", message: "closed" });
    expect(onError).toHaveBeenCalledOnce();

    expect((await once(dial(`${url}/${name}?goats-stream=1`), "close"))[0]).toBe(4410);
  });

  test("a quiet method gets its socket all the same", async () => {
    const release = gate();
    const { url } = await serveFeeds({
      async *down() {
        yield await release.opened;
      },
    });
    const socket = dial(`${url}/down`);
    await once(socket, "open");
    release.open({ n: 7 });
    expect(String((await once(socket, "message"))[0])).toBe('{"n":7}');
  });

  test("a deadline that the method sets before the upgrade holds after it", async () => {
    const { url } = await serveFeeds({ sink: (messages, ctx) => (ctx.abortAfter(500), all(messages)) });
    const socket = dial(`${url}/sink`);
    await once(socket, "open");
    expect((await once(socket, "close"))[0]).toBe(4504);
  });

  test("a deadline that passes before the upgrade is one 504", async () => {
    const onError = vi.fn();
    const sink = (_, ctx) => (ctx.abortAfter(10), once(ctx.signal, "abort"));
    const { url, log } = await serveFeeds({ sink }, { onError });
    expect((await once(dial(`${url}/sink`), "unexpected-response"))[1].statusCode).toBe(504);
    expect(onError).toHaveBeenCalledOnce();
    expect(log.entries.filter(({ level }) => level === "error")).toHaveLength(1);
  });

  test("the method is stopped when middleware replaces the 101", async () => {
    const outcome = gate();
    const { url, server } = await serveFeeds({ up: (messages) => untilFailure(messages).then(outcome.open) });
    server.use((next) => async (request, ctx) => (await next(request, ctx), { status: 418, headers: {} }));
    expect((await once(dial(`${url}/up`), "unexpected-response"))[1].statusCode).toBe(418);
    expect((await outcome.opened).error).toMatchObject({ name: "AbortError" });
  });

  test("the method is stopped when the caller leaves before the upgrade", async () => {
    const [started, stopped] = [gate(), gate()];
    const up = (_, { signal }) => (started.open(), once(signal, "abort").then(stopped.open));
    const { url, log } = await serveFeeds({ up });
    const socket = dial(`${url}/up`).on("error", () => undefined);
    await started.opened;
    socket.terminate();
    await stopped.opened;
    expect(log.entries.filter(({ level }) => level === "error")).toEqual([]);
  });
});

describe("errors", async () => {
  const jwt = bearer("jwt", { scopes: { write: "Write" } });
  const secured = (path, body) =>
    method({
      security: [jwt.scopes("write")],
      errors: [
        error("unauthorized", { status: 401, body, className: `Unauthorized${path}Error` }),
        error("forbidden", { status: 403, body: z.string() }),
      ],
      http: `GET /${path}`,
    });
  const methods = {
    text: secured("Text", z.string()),
    object: secured("Object", { message: z.string(), id: z.string(), hint: z.string().optional() }),
    other: secured("Other", { code: z.int() }),
    empty: method({ errors: [error("busy", { status: 409, temporary: true, body: null })], http: "GET /empty" }),
  };
  const door = await build(api("door", { services: [service("door", { methods })] }));
  const serverThrowing = (thrown?) =>
    door.createServer({
      services: { door: { text() {}, object() {}, other() {}, empty: () => Promise.reject(thrown) } },
      auth: {
        jwt: (token) =>
          token === "old"
            ? Promise.reject(new ServiceError("unauthorized", "expired", { status: 401 }))
            : token === "weak" && {},
      },
      log: recordingLogger(),
    });
  const ask = (path, token) =>
    serverThrowing().fetch(new Request(`http://localhost${path}`, { headers: { authorization: `Bearer ${token}` } }));

  test("a refusal has the designed body, where that can be made", async () => {
    const refused = await ask("/Text", "bad");
    expect([refused.status, refused.headers.has("www-authenticate")]).toEqual([401, true]);
    expect(await refused.json()).toMatch(/^the credentials were refused/);
    expect(await (await ask("/Text", "old")).json()).toBe("expired");
    expect(await (await ask("/Text", "weak")).json()).toBe("the credentials lack the scope write");
    expect(await (await ask("/Object", "old")).json()).toEqual({ message: "expired", id: expect.any(String) });

    const client = door.createClient({ fetch: serverThrowing().fetch }).door;
    expect(await thrownBy(client.text())).toBeInstanceOf(door.exports.UnauthorizedTextError);
  });

  test("where it cannot, the design gets a warning and the caller the standard body", async () => {
    expect(door.diagnostics).toMatchObject([{ code: "auth-error-body", severity: "warning" }]);
    expect(await (await ask("/Other", "bad")).json()).toMatchObject({ name: "unauthorized", fault: false });
  });

  test("an error with no body has its standard fields in headers", async () => {
    const thrown = new door.exports.BusyError("Zoë is 100% busy\r\n");
    const response = await serverThrowing(thrown).fetch(new Request("http://localhost/empty"));
    expect(await response.text()).toBe("");
    expect(Object.fromEntries(response.headers)).toMatchObject({
      "goa-attribute-name": "busy",
      "goa-attribute-id": thrown.id,
      "goa-attribute-message": "Zo%C3%AB is 100%25 busy",
      "goa-attribute-temporary": "true",
      "goa-attribute-timeout": "false",
      "goa-attribute-fault": "false",
    });
  });

  test.each([
    ["Zoë is 100% busy", "Zoë is 100% busy"],
    ["", "busy"],
    ["é".repeat(9000), "é".repeat(170)],
  ])("the client reads message %# from them", async (sent, message) => {
    const thrown = new door.exports.BusyError(sent);
    const client = door.createClient({ fetch: serverThrowing(thrown).fetch, retries: 0 }).door;
    expect(await thrownBy(client.empty())).toMatchObject({ name: "busy", id: thrown.id, message });
  });
});

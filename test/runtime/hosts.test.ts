import { AsyncLocalStorage } from "node:async_hooks";
import { once } from "node:events";
import { gzipSync } from "node:zlib";
import express from "express";
import Fastify from "fastify";
import { contextKey } from "goats";
import { readiness, requestId } from "goats/http";
import { serve, toNodeHandler } from "goats/node";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { gate, labServer, post } from "../support/lab.js";

const over = (url, close) => ({ call: (path, init) => fetch(url + path, init), close });

async function listening(app) {
  const http = app.listen(0, "127.0.0.1");
  await once(http, "listening");
  return over(`http://127.0.0.1:${http.address().port}`, () => http.close().closeAllConnections());
}

const hosts = {
  async serve(server) {
    const running = await serve(server, { port: 0 });
    return over(running.url, running.close);
  },
  fetch: (server) => ({ call: server.fetch, close() {} }),
  express: (server) => listening(express().use(toNodeHandler(server))),
  async fastify(server) {
    const app = Fastify({ forceCloseConnections: true });
    const handle = toNodeHandler(server);
    app.addHook("onRequest", (request, reply, done) => handle(request.raw, reply.raw, done));
    return over(await app.listen({ port: 0, host: "127.0.0.1" }), () => app.close());
  },
};

describe.each(Object.entries(hosts))("on %s", (name, start) => {
  let act;
  let host;
  const { server, log } = labServer({ act: (ctx) => act(ctx) }, { limits: { bodyBytes: 2000 } });
  server.use(requestId());
  beforeAll(async () => void (host = await start(server)));
  afterAll(() => host.close());

  const answer = async (path, init) => {
    const response = await host.call(path, init);
    return { status: response.status, body: await response.json() };
  };

  test("reads a path, a query, a header and a body, and sends only designed fields", async () => {
    expect(await answer("/add/1/-3")).toEqual({ status: 200, body: -2 });
    const saved = await answer("/notes?limit=3", post({ title: "é😀", key: "from the body" }, { "x-key": "k" }));
    expect(saved).toEqual({ status: 201, body: { title: "é😀", stars: 1, key: "k" } });
    expect((await answer("/notes", post({ title: "a", key: "from the body" }))).body).not.toHaveProperty("key");
  });

  test("reports every problem of a request together", async () => {
    const { status, body } = await answer("/notes?limit=101", post({ stars: "5" }));
    expect(status).toBe(400);
    expect(body).toMatchObject({ name: "missing_field", temporary: false, timeout: false, fault: false });
    expect(body.issues.map((issue) => `${issue.in}.${issue.path} ${issue.name}`)).toEqual([
      "body.title missing_field",
      "body.stars invalid_field_type",
      "query.limit invalid_range",
    ]);
  });

  test.each([
    ["malformed JSON", post("{"), 400, "decode_payload"],
    ["invalid UTF-8", post(new Uint8Array([34, 0xff, 34])), 400, "decode_payload"],
    ["no body", post(""), 400, "missing_payload"],
    ["an array", post([]), 400, "invalid_field_type"],
    ["deep nesting", post(`{"title":"a","extra":${"[".repeat(200)}${"]".repeat(200)}}`), 400, "decode_payload"],
    ["a large body", post({ title: "a".repeat(2000) }), 413, "request_too_large"],
    ["a body that inflates", post(gzipSync(" ".repeat(1e6)), { "content-encoding": "gzip" }), 413, "request_too_large"],
    ["bad gzip", post("{}", { "content-encoding": "gzip" }), 400, "decode_payload"],
    ["another encoding", post("{}", { "content-encoding": "compress" }), 415, "unsupported_media_type"],
    ["another media type", post("{}", { "content-type": "text/plain" }), 415, "unsupported_media_type"],
  ])("refuses %s", async (_, init, status, error) => {
    const response = await host.call("/notes", init);
    expect([response.status, response.headers.get("goa-error"), (await response.json()).name]).toEqual([
      status,
      error,
      error,
    ]);
  });

  test.each([
    ["a BOM", post('\ufeff{"title":"a"}')],
    ["a +json type", post({ title: "a" }, { "content-type": "Application/Vnd.Note+JSON; charset=UTF-8" })],
    ["no type", { method: "POST", body: new TextEncoder().encode('{"title":"a"}') }],
    ["gzip", post(gzipSync('{"title":"a"}'), { "content-encoding": "gzip" })],
    ["chunks", { ...post(""), body: new Blob(['{"title"', ':"a"}']).stream(), duplex: "half" }],
  ])("takes %s", async (_, init) => {
    expect(await answer("/notes", init)).toEqual({ status: 201, body: { title: "a", stars: 1 } });
  });

  test("sends views, designed errors, and each cookie on its own line", async () => {
    const tiny = await host.call("/notes/tiny");
    expect([tiny.headers.get("goa-view"), await tiny.json()]).toEqual(["tiny", { id: "tiny" }]);
    expect(await answer("/notes/none")).toMatchObject({ status: 404, body: { name: "missing", meta: { id: "none" } } });
    const busy = await host.call("/notes/busy");
    expect([busy.status, busy.headers.get("retry-after"), await busy.json()]).toEqual([429, "7", { queue: 3 }]);
    const login = await host.call("/login", { method: "POST" });
    expect(login.headers.has("x-note")).toBe(false);
    expect(login.headers.getSetCookie()).toEqual([
      "session=a%20b%3B; Max-Age=60; Path=/; HttpOnly; SameSite=Lax",
      "theme=dark; Path=/; HttpOnly; SameSite=Lax",
    ]);
  });

  test("answers HEAD, OPTIONS and a wrong verb", async () => {
    const head = await host.call("/add/50/50", { method: "HEAD" });
    expect([head.status, head.headers.get("content-length"), await head.text()]).toEqual([200, "3", ""]);
    for (const [method, status] of [
      ["OPTIONS", 204],
      ["PUT", 405],
    ]) {
      const response = await host.call("/add/1/2", { method });
      expect([response.status, response.headers.get("allow")]).toEqual([status, "GET, HEAD, OPTIONS"]);
    }
  });

  test.each([new Error("secret"), null, "secret"])(
    "hides a thrown %s, and logs it under the same id",
    async (thrown) => {
      act = () => Promise.reject(thrown);
      const { status, body } = await answer("/act");
      expect([status, body.name, JSON.stringify(body).includes("secret")]).toEqual([500, "fault", false]);
      expect(log.entries.at(-1)).toMatchObject({
        level: "error",
        fields: { id: body.id, service: "notes", method: "act" },
      });
    },
  );

  test("keeps a well-formed request id", async () => {
    const idFor = async (id) =>
      (await host.call("/add/1/2", { headers: { "x-request-id": id } })).headers.get("x-request-id");
    expect(await idFor("abc-1.2")).toBe("abc-1.2");
    expect(await idFor("a b")).toMatch(/^[\w-]{12}$/);
  });

  test("answers 504 at the deadline, and fires the signal", async () => {
    const aborted = gate();
    act = (ctx) => {
      ctx.abortAfter(1);
      ctx.signal.addEventListener("abort", () => aborted.open(ctx.signal.reason.name));
      return aborted.opened.then(() => Promise.reject(new Error("late")));
    };
    expect(await answer("/act")).toMatchObject({ status: 504, body: { name: "timeout", timeout: true } });
    expect(await aborted.opened).toBe("TimeoutError");
  });

  test("fires the signal when the caller leaves", async () => {
    const caller = new AbortController();
    const aborted = gate();
    act = (ctx) => {
      ctx.signal.addEventListener("abort", () => aborted.open(ctx.signal.reason.name));
      caller.abort();
      return aborted.opened;
    };
    await expect(host.call("/act", { signal: caller.signal })).rejects.toMatchObject({ name: "AbortError" });
    expect(await aborted.opened).toBe("AbortError");
  });

  test("turns a header that cannot be sent into a 500", async () => {
    server.mount("/split", () => ({ status: 200, headers: { "x-a": "1\r\nx-b: 2" }, body: "" }));
    const response = await host.call("/split");
    expect([response.status, response.headers.has("x-b"), (await response.json()).name]).toEqual([500, false, "fault"]);
  });

  test("answers 404 for a path that is not its own, or leaves it to a host that has routes", async () => {
    const response = await host.call("/add/1/2/");
    const words = { express: "Cannot GET /add/1/2/", fastify: "Route GET:/add/1/2/ not found" };
    expect(response.status).toBe(404);
    expect(await response.text()).toContain(words[name] ?? '"name":"route_not_found"');
  });
});

describe("inside a host's own middleware", () => {
  const User = contextKey("user");
  const { server } = labServer({ act: (ctx) => ctx.require(User) });

  test("Express: a parsed body, seeded values, its headers, a prefix, and its own routes", async () => {
    const app = express().use(express.json(), (req, res, next) => {
      req.user = "reader";
      res.cookie("host", "1");
      next();
    });
    app.use("/api", toNodeHandler(server, { seed: (ctx, req) => ctx.set(User, req.user) }));
    const host = await listening(app.get("/api/own", (_req, res) => res.json("express")));
    expect(await (await host.call("/api/notes", post({ title: "a" }))).json()).toEqual({ title: "a", stars: 1 });
    expect((await host.call("/api/notes", post({ title: "" }))).status).toBe(400);
    expect(await (await host.call("/api/act")).json()).toBe("reader");
    expect(await (await host.call("/api/own")).json()).toBe("express");
    expect((await host.call("/api/login", { method: "POST" })).headers.getSetCookie()).toHaveLength(3);
    host.close();
  });

  test("Express: a parsed body is held to limits.objects", async () => {
    const small = labServer({}, { limits: { objects: 10 } }).server;
    const host = await listening(express().use(express.json(), toNodeHandler(small)));
    const status = async (count) =>
      (await host.call("/notes", post({ title: "a", more: Array(count).fill({}) }))).status;
    expect([await status(8), await status(9)]).toEqual([201, 413]);
    host.close();
  });

  test("Express: middleware that wraps `end` gets the whole text, in its own request's async context", async () => {
    const storage = new AsyncLocalStorage();
    const seen = [];
    const app = express().use((req, res, next) => {
      const end = res.end.bind(res);
      res.end = (text) => {
        seen.push([storage.getStore(), text]);
        end(text);
      };
      storage.run(req.url, next);
    });
    const host = await listening(app.use(toNodeHandler(server)));
    await Promise.all(["/add/1/1", "/add/2/2"].map(async (path) => (await host.call(path)).text()));
    expect(seen.toSorted()).toEqual([
      ["/add/1/1", "2"],
      ["/add/2/2", "4"],
    ]);
    host.close();
  });

  test("Fastify: a parsed body, and its own routes", async () => {
    const app = Fastify({ forceCloseConnections: true }).get("/own", () => "fastify");
    const handle = toNodeHandler(server);
    app.all("/*", (request, reply) => {
      reply.hijack();
      handle(Object.assign(request.raw, { body: request.body }), reply.raw);
    });
    const url = await app.listen({ port: 0, host: "127.0.0.1" });
    expect(await (await fetch(`${url}/notes`, post({ title: "a" }))).json()).toEqual({ title: "a", stars: 1 });
    expect(await (await fetch(`${url}/own`)).text()).toBe("fastify");
    await app.close();
  });

  test("closing the handler fails readiness", async () => {
    const handle = toNodeHandler(labServer().server.mount("/ready", readiness()));
    const host = await listening(express().use(handle));
    expect((await host.call("/ready")).status).toBe(200);
    handle.close();
    expect((await host.call("/ready")).status).toBe(503);
    host.close();
  });

  test("fetch: seeded values", async () => {
    const response = await server.fetch(new Request("http://localhost/act"), {
      seed: (ctx) => ctx.set(User, "worker"),
    });
    expect(await response.json()).toBe("worker");
  });
});

import { once } from "node:events";
import express from "express";
import Fastify from "fastify";
import { contextKey } from "goats";
import { toNodeHandler } from "goats/node";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { rawSocket } from "../../support/lab.js";
import { built, feedServer, silence } from "./feeds.js";

const User = contextKey("user");

// Each lets in only callers who say who they are, and calls `onClose` as an access log would.
const hosts = {
  async express(handler, onClose) {
    const app = express().use((req, res, next) => {
      res.on("close", () => onClose(res.statusCode));
      req.user = req.get("x-user");
      if (req.user) next();
      else res.sendStatus(403);
    });
    const http = app.use("/api", handler).listen(0, "127.0.0.1").on("upgrade", handler.upgrade);
    http.keepAliveTimeout = 600_000;
    await once(http, "listening");
    const close = () => {
      handler.close();
      return new Promise((resolve) => http.close(resolve));
    };
    return { url: `http://127.0.0.1:${http.address().port}/api`, close };
  },
  async fastify(handler, onClose) {
    const app = Fastify();
    app.addHook("onRequest", (request, reply, done) => {
      reply.raw.on("close", () => onClose(reply.raw.statusCode));
      request.raw.user = request.headers["x-user"];
      if (request.raw.user) handler(request.raw, reply.raw, done);
      else reply.code(403).send();
    });
    app.addHook("preClose", async () => handler.close());
    app.server.on("upgrade", handler.upgrade);
    return { url: await app.listen({ port: 0, host: "127.0.0.1" }), close: () => app.close() };
  },
};

describe.each(Object.entries(hosts))("inside %s", (_, listen) => {
  async function start(methods) {
    const closed = [];
    const handler = toNodeHandler(feedServer(methods).server, { seed: (ctx, req) => ctx.set(User, req.user) });
    const { url, close } = await listen(handler, (status) => closed.push(status));
    onTestFinished(close);
    const ask = (path, headers) => {
      const raw = rawSocket(url);
      raw.socket.write(`GET ${new URL(url + path).pathname} HTTP/1.1\r\nhost: localhost\r\n${headers}\r\n`);
      return raw;
    };
    return { close, closed, ask, client: built.createClient({ url, headers: { "x-user": "reader" } }).feeds };
  }

  test("a WebSocket opens behind the host's middleware, which sees it close", async () => {
    const { client, closed } = await start({ up: (_messages, ctx) => ({ sum: ctx.require(User).length }) });
    expect(await client.up([])).toEqual({ sum: 6 });
    await vi.waitFor(() => expect(closed).toEqual([101]));
  });

  test.each(["/up", "/events"])("an Upgrade header does not get %s past the host's guard", async (path) => {
    const offer = "connection: upgrade\r\nupgrade: websocket\r\nsec-websocket-version: 13\r\n";
    const { ask } = await start();
    expect(await ask(path, `${offer}sec-websocket-key: ${"a".repeat(22)}==\r\n`).closed).toMatch(/^HTTP\/1.1 403/);
  });

  test("shutdown ends both kinds of stream, and their connections", async () => {
    const opened = vi.fn();
    const { ask, client, close } = await start({
      async *events() {
        yield { n: 1 };
        yield* silence();
      },
      up: () => new Promise(opened),
    });
    const events = ask("/events", "x-user: reader\r\n");
    const failure = client.up(silence()).catch((error) => error.message);
    await events.until(/data:/);
    await vi.waitFor(() => expect(opened).toHaveBeenCalled());
    await close();
    expect(await failure).toContain("shutting down");
    expect(await events.closed).toMatch(/\r\n0\r\n\r\n$/);
  });
});

import type { IncomingMessage, ServerResponse } from "node:http";
import type { Duplex } from "node:stream";
import type { Context } from "../context.js";
import { coreOf } from "../http/core.js";
import { errorResponse } from "../http/encode/error-response.js";
import type { RequestContext } from "../http/request-context.js";
import type { Server } from "../http/server.js";
import { Lifecycle } from "../http/source.js";
import { respond, send, type HeadWriter } from "./send.js";
import { NodeSource } from "./source.js";
import { answerUpgrade, upgradeSource } from "./websocket/upgrade.js";

export interface NodeHandlerOptions<Req extends IncomingMessage = IncomingMessage> {
  /** Runs before any middleware, to put the host's values, such as `req.user`, into the context. */
  readonly seed?: (ctx: Context, req: Req) => void;
}

export interface NodeHandler<Req extends IncomingMessage = IncomingMessage> {
  /** With `next`, a path that is not the server's own goes on to it. A body parsed into `req.body` is taken. */
  (req: Req, res: ServerResponse, next?: () => void): void;
  /** For the host's `upgrade` event, which WebSocket methods need. With `next`, other paths go on to it. */
  readonly upgrade: (req: IncomingMessage, socket: Duplex, head: Buffer, next?: () => void) => void;
  /** Fails readiness and ends open streams, so that the host's own `close` can finish. */
  close(): void;
}

/** Keeps the headers that the host's middleware has set. */
const addToHead: HeadWriter = (res, { status, headers }, length) => {
  const earlier = res.getHeaders();
  try {
    for (const [name, value] of Object.entries(headers)) {
      if (name === "set-cookie" || name === "vary") res.appendHeader(name, value);
      else res.setHeader(name, value);
    }
    if (length !== undefined) res.setHeader("content-length", length);
    res.writeHead(status);
  } catch (error) {
    for (const name of res.getHeaderNames()) if (!(name in earlier)) res.removeHeader(name);
    throw error;
  }
};

/** Makes a server a handler for Express, Fastify or a bare `http.Server`. */
export function toNodeHandler<Req extends IncomingMessage = IncomingMessage>(
  server: Server,
  options: NodeHandlerOptions<Req> = {},
): NodeHandler<Req> {
  const core = coreOf(server);
  const lifecycle = new Lifecycle();

  const isSeeded = (source: NodeSource, ctx: RequestContext): boolean => {
    try {
      options.seed?.(ctx, source.req as Req);
      return true;
    } catch (error) {
      send(errorResponse(error, ctx), source, ctx, addToHead);
      return false;
    }
  };

  const handle = (req: Req, res: ServerResponse, next?: () => void): void => {
    const source = new NodeSource(req, res, lifecycle);
    const ctx = core.open(source, req.method ?? "GET", req.url ?? "/");
    if (next && ctx.request.route === undefined) {
      next();
      return;
    }
    // Express 4 sets an empty `body` also where it has read nothing.
    if (req.readableEnded && source.hasBody) source.parsedBody = (req as { body?: unknown }).body;
    if (isSeeded(source, ctx)) respond(core, source, ctx, addToHead);
  };

  const upgrade: NodeHandler["upgrade"] = (req, socket, head, next) => {
    const path = req.url?.split("?")[0] ?? "/";
    if (next && core.router.find(req.method ?? "GET", path, []).pattern === undefined) {
      next();
      return;
    }
    const source = upgradeSource(req, socket, head, lifecycle);
    if (!source) return;
    const ctx = core.open(source, "GET", req.url ?? "/");
    if (isSeeded(source, ctx)) answerUpgrade(core, source, ctx, addToHead);
  };
  return Object.assign(handle, { upgrade, close: () => lifecycle.close() });
}

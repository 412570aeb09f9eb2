import type { IncomingMessage, ServerResponse } from "node:http";
import type { Http2ServerRequest, Http2ServerResponse } from "node:http2";
import type { Duplex } from "node:stream";
import type { Context } from "../context.js";
import { coreOf } from "../http/core.js";
import { errorResponse } from "../http/encode/error-response.js";
import type { RequestContext } from "../http/request-context.js";
import type { Server } from "../http/server.js";
import { refuseUnknown } from "../options.js";
import { Lifecycle } from "../endpoint/lifecycle.js";
import { respond, send, type Writer } from "./send.js";
import { NodeSource } from "./source.js";
import { answerUpgrade, isUpgrade, serverOf, upgradeResponse, UpgradeSource } from "./websocket/upgrade.js";

export interface NodeHandlerOptions<Req extends IncomingMessage = IncomingMessage> {
  /** Runs before any middleware, to put the host's values, such as `req.user`, into the context. */
  readonly seed?: (ctx: Context, req: Req) => void;
}

/** A request listener and Express middleware, made by `toNodeHandler`. */
export interface NodeHandler<Req extends IncomingMessage = IncomingMessage> {
  /** With `next`, a path that is not the server's own goes on to it. A body parsed into `req.body` is taken. */
  (req: Req, res: ServerResponse, next?: () => void): void;
  /**
   * For the host's `upgrade` event, which WebSocket methods need. It sends the request through the host's middleware
   * and routes, as any other. With `next`, a whole path that is not the server's own goes on to that instead.
   */
  readonly upgrade: (req: IncomingMessage, socket: Duplex, head: Buffer, next?: () => void) => void;
  /** Fails readiness and ends open streams, so that the host's own `close` can finish. */
  close(): void;
}

/** For a server of `node:http2`. A `NodeHandler` that is written by hand need not be one. */
type Http2Handler = (req: Http2ServerRequest, res: Http2ServerResponse) => void;

/** Keeps the headers that the host's middleware has set. */
const addToHead: Writer["head"] = (res, { status, headers }, length) => {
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

// A host's middleware wraps `end`: a session store holds the answer back there, and a logger reads its own request's
// AsyncLocalStorage. So the text goes to `end` itself, and at once.
const writer: Writer = { head: addToHead, endWithText: (res, text) => void res.end(text) };

/** Makes a server a handler for Express, Fastify or a bare server of `node:http` or `node:http2`. */
export function toNodeHandler<Req extends IncomingMessage = IncomingMessage>(
  server: Server,
  options: NodeHandlerOptions<Req> = {},
): Http2Handler & NodeHandler<Req> {
  refuseUnknown("toNodeHandler", options, ["seed"]);
  const core = coreOf(server);
  const lifecycle = new Lifecycle();

  const isSeeded = (source: NodeSource, ctx: RequestContext): boolean => {
    try {
      options.seed?.(ctx, source.req as Req);
      return true;
    } catch (error) {
      send(errorResponse(error, ctx), source, ctx, writer);
      return false;
    }
  };

  const handle = (req: Req, res: ServerResponse, next?: () => void): void => {
    const source = new (isUpgrade(req) ? UpgradeSource : NodeSource)(req, res, lifecycle);
    const ctx = core.open(source, req.method ?? "GET", req.url ?? "/");
    if (next && ctx.request.route === undefined) {
      next();
      return;
    }
    // Express 4 sets an empty `body` also where it has read nothing.
    if (req.readableEnded && source.hasBody) source.parsedBody = (req as { body?: unknown }).body;
    if (!isSeeded(source, ctx)) return;
    if (source instanceof UpgradeSource) answerUpgrade(core, source, ctx, writer);
    else respond(core, source, ctx, writer);
  };

  const upgrade: NodeHandler["upgrade"] = (req, socket, head, next) => {
    const path = req.url?.split("?")[0] ?? "/";
    if (next && core.router.find(req.method ?? "GET", path, []).pattern === undefined) {
      next();
      return;
    }
    const res = upgradeResponse(req, socket, head);
    if (!res) return;
    // The host's middleware waits for the response to close, which one that has given up its socket never would.
    socket.once("close", () => res.statusCode === 101 && res.emit("close"));
    // Answered here, any GET with an `Upgrade` header would get past the host's guards.
    if (!serverOf(socket)?.emit("request", req, res)) handle(req as Req, res);
  };
  return Object.assign(handle as Http2Handler & NodeHandler<Req>, { upgrade, close: () => lifecycle.close() });
}

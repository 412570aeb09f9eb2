import { ServerResponse, type IncomingMessage, type Server } from "node:http";
import type { Socket } from "node:net";
import type { Duplex } from "node:stream";
import { ServiceError } from "../../errors/service-error.js";
import type { ServerCore } from "../../http/core.js";
import { errorResponse } from "../../http/encode/error-response.js";
import type { RequestContext } from "../../http/request-context.js";
import type { Limits } from "../../http/settings.js";
import type { Connection } from "../../http/source.js";
import type { HttpResponse } from "../../http/types.js";
import { send, type Writer } from "../send.js";
import { announcesBody, NodeSource } from "../source.js";
import { closeLater } from "../unread-body.js";

/** A request for a WebSocket. Until the answer is a 101, it is answered as any other. */
export class UpgradeSource extends NodeSource {
  wanted: { readonly limits: Limits; readonly open: (connection: Connection) => void } | undefined;

  upgrade(limits: Limits): Promise<Connection | undefined> {
    const isValid = /^[+/\dA-Za-z]{22}==$/.test(this.header("sec-websocket-key") ?? "");
    if (!isValid || this.header("sec-websocket-version") !== "13") {
      const message = "a WebSocket opens with a Sec-WebSocket-Key, and Sec-WebSocket-Version: 13";
      throw new ServiceError("decode_payload", message, { headers: { "sec-websocket-version": "13" } });
    }
    return new Promise((open) => {
      this.wanted = { limits, open };
      // Any other answer closes the connection.
      if (this.req.socket.destroyed) open(undefined);
      else this.req.socket.once("close", () => open(undefined));
    });
  }
}

export const serverOf = (socket: Duplex): Server | undefined => (socket as { server?: Server }).server;

const tooManyHeaders = "HTTP/1.1 431 Request Header Fields Too Large\r\nconnection: close\r\ncontent-length: 0\r\n\r\n";

/** Node has let go of the connection. It takes it again as a new one, with the request less its offer. */
function ignoreOffer(req: IncomingMessage, socket: Socket, head: Buffer): void {
  const { rawHeaders } = req;
  // Node drops the headers past its count. Without its `Content-Length`, a body would be read as the next request.
  const mostHeaders = serverOf(socket)?.maxHeadersCount ?? 1000;
  if (mostHeaders > 0 && rawHeaders.length >= mostHeaders * 2) {
    socket.on("error", () => socket.destroy()).write(tooManyHeaders);
    closeLater(socket);
    return;
  }
  const lines = rawHeaders.flatMap((name, at) =>
    at % 2 === 0 && name.toLowerCase() !== "upgrade" ? [`${name}:${rawHeaders[at + 1] ?? ""}\r\n`] : [],
  );
  const text = `${req.method ?? ""} ${req.url ?? ""} HTTP/${req.httpVersion}\r\n${lines.join("")}\r\n`;
  socket.unshift(Buffer.concat([Buffer.from(text, "latin1"), head]));
  serverOf(socket)?.emit("encrypted" in socket ? "secureConnection" : "connection", socket);
}

/** From version 26 on, Node reads the body of a request that offers an upgrade, and it cannot be put back. */
const readsOfferedBodies = parseInt(process.versions.node) >= 26;

/** Whether Node has let go of this request's connection, for a WebSocket. */
export function isUpgrade(req: IncomingMessage): boolean {
  if ((req as { upgrade?: unknown }).upgrade !== true) return false;
  return req.method === "GET" && req.headers.upgrade?.toLowerCase() === "websocket" && !announcesBody(req);
}

/** The response to a request for a WebSocket. Any other offer, such as `h2c`, goes on as an ordinary request. */
export function upgradeResponse(req: IncomingMessage, duplex: Duplex, head: Buffer): ServerResponse | undefined {
  const { socket } = req;
  const earlier = (socket as { _httpMessage?: ServerResponse | null })._httpMessage;
  // Another listener has taken it to the host's routes.
  if (earlier?.req === req) return undefined;
  const isBodyRead = readsOfferedBodies && announcesBody(req);
  if (!earlier && !isUpgrade(req) && !isBodyRead) {
    ignoreOffer(req, socket, head);
    return undefined;
  }
  duplex.on("error", () => socket.destroy());
  // An answer to a pipelined request may still be on its way, and two cannot share the socket.
  if (earlier) return void socket.destroy();

  const res = new ServerResponse(req);
  if (isBodyRead) {
    socket.once("close", () => req.destroy(req.complete ? undefined : new Error("aborted")));
    if (/^100-continue$/i.test(req.headers.expect ?? "")) socket.write("HTTP/1.1 100 Continue\r\n\r\n");
  }
  // Frames that come early wait in the socket.
  else if (head.length > 0) socket.unshift(head);
  socket.on("end", () => res.socket?.destroy()).on("drain", () => res.emit("drain"));
  res.shouldKeepAlive = false;
  res.assignSocket(socket);
  res.on("finish", () => socket.destroySoon());
  return res;
}

async function answer(core: ServerCore, source: UpgradeSource, ctx: RequestContext): Promise<HttpResponse | undefined> {
  const response = await core.respond(ctx);
  const { wanted, req, res } = source;
  if (response.status !== 101 || !wanted) return response;
  const { accept } = await import("./connection.js");
  if (!source.isGone) accept(req, res, response.headers, wanted.limits, wanted.open);
  return undefined;
}

export function answerUpgrade(core: ServerCore, source: UpgradeSource, ctx: RequestContext, writer: Writer): void {
  void answer(core, source, ctx)
    .catch((error: unknown) => errorResponse(error, ctx))
    .then((response) => response && send(response, source, ctx, writer));
}

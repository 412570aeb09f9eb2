import type { Duplex } from "node:stream";
import { BodyDeadline } from "../http/body-deadline.js";
import type { HttpResponse } from "../http/types.js";
import { http2Of, keepFromNode, type NodeSource } from "./source.js";

const mostDiscarded = 2 ** 20;
/** Closing a socket with unread data resets it, and the caller could lose the answer. This is its time to read. */
const lingerMs = 2000;

export function closeLater(socket: Duplex): void {
  socket.end();
  const timer = setTimeout(() => socket.destroy(), lingerMs).unref();
  socket.once("close", () => clearTimeout(timer));
}

/** Once a request is answered, Node 20 no longer tells its reader that the connection has closed. */
function abort({ req }: NodeSource): void {
  if (!req.readableEnded) req.destroy(new Error("aborted"));
}

function linger(source: NodeSource): void {
  const { req } = source;
  let discarded = 0;
  req.removeAllListeners("data");
  req.on("data", (chunk: Buffer) => {
    source.isDiscarded = true;
    if ((discarded += chunk.length) > mostDiscarded) req.pause();
  });
  req.resume();
  closeLater(req.socket);
}

/**
 * Deals with a body that has not all arrived when its answer is ready. A small one is discarded, and the connection
 * kept.
 */
export function leaveUnread(source: NodeSource, { status, body }: HttpResponse, timeMs: number): void {
  const { req, res } = source;
  const stream = http2Of(req)?.stream;
  if (stream) {
    // The connection is shared. Only the stream is closed, and until then its window holds the sender back.
    stream.once("finish", () => {
      const timer = setTimeout(() => stream.destroy(), lingerMs).unref();
      stream.once("close", () => clearTimeout(timer));
    });
    return;
  }
  const isSmall = Number(req.headers["content-length"]) <= mostDiscarded;
  // What makes a streamed response may not have begun to read yet.
  const isWanted = source.isStreaming || body instanceof ReadableStream;
  if (isSmall && !isWanted && !source.expectsContinue && status !== 408) {
    const deadline = new BodyDeadline(timeMs, () => {
      if (!req.complete) req.socket.destroy();
    });
    const forget = (): void => {
      deadline.clear();
      req.socket.off("close", forget);
      abort(source);
    };
    req.on("data", () => (source.isDiscarded ||= req.listenerCount("data") === 1));
    req.socket.on("close", forget);
    req.on("end", forget).resume();
    return;
  }
  // Node would discard all of a body that nobody has begun to read, and close at once after the last response.
  req.read(0);
  keepFromNode(req);
  req.socket.once("close", () => abort(source));
  req.socket.destroySoon = () => (req.complete && req.readableLength === 0 ? closeLater(req.socket) : linger(source));
  res.shouldKeepAlive = false;
}

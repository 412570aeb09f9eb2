import type { Duplex } from "node:stream";
import { BodyDeadline } from "../http/body-deadline.js";
import { http2Of, keepFromNode, type NodeSource } from "./source.js";

const mostDiscarded = 2 ** 20;
/** Closing a socket with unread data resets it, and the caller could lose the answer. This is its time to read. */
const lingerMs = 2000;

export function closeLater(socket: Duplex): void {
  socket.end();
  const timer = setTimeout(() => socket.destroy(), lingerMs).unref();
  socket.once("close", () => clearTimeout(timer));
}

function linger({ req }: NodeSource): void {
  let discarded = 0;
  req.removeAllListeners("data");
  req.on("data", (chunk: Buffer) => {
    if ((discarded += chunk.length) > mostDiscarded) req.pause();
  });
  req.resume();
  closeLater(req.socket);
}

/**
 * Deals with a body that has not all arrived when its answer is ready. A small one is discarded, and the connection
 * kept.
 */
export function leaveUnread(source: NodeSource, status: number, timeMs: number): void {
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
  if (isSmall && !source.isStreaming && !source.expectsContinue && status !== 408) {
    const deadline = new BodyDeadline(timeMs, () => {
      if (!req.complete) req.socket.destroy();
    });
    const forget = (): void => {
      deadline.clear();
      req.socket.off("close", forget);
    };
    req.socket.on("close", forget);
    req.on("end", forget).resume();
    return;
  }
  // Node would discard all of a body that nobody has begun to read, and close at once after the last response.
  req.read(0);
  keepFromNode(req);
  req.socket.destroySoon = () => (req.complete && req.readableLength === 0 ? closeLater(req.socket) : linger(source));
  res.shouldKeepAlive = false;
}

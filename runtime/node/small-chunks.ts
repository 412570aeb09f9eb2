import type { IncomingMessage } from "node:http";
import { blockBytes, Chunks } from "../http/chunks.js";

/** A chunk, or a whole body, under this size is small. */
export const smallBytes = 1024;

/**
 * Joins a request's small chunks before Node buffers them. It counts only their bytes, so an unread body in chunks of
 * one byte would hold 20 MB. A reader that waits still gets each byte within a turn of the event loop.
 */
export function joinSmallChunks(req: IncomingMessage): void {
  const push = req.push.bind(req);
  let held: Chunks | undefined;
  const flush = (): boolean => {
    const bytes = held?.join();
    held = undefined;
    return !bytes || push(bytes);
  };
  req.on("resume", flush);
  req.push = (chunk: Buffer | null): boolean => {
    if (chunk === null || (chunk.length >= smallBytes && !held)) {
      flush();
      return push(chunk);
    }
    if (!held && req.readableFlowing) setImmediate(() => req.readableFlowing && flush());
    (held ??= new Chunks()).add(chunk);
    return held.size < blockBytes || flush();
  };
}

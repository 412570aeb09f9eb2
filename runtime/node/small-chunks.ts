import type { IncomingMessage } from "node:http";
import { blockBytes, Chunks } from "../http/chunks.js";
import type { ChunkCount } from "../wire/chunk-count.js";

/** A chunk, or a whole body, under this size is small. */
export const smallBytes = 1024;

type Push = (chunk: Uint8Array | null) => boolean;

/**
 * Has the parser give a body's chunks to `take`, and gives the way on to the stream. V8 puts a function that is
 * assigned where it is written in the old generation, and it would keep each request alive there.
 */
export function interceptPush(req: IncomingMessage, take: Push): Push {
  const push = req.push.bind(req);
  req.push = take;
  return push;
}

/**
 * Joins a request's small chunks before Node buffers them. It counts only their bytes, so an unread body in chunks of
 * one byte would hold 20 MB. A reader that waits still gets each byte within a turn of the event loop.
 */
export function joinSmallChunks(req: IncomingMessage, count: ChunkCount | undefined): void {
  let held: Chunks | undefined;
  const flush = (): boolean => {
    const bytes = held?.join();
    held = undefined;
    return !bytes || push(bytes);
  };
  req.on("resume", flush);
  const push = interceptPush(req, (chunk) => {
    if (chunk && count?.admits(chunk) === false) return false;
    if (chunk === null || (chunk.length >= smallBytes && !held)) {
      flush();
      return push(chunk);
    }
    if (!held && req.readableFlowing) setImmediate(() => req.readableFlowing && flush());
    (held ??= new Chunks()).add(chunk);
    return held.size < blockBytes || flush();
  });
}

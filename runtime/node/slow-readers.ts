import type { Socket } from "node:net";
import type { NodeSource } from "./source.js";

interface Handle {
  readonly bytesWritten?: number;
  readonly writeQueueSize?: number;
  /** Under TLS, the connection itself. */
  readonly _parent?: Handle;
}

/** How much the system has taken. No public member moves during one large write. NaN where the host does not say. */
function bytesTaken(socket: Socket): number {
  const own = (socket as { _handle?: Handle | null })._handle;
  const { bytesWritten = NaN, writeQueueSize = NaN } = own?._parent ?? own ?? {};
  return bytesWritten - writeQueueSize;
}

/** Closes the connection of an ended response, if its reader takes nothing of what is left for `stallMs`. */
export function dropIfStalled({ req, res }: NodeSource, stallMs: number): void {
  const { socket, httpVersionMajor } = req;
  if (httpVersionMajor === 2) {
    // The time-out of an HTTP/2 stream knows of a write's progress.
    res.setTimeout(stallMs, () => res.destroy(new Error("The reader takes nothing.")));
    return;
  }
  // On Node 26, `writableFinished` is false for a moment even where all is sent.
  if (res.writableEnded && res.writableLength === 0) return;
  let taken = bytesTaken(socket);
  if (Number.isNaN(taken)) return;
  let movedAt = performance.now();
  const check = (): void => {
    const before = taken;
    taken = bytesTaken(socket);
    // A pipelined response does not close with its connection.
    if (socket.destroyed) clearInterval(timer);
    else if (taken !== before || socket.writableLength === 0) movedAt = performance.now();
    else if (performance.now() - movedAt >= stallMs) socket.destroy();
  };
  const timer = setInterval(check, Math.min(stallMs / 4, 1000)).unref();
  res.once("close", () => clearInterval(timer));
}

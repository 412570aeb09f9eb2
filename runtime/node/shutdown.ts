import type { Server as HttpServer } from "node:http";
import type { Socket } from "node:net";
import { setTimeout as delay } from "node:timers/promises";
import type { Lifecycle } from "../endpoint/lifecycle.js";

/** How often to look for connections that have become idle, and for methods that have finished. */
const sweepMs = 50;

/** Gives the function that closes a server gracefully. */
export function gracefulClose(
  server: HttpServer,
  sockets: ReadonlySet<Socket>,
  lifecycle: Lifecycle,
  drainDelayMs: number,
  shutdownMs: number,
): () => Promise<void> {
  // Node counts a connection as idle once its response has been ended, and would cut what is not sent yet. The
  // method is replaced because `close` calls it too.
  const closeAnswered = server.closeIdleConnections.bind(server);
  server.closeIdleConnections = () => {
    // Only Node knows which are idle, so those that are still sending are shielded from it for the moment.
    const sending = [...sockets].filter((socket) => socket.writableLength > 0);
    for (const socket of sending) socket.destroy = () => socket;
    closeAnswered();
    for (const socket of sending) Reflect.deleteProperty(socket, "destroy");
  };

  const closeIdle = (): void => {
    server.closeIdleConnections();
    // Node does not count a connection as idle until it has carried a request.
    for (const socket of sockets) if (socket.bytesRead === 0) socket.destroy();
  };

  const close = async (): Promise<void> => {
    lifecycle.draining = true;
    if (drainDelayMs > 0) await delay(drainDelayMs);
    const sweeper = setInterval(closeIdle, sweepMs);
    const endsAt = performance.now() + shutdownMs;
    const deadline = setTimeout(() => sockets.forEach((socket) => socket.destroy()), shutdownMs);
    const closed = new Promise((resolve) => server.close(resolve));
    lifecycle.close();
    await closed;
    clearInterval(sweeper);
    clearTimeout(deadline);
    // A method runs on after its caller has left or has had a 504, and may still need the database.
    while (lifecycle.running > 0 && performance.now() < endsAt) await delay(Math.min(sweepMs, shutdownMs));
    lifecycle.giveUp();
  };

  let closing: Promise<void> | undefined;
  return () => (closing ??= close());
}

import type { Server as HttpServer, ServerResponse } from "node:http";
import type { Socket } from "node:net";

/** A server's open connections. Call it before the server listens. */
export function openSockets(server: HttpServer): ReadonlySet<Socket> {
  const sockets = new Set<Socket>();
  const track = (socket: Socket): void => {
    // One that asked for another protocol comes back a second time.
    if (sockets.has(socket)) return;
    sockets.add(socket);
    socket.once("close", () => sockets.delete(socket));
  };
  // Under TLS only the inner socket tells a request's bytes from the handshake's.
  server.on("connection", track).on("secureConnection", track);
  return sockets;
}

/** A caller that keeps to the announced time must not find its connection closing as it sends. */
const graceMs = 1000;

/** Whether the socket speaks HTTP, and has finished its last answer. */
function isBetweenRequests(socket: Socket): boolean {
  const { parser, _httpMessage: response } = socket as { parser?: unknown; _httpMessage?: unknown };
  return Boolean(parser) && !response && socket.bytesWritten > 0;
}

/** Closes idle connections. Node's `keepAliveTimeout` does too, but makes a timer for every request. */
export function closeWhenIdle(server: HttpServer, sockets: ReadonlySet<Socket>, keepAliveMs: number): void {
  const seen = new WeakMap<Socket, { readonly bytes: number; readonly at: number }>();
  const sweep = (): void => {
    const now = performance.now();
    for (const socket of sockets) {
      if (!isBetweenRequests(socket)) continue;
      const bytes = socket.bytesRead + socket.bytesWritten;
      const last = seen.get(socket);
      if (last?.bytes !== bytes) seen.set(socket, { bytes, at: now });
      else if (now - last.at >= keepAliveMs + graceMs) socket.destroy();
    }
  };
  server.once("listening", () => {
    const timer = setInterval(sweep, Math.max(keepAliveMs / 32, 100)).unref();
    server.once("close", () => clearInterval(timer));
  });
}

/** Has Node send `Keep-Alive: timeout=…`, if it keeps the connection. */
export function announceKeepAlive(res: ServerResponse, keepAliveMs: number): void {
  (res as { _keepAliveTimeout?: number })._keepAliveTimeout = keepAliveMs;
}

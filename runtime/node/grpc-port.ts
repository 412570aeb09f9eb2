// The port on which `serve` speaks gRPC. The design's own transport brings grpc-js, so no other server loads it.
import { createServer, type Server as NetServer, type Socket } from "node:net";
import type { TlsOptions } from "node:tls";
import type { Lifecycle } from "../endpoint/lifecycle.js";
import { findGrpc, type HostOptions } from "../grpc/transport.js";
import type { ServerCore } from "../http/core.js";
import { refuseUnknown } from "../options.js";

export interface GrpcOptions extends HostOptions {
  /** Default: 9090. 0 takes a free one. */
  readonly port?: number | undefined;
  /** Default: that of HTTP. */
  readonly host?: string | undefined;
  /** Default: that of HTTP. `false` for none. */
  readonly tls?: TlsOptions | false | undefined;
}

interface PortLimits {
  readonly connections: number;
  readonly headersMs: number;
  readonly shutdownMs: number;
}

export interface GrpcPort {
  /** Not listening yet. */
  readonly server: NetServer;
  readonly scheme: "grpc" | "grpcs";
  /** Resolves once the lifecycle has closed, and every connection with it. */
  readonly closed: Promise<void>;
}

/** How long a peer may keep a connection that the server has ended. An idle client may not notice for a long time. */
const lingerMs = 1000;

export async function grpcPort(
  core: ServerCore,
  lifecycle: Lifecycle,
  options: GrpcOptions,
  httpTls: TlsOptions | undefined,
  limits: PortLimits,
): Promise<GrpcPort> {
  if (typeof options !== "object") throw new TypeError("grpc takes options, such as { port: 9090 }.");
  refuseUnknown("grpc", options, ["port", "host", "tls", "reflection", "health", "channelOptions"]);
  const host = await findGrpc(core).host(core, lifecycle, options);
  const accept = (socket: Socket): void => {
    // A TLS handshake may end after the others have been told to go away.
    if (!server.listening) socket.destroy();
    else host.accept(socket.once("finish", () => setTimeout(() => socket.destroy(), lingerMs).unref()));
  };
  const { tls = httpTls } = options;
  const server: NetServer = tls
    ? (await import("node:tls")).createServer(
        { handshakeTimeout: limits.headersMs, ...tls, ALPNProtocols: ["h2"] },
        accept,
      )
    : createServer(accept);
  server.on("tlsClientError", (_error, socket: Socket) => socket.destroy());
  if (limits.connections < Infinity) server.maxConnections = limits.connections;
  const sockets = new Set<Socket>();
  server.on("connection", (socket) => sockets.add(socket.once("close", () => sockets.delete(socket))));

  const closed = new Promise<void>((resolve) => {
    lifecycle.onClose(() => {
      const deadline = setTimeout(() => sockets.forEach((socket) => socket.destroy()), limits.shutdownMs);
      server.close(() => {
        clearTimeout(deadline);
        resolve();
      });
      host.drain();
    });
  });
  return { server, scheme: tls ? "grpcs" : "grpc", closed };
}

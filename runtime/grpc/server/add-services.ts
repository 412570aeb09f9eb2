import { Lifecycle } from "../../endpoint/lifecycle.js";
import { coreOf } from "../../http/core.js";
import type { Server } from "../../http/server.js";
import { refuseUnknown } from "../../options.js";
import { asBuffer } from "../metadata.js";
import { findGrpc, type GrpcServiceOptions } from "../transport.js";
import { ServerCall } from "./call.js";
import { grpcHandlers } from "./handlers.js";
import { rawCallOf } from "./raw-call.js";

/** A `Server` of `@grpc/grpc-js`. */
interface GrpcServer {
  register(path: string, handler: never, serialize: never, deserialize: never, type: string): boolean;
}

interface AddedGrpcServices {
  /** Fails health checks and ends open streams. Call it before `tryShutdown`, which would wait for them. */
  close(): void;
}

/**
 * Adds a server's gRPC methods, health and reflection to a grpc-js server of your own.
 *
 * @example addGrpcServices(new grpc.Server(), server, { reflection: false });
 */
export function addGrpcServices(
  target: GrpcServer,
  server: Server,
  options: GrpcServiceOptions = {},
): AddedGrpcServices {
  refuseUnknown("addGrpcServices", options, ["reflection", "health"]);
  const core = coreOf(server);
  const lifecycle = new Lifecycle();
  const deserialize = (bytes: Buffer): Buffer => bytes;
  for (const [path, handler] of grpcHandlers(core, findGrpc(core).protobuf, lifecycle, options)) {
    const handle = (stream: never): void => ServerCall.accept(rawCallOf(stream), core.settings.limits, handler);
    // As `bidi`, a method gets its call before the request has been read, and can authenticate first.
    if (target.register(path, handle as never, asBuffer as never, deserialize as never, "bidi")) continue;
    const advice = path.startsWith("/grpc.") ? " Pass health: false or reflection: false to keep your own." : "";
    throw new TypeError(`The gRPC server already has ${path}.${advice}`);
  }
  return { close: () => lifecycle.close() };
}

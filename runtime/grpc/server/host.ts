// The grpc-js server behind `serve`.
import { Server, ServerCredentials, ServerInterceptingCall, type ServerInterceptor } from "@grpc/grpc-js";
import type { Lifecycle } from "../../endpoint/lifecycle.js";
import type { ServerCore } from "../../http/core.js";
import type { ProtobufApi } from "../descriptor.js";
import { asBuffer } from "../metadata.js";
import type { GrpcHost, HostOptions } from "../transport.js";
import { ServerCall } from "./call.js";
import { grpcHandlers } from "./handlers.js";
import { screenHeaders } from "./raw-call.js";

const mostCallsOnAConnection = 4096;

/** What an interceptor gives grpc-js for a call that it has taken over. */
const taken = new ServerInterceptingCall(undefined as never, { start: () => undefined });

export function createHost(
  core: ServerCore,
  protobuf: ProtobufApi,
  lifecycle: Lifecycle,
  options: HostOptions,
): GrpcHost {
  const { limits } = core.settings;
  const handlers = grpcHandlers(core, protobuf, lifecycle, options);
  // An interceptor gets the bare call. A handler would get it wrapped in a Node stream, which costs more than the pipeline.
  const takeOver: ServerInterceptor = ({ path }, raw) => {
    const handler = handlers.get(path);
    if (handler) ServerCall.accept(raw, limits, handler);
    return taken;
  };
  const server = new Server({
    "grpc.enable_channelz": 0,
    "grpc.max_receive_message_length": limits.bodyBytes,
    "grpc.max_concurrent_streams": mostCallsOnAConnection,
    "grpc.keepalive_time_ms": limits.heartbeatMs,
    "grpc.keepalive_timeout_ms": limits.stallMs,
    ...options.channelOptions,
    interceptors: [takeOver],
  });
  const unused = (): void => undefined;
  for (const path of handlers.keys()) server.register(path, unused, asBuffer, (bytes) => bytes, "bidi");
  const injector = server.createConnectionInjector(ServerCredentials.createInsecure());
  screenHeaders(server);
  return { accept: (socket) => injector.injectConnection(socket as never), drain: () => server.tryShutdown(unused) };
}

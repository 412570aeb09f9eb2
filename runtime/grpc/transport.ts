// gRPC as `createServer` sees it. This file is portable: what needs Node is loaded only when a port is opened.
import type { Lifecycle } from "../endpoint/lifecycle.js";
import type { ServerCore } from "../http/core.js";
import type { ServerTransport } from "../http/served.js";
import type { ProtobufApi } from "./descriptor.js";

export interface GrpcServiceOptions {
  /** Serves reflection, v1 and v1alpha, by which grpcurl learns the protos: of these audiences, or by default the public. */
  readonly reflection?: boolean | readonly string[] | undefined;
  /** Serves `grpc.health.v1.Health`. Default: true. */
  readonly health?: boolean | undefined;
}

export interface HostOptions extends GrpcServiceOptions {
  /** Options of grpc-js, such as `"grpc.max_connection_age_ms"`. */
  readonly channelOptions?: Readonly<Record<string, number | string>> | undefined;
}

/** Speaks gRPC on connections that another has accepted. */
export interface GrpcHost {
  /** Takes a `net.Socket`. */
  accept(socket: object): void;
  /** Tells every peer to make no more calls. A connection closes after its last one. */
  drain(): void;
}

export interface GrpcTransport extends ServerTransport {
  readonly protobuf: ProtobufApi;
  host(core: ServerCore, lifecycle: Lifecycle, options: HostOptions): Promise<GrpcHost>;
}

export function grpcTransport(protobuf: ProtobufApi): GrpcTransport {
  return {
    title: "gRPC",
    carries: ({ descriptor }) => descriptor.grpc !== undefined,
    protobuf,
    async host(core, lifecycle, options) {
      // package.json gives a bundle for any other host than Node a stand-in.
      const { createHost } = await import("#grpc-host").catch((cause: unknown) => {
        throw new Error("gRPC could not be loaded. It needs: npm install @grpc/grpc-js @bufbuild/protobuf", { cause });
      });
      return createHost(core, protobuf, lifecycle, options);
    },
  };
}

export const isGrpc = (transport: ServerTransport): transport is GrpcTransport => "protobuf" in transport;

export function findGrpc({ transports }: ServerCore): GrpcTransport {
  const transport = transports.find(isGrpc);
  if (transport) return transport;
  throw new TypeError("The design has no gRPC method. Add grpc: true to a service, and run goats gen.");
}

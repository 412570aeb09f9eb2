import { clientOf, type clientMethod } from "../client/method.js";
import type { GrpcClientOptions } from "../grpc/client/options.js";
import { grpcClientTransport } from "../grpc/client/transport.js";
import type { ProtobufApi } from "../grpc/descriptor.js";
import { methodsOf, type ServiceDescriptor } from "../wire/describe.js";
import type { Feature } from "./shared.js";

export type { GrpcClientOptions as ClientOptions };

/** The gRPC client of a service. After the codecs, it takes what `serviceClient` does. */
export function grpcClient(
  protobuf: Feature,
  service: ServiceDescriptor,
  options: GrpcClientOptions,
  shared?: Feature,
  makeOwn?: Feature,
): never {
  const methods = methodsOf(service).filter(({ grpc }) => grpc);
  const transport = grpcClientTransport(protobuf as ProtobufApi);
  return clientOf(methods, options, { transport, ...shared }, makeOwn as typeof clientMethod | undefined);
}

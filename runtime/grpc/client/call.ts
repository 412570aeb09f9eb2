import type { ClientCall } from "../../client/call.js";
import type { CallOptions } from "../../client/options.js";
import type { GrpcBinding, MethodDescriptor } from "../../endpoint/descriptor.js";
import type { GrpcClientOptions } from "./options.js";

export interface GrpcCall extends ClientCall {
  readonly descriptor: MethodDescriptor & { readonly grpc: GrpcBinding };
  readonly options: GrpcClientOptions & CallOptions;
}

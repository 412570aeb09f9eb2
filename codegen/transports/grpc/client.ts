import type { EmitOptions, GeneratedFile } from "../../emit/module.js";
import { internal } from "../../emit/symbols.js";
import { hasGrpc, type Api, type GrpcMethod } from "../../model/api.js";
import { grpcExports } from "../../model/exports.js";
import { emitClientOf, type ClientTarget } from "../../targets/client/client.js";
import { protobufSymbol } from "./codecs.js";

const target: ClientTarget<GrpcMethod> = {
  create: internal("grpc-client", "grpcClient"),
  codecs: protobufSymbol,
  ownOptions: internal("grpc-client", "ClientOptions"),
  module: "grpc",
  title: "gRPC client",
  names: grpcExports,
  serviceNames: (typeName) => ({ client: `${typeName}GrpcClient`, createClient: `create${typeName}GrpcClient` }),
  exportsServices: false,
  carries: hasGrpc,
};

/** `grpc.ts` */
export function emitGrpcClient(api: Api, options: EmitOptions): GeneratedFile[] {
  return emitClientOf(api, target, options);
}

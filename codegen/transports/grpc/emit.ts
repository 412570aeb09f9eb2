// gRPC's part of the generated code.
import type { EmitOptions, GeneratedFile } from "../../emit/module.js";
import { internal } from "../../emit/symbols.js";
import type { Transport } from "../../emit/transport.js";
import { grpcPath, hasGrpc, type Api, type GrpcMethod } from "../../model/api.js";
import { byAudience } from "../../model/audiences.js";
import { grpcExports } from "../../model/exports.js";
import { literal } from "../../print/literals.js";
import { emitClientOf, type ClientTarget } from "../../targets/client/client.js";
import { emitCodecs, protobufSymbol } from "./codecs.js";
import { emitDescriptors } from "./descriptors.js";
import { protoFiles } from "./files.js";
import { printProto } from "./proto-text.js";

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
function emitGrpcClient(api: Api, options: EmitOptions): GeneratedFile[] {
  return emitClientOf(api, target, options);
}

/** `proto/` for the public, and a whole folder such as `proto.admin/` for each other audience. */
function emitProtos(api: Api): GeneratedFile[] {
  return byAudience(api).flatMap(({ api: part, suffix }) =>
    protoFiles(api, part).map((file) => ({ path: `proto${suffix}/${file.path}`, contents: printProto(file) })),
  );
}

/** What `server.ts` imports. */
export function emitProtobuf(api: Api, options: EmitOptions): GeneratedFile[] {
  return api.protobuf ? [...emitCodecs(api, options), ...emitDescriptors(api, options)] : [];
}

export const grpc: Transport = {
  mapping: ({ grpc: own }) => ({ grpc: own && literal({ path: grpcPath(own), style: own.style }) }),
  plugin: (api, file) =>
    api.protobuf && `${file.value(internal("grpc-server", "grpc"))}(${file.value(protobufSymbol)})`,
  files: (api, options) =>
    api.protobuf ? [...emitProtos(api), ...emitProtobuf(api, options), ...emitGrpcClient(api, options)] : [],
};

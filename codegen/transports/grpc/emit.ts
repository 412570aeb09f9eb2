// gRPC's part of the generated code.
import type { GeneratedFile } from "../../emit/module.js";
import type { Transport } from "../../emit/transport.js";
import { grpcPath, type Api } from "../../model/api.js";
import { byAudience } from "../../model/audiences.js";
import { literal } from "../../print/literals.js";
import { emitCodecs } from "./codecs.js";
import { emitDescriptors } from "./descriptors.js";
import { protoFiles } from "./files.js";
import { printProto } from "./proto-text.js";

/** `proto/` for the public, and a whole folder such as `proto.admin/` for each other audience. */
function emitProtos(api: Api): GeneratedFile[] {
  return byAudience(api).flatMap(({ api: part, suffix }) =>
    protoFiles(api, part).map((file) => ({ path: `proto${suffix}/${file.path}`, contents: printProto(file) })),
  );
}

export const grpc: Transport = {
  mapping: ({ grpc: own }) => ({ grpc: own && literal({ path: grpcPath(own), style: own.style }) }),
  files: (api, options) =>
    api.protobuf ? [...emitProtos(api), ...emitCodecs(api, options), ...emitDescriptors(api, options)] : [],
};

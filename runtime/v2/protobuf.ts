// What `gen/protobuf.ts` needs, beside its writers and readers.
export type { ProtobufApi } from "../grpc/descriptor.js";
export { codec, detail, filesOf, goaViews, type EnumNumbers } from "../protobuf/codec.js";
export type { Reader } from "../protobuf/reader.js";
export type { Writer } from "../protobuf/writer.js";
export { own, type Values } from "../wire/values.js";

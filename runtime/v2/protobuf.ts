// What `gen/protobuf.ts` needs, beside its writers and readers.
import * as codecs from "../protobuf/codec.js";
import type { Read } from "../protobuf/reader.js";
import type { Write } from "../protobuf/writer.js";
import type { Feature } from "./shared.js";

export type { EnumNumbers } from "../protobuf/codec.js";
export type { Reader } from "../protobuf/reader.js";
export type { Writer } from "../protobuf/writer.js";
export { own, type Values } from "../wire/values.js";

interface MethodCodecs {
  readonly request: Feature;
  readonly response: Feature;
  /** By the error's name. */
  readonly details?: Readonly<Record<string, Feature>>;
}

export interface ProtobufApi {
  /** By each method's path. */
  readonly methods: Readonly<Record<string, MethodCodecs>>;
  readonly files: Feature;
}

export const codec: (write: Write, read: Read) => Feature = codecs.codec;
export const detail: (typeName: string, write: Write, read: Read) => Feature = codecs.detail;
export const filesOf: (descriptors: Readonly<Record<string, string[][]>>) => Feature = codecs.filesOf;
export const goaViews: (write: Write, read: Read) => Feature = codecs.goaViews;

// The protos that reflection shows, by file name and by symbol.
import { fromJson, toBinary, type JsonObject } from "@bufbuild/protobuf";
import {
  file_google_protobuf_struct,
  file_google_protobuf_timestamp,
  FileDescriptorProtoSchema,
  type DescriptorProto,
  type FileDescriptorProto,
} from "@bufbuild/protobuf/wkt";
import { standardProtos } from "./standard-protos.js";

function symbolsOfMessage({ name, field, enumType, nestedType }: DescriptorProto): string[] {
  const members = [...[...field, ...enumType].map((each) => each.name), ...nestedType.flatMap(symbolsOfMessage)];
  return [name, ...members.map((member) => `${name}.${member}`)];
}

function symbolsOf(file: FileDescriptorProto): string[] {
  const names = [
    ...file.messageType.flatMap(symbolsOfMessage),
    ...file.enumType.map(({ name }) => name),
    ...file.service.flatMap(({ name, method }) => [name, ...method.map((each) => `${name}.${each.name}`)]),
  ];
  return names.map((name) => `${file.package}.${name}`);
}

export class ProtoIndex {
  readonly #files = new Map<string, { readonly imports: readonly string[]; readonly bytes: Uint8Array }>();
  readonly #fileBySymbol = new Map<string, string>();

  constructor(designed: readonly object[]) {
    const read = [...standardProtos, ...designed].map((json) =>
      fromJson(FileDescriptorProtoSchema, json as JsonObject),
    );
    for (const file of [file_google_protobuf_struct.proto, file_google_protobuf_timestamp.proto, ...read]) {
      this.#files.set(file.name, { imports: file.dependency, bytes: toBinary(FileDescriptorProtoSchema, file) });
      for (const symbol of symbolsOf(file)) this.#fileBySymbol.set(symbol, file.name);
    }
  }

  fileOf(symbol: string): string | undefined {
    return this.#fileBySymbol.get(symbol);
  }

  /** The file's descriptor, and then those of all that it imports. Empty where there is no such file. */
  descriptors(name: string | undefined): Uint8Array[] {
    const names = new Set(name === undefined ? [] : [name]);
    for (const each of names) for (const imported of this.#files.get(each)?.imports ?? []) names.add(imported);
    return [...names].flatMap((each) => this.#files.get(each)?.bytes ?? []);
  }
}

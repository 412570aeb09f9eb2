// What reflection serves: each .proto file as a `FileDescriptorProto`, in protobuf's JSON.
import { emitModule, type EmitOptions, type GeneratedFile } from "../../emit/module.js";
import type { Api } from "../../model/api.js";
import { byAudience } from "../../model/audiences.js";
import type { ProtoEnum, ProtoField, ProtoMessage, ProtoType } from "../../model/protobuf.js";
import type { Docs } from "../../model/types.js";
import { upperFirst } from "../../print/identifiers.js";
import { tall } from "../../print/layout.js";
import { stringLiteral, tallEntries } from "../../print/literals.js";
import type { ImportSymbol } from "../../print/source-file.js";
import { protoFiles, type ProtoFile } from "./files.js";

export const descriptorsPath = "proto-descriptors.ts";
export const descriptorsSymbol: ImportSymbol = { from: `./${descriptorsPath}`, name: "descriptors" };

const camelCase = (name: string): string => name.replace(/_+(.?)/g, (_, next: string) => next.toUpperCase());
const optionsOf = ({ deprecated }: Docs): object | undefined => (deprecated ? { deprecated: true } : undefined);
const some = <T>(items: readonly T[]): readonly T[] | undefined => (items.length > 0 ? items : undefined);

function fieldOf(name: string, number: number, type: ProtoType, pack: string, isRepeated = false): object {
  const kind = type.kind === "scalar" ? type.name : type.kind === "enum" ? "enum" : "message";
  const typeName =
    type.kind === "scalar" ? undefined : type.kind === "wellKnown" ? `.${type.name}` : `.${pack}.${type.name}`;
  const label = isRepeated ? "LABEL_REPEATED" : "LABEL_OPTIONAL";
  return { name, number, label, type: `TYPE_${kind.toUpperCase()}`, typeName, jsonName: camelCase(name) };
}

function messageOf({ name, fields, oneof, reserved, docs }: ProtoMessage, pack: string): object {
  const entryName = (field: ProtoField): string => `${upperFirst(camelCase(field.name))}Entry`;
  // Each `optional` field is the one member of a `oneof` of its own.
  const optional = fields.filter(({ label }) => label === "optional");
  const field = fields.map((each) => {
    const type: ProtoType = each.key ? { kind: "message", name: `${name}.${entryName(each)}` } : each.type;
    return {
      ...fieldOf(each.name, each.number, type, pack, each.label === "repeated" || each.key !== undefined),
      ...(oneof
        ? { oneofIndex: 0 }
        : each.label === "optional" && { oneofIndex: optional.indexOf(each), proto3Optional: true }),
      options: optionsOf(each.docs),
    };
  });
  const entries = fields.flatMap((each) => {
    const key = each.key && fieldOf("key", 1, { kind: "scalar", name: each.key }, pack);
    return key
      ? { name: entryName(each), field: [key, fieldOf("value", 2, each.type, pack)], options: { mapEntry: true } }
      : [];
  });
  return {
    name,
    field: some(field),
    nestedType: some(entries),
    oneofDecl: some(oneof ? [{ name: oneof }] : optional.map((each) => ({ name: `_${each.name}` }))),
    reservedRange: some(reserved.map(({ number }) => ({ start: number, end: number + 1 }))),
    options: optionsOf(docs),
  };
}

function enumOf({ name, zero, values, reserved, docs }: ProtoEnum): object {
  return {
    name,
    value: [{ name: zero, number: 0 }, ...values.map((each) => ({ name: each.name, number: each.number }))],
    reservedRange: some(reserved.map(({ number }) => ({ start: number, end: number }))),
    options: optionsOf(docs),
  };
}

function descriptorOf({ path, package: { name: pack, options }, imports, service, definitions }: ProtoFile): object {
  const method = service?.rpcs.map(
    ({ method: { grpc, docs, streamingPayload, streamingResult }, request, response }) => ({
      name: grpc.name,
      inputType: `.${pack}.${request}`,
      outputType: `.${pack}.${response}`,
      clientStreaming: streamingPayload && true,
      serverStreaming: streamingResult && true,
      options: optionsOf(docs),
    }),
  );
  const settings = Object.entries(options).map(([key, value]) => [camelCase(key), value] as const);
  return {
    name: path,
    package: pack,
    dependency: some(imports),
    messageType: some(definitions.flatMap((each) => (each.kind === "message" ? messageOf(each, pack) : []))),
    enumType: some(definitions.flatMap((each) => (each.kind === "enum" ? enumOf(each) : []))),
    service: service && [{ name: service.name, method }],
    options: some(settings) && Object.fromEntries(settings),
    syntax: "proto3",
  };
}

/** The JSON is in strings, which cost a compiler nothing, with a line for each message so that merges work. */
export function emitDescriptors(api: Api, options: EmitOptions): GeneratedFile[] {
  const lines = (file: ProtoFile): string[] =>
    JSON.stringify(descriptorOf(file)).split(/(?<=[[,])(?=\{"name":"[A-Z]\w*"(?!,"number"))/);
  const audiences = byAudience(api).map(({ audience, api: part }) => {
    const files = protoFiles(api, part).map((file) => tall("[", lines(file).map(stringLiteral), "]"));
    return [audience, tall("[", files, "]")] as const;
  });
  const { name } = descriptorsSymbol;
  return emitModule(descriptorsPath, options, [name], () => [
    `/** For gRPC's reflection: the files of each audience, as the lines of their descriptors' JSON. */\n` +
      `export const ${name}: Record<string, string[][]> = ${tallEntries(audiences).replaceAll("] as const", "]")};`,
  ]);
}

// Server reflection. v1 and v1alpha have the same messages.
import type { Lifecycle } from "../../endpoint/lifecycle.js";
import { codes } from "../codes.js";
import { Fields, writeFields, type Field } from "../fields.js";
import { builtIn } from "./built-in.js";
import { ok, type CallHandler } from "./call.js";
import type { ProtoIndex } from "./proto-index.js";

const asks = { file: 3, symbol: 4, extensionNumbers: 6, services: 7 } as const;
const answers = { request: 2, files: 4, extensionNumbers: 5, services: 6, error: 7 } as const;

const notFound: Field = [answers.error, writeFields([1, codes.NOT_FOUND], [2, "no such file, symbol or extension"])];

function filesAnswer(descriptors: readonly Uint8Array[]): Field {
  if (descriptors.length === 0) return notFound;
  return [answers.files, writeFields(...descriptors.map((bytes): Field => [1, bytes]))];
}

function answer(request: Fields, services: readonly string[], index: ProtoIndex): Field {
  if (request.bytes(asks.services)) {
    const shown = services.filter((name) => index.fileOf(name));
    return [answers.services, writeFields(...shown.map((name): Field => [1, writeFields([1, name])]))];
  }
  if (request.bytes(asks.file)) return filesAnswer(index.descriptors(request.text(asks.file)));
  if (request.bytes(asks.symbol)) return filesAnswer(index.descriptors(index.fileOf(request.text(asks.symbol))));
  // proto3 has no extensions, so every type's list is empty.
  const type = request.text(asks.extensionNumbers);
  return index.fileOf(type) ? [answers.extensionNumbers, writeFields([1, type])] : notFound;
}

export function reflectionHandlers(
  services: readonly string[],
  files: () => readonly object[],
  lifecycle: Lifecycle,
): [string, CallHandler][] {
  let loaded: Promise<ProtoIndex> | undefined;
  const handler = builtIn(async (call) => {
    // Most servers are never asked, and need not load protobuf's own descriptors.
    const index = await (loaded ??= import("./proto-index.js").then(({ ProtoIndex }) => new ProtoIndex(files())));
    for (let frame; typeof (frame = await call.read()) === "object";) {
      await call.write(writeFields([answers.request, frame], answer(new Fields(frame), services, index)));
    }
    return ok;
  }, lifecycle);
  return ["v1", "v1alpha"].map((version) => [
    `/grpc.reflection.${version}.ServerReflection/ServerReflectionInfo`,
    handler,
  ]);
}

import { emitModule, type EmitOptions, type GeneratedFile } from "../../emit/module.js";
import { PrivateDeclarations } from "../../emit/scope.js";
import { internal } from "../../emit/symbols.js";
import { grpcPath, type Api } from "../../model/api.js";
import { reachedDefinitions } from "../../model/protobuf.js";
import { stepsOf } from "../../model/steps.js";
import { walk } from "../../model/walk.js";
import { compareText } from "../../print/identifiers.js";
import { list } from "../../print/layout.js";
import { stringLiteral, tallEntries, tallLiteral } from "../../print/literals.js";
import type { ImportSymbol } from "../../print/source-file.js";
import { CodecPrinter } from "./codec-printer.js";
import { descriptorsSymbol } from "./descriptors.js";
import { servicesIn } from "./files.js";

/** The `ProtobufApi` that the gRPC server and client take. */
export const protobufSymbol: ImportSymbol = { from: "./protobuf.ts", name: "protobuf" };

/** Whether a closure of the design gets a request's value before it is validated. */
function hasInputClosure({ services, types }: Api): boolean {
  const methods = services.flatMap((service) => service.methods.filter(({ grpc }) => grpc));
  const inputs = methods.flatMap(({ payload, streamingPayload }) => [payload ?? [], streamingPayload ?? []].flat());
  return [...walk(inputs, types)].some((type) =>
    stepsOf(type).some(({ kind }) => kind === "preprocess" || kind === "catch"),
  );
}

/** `protobuf.ts`: a writer and a reader for each message, and the codecs of each method. */
export function emitCodecs(api: Api, options: EmitOptions): GeneratedFile[] {
  const packages = api.protobuf?.packages ?? [];
  const suffixes = packages.map(({ name }) => (packages.length > 1 ? `$${name.replaceAll(".", "$")}` : ""));
  const declared = packages.flatMap(({ definitions }, index) =>
    [...definitions.keys()].flatMap((name) =>
      ["read", "write", "numbersOf"].map((job) => job + name + (suffixes[index] ?? "")),
    ),
  );
  const seesInput = hasInputClosure(api);
  return emitModule(protobufSymbol.from.slice(2), options, [protobufSymbol.name, ...declared], (file) => {
    const privates = new PrivateDeclarations(file);
    const runtime = (name: string): string => file.value(internal("protobuf", name));
    const [enums, functions, methods]: [string[], string[], [string, string][]] = [[], [], []];
    packages.forEach((pack, index) => {
      const printer = new CodecPrinter(file, privates, pack, suffixes[index] ?? "");
      const codec = (name: string, make = "codec", ...first: string[]): string => {
        const both = (["write", "read"] as const).map((job) => printer.functionOf(job, { kind: "message", name }));
        return runtime(make) + list("(", [...first, ...both], ")");
      };
      const rpcs = servicesIn(api, pack).flatMap((service) => service.rpcs);
      // Goa's views share a message, and each leaves out what only the others have.
      const viewed = rpcs.filter(({ method }) => method.views && method.grpc.style === "goa");
      const lenient = new Set(
        reachedDefinitions(
          viewed.map(({ response }) => response),
          pack,
        ),
      );
      // A value that is sent as one member of a union with no tag may be validated as another.
      const untagged = [...pack.definitions.values()].filter(
        (each) => each.kind === "message" && each.form === "union" && each.tag === undefined,
      );
      const members = new Set(
        reachedDefinitions(
          untagged.map(({ name }) => name),
          pack,
        ),
      );
      for (const definition of [...pack.definitions.values()].sort((left, right) =>
        compareText(left.name, right.name),
      )) {
        if (definition.kind === "enum") enums.push(printer.enumeration(definition));
        else {
          functions.push(printer.writer(definition, lenient.has(definition)));
          functions.push(printer.reader(definition, !seesInput && !members.has(definition)));
        }
      }
      for (const rpc of rpcs) {
        const details = Array.from(
          rpc.details,
          ([error, name]) => [error, codec(name, "detail", stringLiteral(`${pack.name}.${name}`))] as const,
        );
        const members = {
          request: codec(rpc.request),
          response: codec(rpc.response, viewed.includes(rpc) ? "goaViews" : "codec"),
          details: details.length > 0 ? tallEntries(details) : undefined,
        };
        methods.push([grpcPath(rpc.method.grpc), tallLiteral(members)]);
      }
    });
    const value = tallLiteral({
      methods: tallEntries(methods),
      files: `${runtime("filesOf")}(${file.value(descriptorsSymbol)})`,
    });
    const type = file.type(internal("protobuf", "ProtobufApi"));
    return [`export const ${protobufSymbol.name}: ${type} = ${value};`, ...enums, ...privates.around([]), ...functions];
  });
}

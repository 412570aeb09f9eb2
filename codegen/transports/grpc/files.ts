// Sorts a package's messages into files: one for each service, and one for what services share.
import { grpcPath, hasGrpc, type Api, type GrpcMethod } from "../../model/api.js";
import { reachedDefinitions, type ProtoDefinition, type ProtoPackage, type ProtoRpc } from "../../model/protobuf.js";
import { compareText, freeName } from "../../print/identifiers.js";

export interface Rpc extends ProtoRpc {
  readonly method: GrpcMethod;
}

export interface ProtoService {
  readonly name: string;
  readonly description: string | undefined;
  readonly rpcs: readonly Rpc[];
}

export interface ProtoFile {
  /** `cellar/v1/storage_service.proto` */
  readonly path: string;
  readonly package: ProtoPackage;
  readonly imports: readonly string[];
  readonly service?: ProtoService;
  readonly definitions: readonly ProtoDefinition[];
}

const wellKnownFiles = new Map([
  ["google.protobuf.Timestamp", "google/protobuf/timestamp.proto"],
  ["google.protobuf.Value", "google/protobuf/struct.proto"],
]);

export function servicesIn(api: Api, { rpcs }: ProtoPackage): ProtoService[] {
  return api.services.flatMap(({ methods, description }) => {
    const own = methods.filter(hasGrpc).flatMap((method) => {
      const rpc = rpcs.get(grpcPath(method.grpc));
      return rpc ? [{ method, ...rpc }] : [];
    });
    return own[0] ? [{ name: own[0].method.grpc.service, description, rpcs: own }] : [];
  });
}

function definitionsOf({ rpcs }: ProtoService, pack: ProtoPackage): ProtoDefinition[] {
  return reachedDefinitions(
    rpcs.flatMap(({ request, response, details }) => [request, response, ...details.values()]),
    pack,
  );
}

/** The path of each service and definition. It is chosen for the whole API, so that audiences agree on it. */
function pathsIn(whole: Api, pack: ProtoPackage): { shared: string; paths: Map<string, string> } {
  const folder = pack.name.replaceAll(".", "/");
  const taken = new Set<string>();
  const pathOf = (name: string): string => {
    const free = freeName(name.replace(/(?<=[a-z\d])(?=[A-Z])/g, "_").toLowerCase(), (each) => taken.has(each));
    taken.add(free);
    return `${folder}/${free}.proto`;
  };
  const shared = pathOf("types");
  const paths = new Map<string, string>();
  const seeds: string[] = [];
  for (const service of servicesIn(whole, pack)) {
    const path = pathOf(service.name);
    paths.set(service.name, path);
    for (const { name, isShared } of definitionsOf(service, pack)) {
      if (isShared || paths.has(name)) seeds.push(name);
      paths.set(name, path);
    }
  }
  for (const { name } of reachedDefinitions(seeds, pack)) paths.set(name, shared);
  return { shared, paths };
}

/** The files of one audience's `part` of the API, each after those that it imports. */
export function protoFiles(whole: Api, part: Api): ProtoFile[] {
  return (whole.protobuf?.packages ?? []).flatMap((pack) => {
    const { shared, paths } = pathsIn(whole, pack);
    const file = (path: string, all: readonly ProtoDefinition[]): ProtoFile => {
      const definitions = all.filter(({ name }) => paths.get(name) === path);
      const used = definitions
        .flatMap((definition) => (definition.kind === "message" ? definition.fields : []))
        .flatMap(({ type }) => wellKnownFiles.get(type.name) ?? paths.get(type.name) ?? []);
      return { path, package: pack, imports: [...new Set(used)].filter((other) => other !== path).sort(), definitions };
    };
    const services = servicesIn(part, pack).map((service) => ({ service, definitions: definitionsOf(service, pack) }));
    const all = [...new Set(services.flatMap(({ definitions }) => definitions))];
    const types = file(
      shared,
      all.sort((left, right) => compareText(left.name, right.name)),
    );
    return [
      ...(types.definitions.length > 0 ? [types] : []),
      ...services.map(({ service, definitions }) => ({ ...file(paths.get(service.name) ?? "", definitions), service })),
    ];
  });
}

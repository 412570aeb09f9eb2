// Which methods gRPC carries, and under which names.
import type { GrpcMapping, GrpcMethod, Method, Names } from "../../../model/api.js";
import { grpcExports } from "../../../model/exports.js";
import type { ProtoPackage } from "../../../model/protobuf.js";
import type { Context } from "../../../resolve/context.js";
import type { At } from "../../../resolve/diagnostics/at.js";
import { Namespace } from "../../../resolve/names.js";
import type { Read } from "../../../resolve/options/rules.js";
import { cached, compact } from "../../../resolve/plain-data.js";
import { checkCarried, optionsIfOn, type Transport } from "../../../resolve/transports.js";
import { pascalCase, snakeCase } from "./names.js";
import type { grpcRules } from "./options.js";

const transport: Transport = { option: "grpc", title: "gRPC", carries: ["streams"] };

/** A method, with the names of its two messages. */
export interface Carried {
  readonly method: GrpcMethod;
  readonly request: string;
  readonly response: string;
  readonly at: At;
}

export interface PackagePlan {
  options: ProtoPackage["options"];
  /** Services, requests and responses. */
  readonly names: Namespace;
  readonly services: Set<GrpcScope>;
  readonly carried: Carried[];
}

/** What the API and a service hand down. */
export interface GrpcScope {
  readonly package: string;
  readonly service: string;
  readonly style?: "goa" | undefined;
  readonly apiOptions: ProtoPackage["options"];
  readonly serviceOptions?: ProtoPackage["options"] | undefined;
  readonly isOn: boolean;
  readonly at: At;
  /** Grows as methods are resolved. */
  readonly packages: Map<string, PackagePlan>;
}

export function apiGrpc(given: Read<typeof grpcRules.api> | undefined, name: string, at: At): GrpcScope {
  const own = given?.package ?? `${snakeCase(name, "api")}.v1`;
  return { package: own, service: "", apiOptions: given?.options ?? {}, isOn: false, at, packages: new Map() };
}

export function serviceGrpc(
  given: Read<typeof grpcRules.service> | undefined,
  { name }: Names,
  outer: GrpcScope,
  at: At,
): GrpcScope {
  const own = optionsIfOn(given, false);
  const stem = pascalCase(name, "Api");
  return {
    ...outer,
    package: own?.package ?? (own?.style ? snakeCase(name, "api") : outer.package),
    service: own?.name ?? (own?.style ? stem : stem.replace(/(?<=.)Service$|$/, "Service")),
    style: own?.style,
    serviceOptions: own?.options,
    isOn: own !== undefined,
    at,
  };
}

/** The service's package. Its first method there takes the service's name. */
function packageOf(scope: GrpcScope): PackagePlan {
  const plan = cached(scope.packages, scope.package, (): PackagePlan => {
    return { options: scope.apiOptions, names: new Namespace("protobuf name"), services: new Set(), carried: [] };
  });
  if (plan.services.has(scope)) return plan;
  plan.services.add(scope);
  plan.options = { ...plan.options, ...scope.serviceOptions };
  const remedy = 'Give one another name on the wire: grpc: { name: "…" }.';
  plan.names.claim(scope.service, `the service ${scope.at.path}`, scope.at, remedy);
  return plan;
}

/** The names of a method's request and response. */
export function messageNames({ service, name }: GrpcMapping, isGoa: boolean): [string, string] {
  const stem = pascalCase(isGoa ? name : `${service} ${name}`, "");
  return [`${stem}Request`, `${stem}Response`];
}

export function resolveGrpc(
  given: Read<typeof grpcRules.method> | undefined,
  method: Method,
  { grpc: scope }: { readonly grpc: GrpcScope },
  context: Context,
  at: At,
): GrpcMapping | undefined {
  const own = optionsIfOn(given, scope.isOn);
  if (!own) return undefined;
  checkCarried(method, transport, context, at);
  const { name = pascalCase(method.name, "Call") } = own;
  const grpc = compact({ package: scope.package, service: scope.service, name, style: scope.style });
  const [request, response] = messageNames(grpc, scope.style === "goa");
  if (scope.packages.size === 0) {
    for (const each of Object.values(grpcExports)) context.exports.claim(each, "the gRPC client", at);
  }
  const plan = packageOf(scope);
  const remedy = 'Give one another name on the wire: grpc: { name: "…" }.';
  if ([request, response].every((each) => plan.names.claim(each, `the method ${at.path}`, at, remedy))) {
    plan.carried.push({ method: { grpc, ...method }, request, response, at });
  }
  return grpc;
}

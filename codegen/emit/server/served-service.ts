import type { Api, Service } from "../../model/api.js";
import type { StaticRoute } from "../../model/http.js";
import { lowerFirst } from "../../print/identifiers.js";
import { block, tall } from "../../print/layout.js";
import { arrayLiteral, entriesLiteral, literal, member, objectLiteral } from "../../print/literals.js";
import type { ImportSymbol, SourceFile } from "../../print/source-file.js";
import { hasBinaryBody } from "../../transports/http/codecs.js";
import { encodedRoots } from "../encoders/encoders.js";
import { endpointsFunction, isIntercepted, serviceParameters } from "./endpoints.js";
import { emitModule, type EmitOptions, type GeneratedFile } from "../module.js";
import { rootFunction, rootsOf, type MethodRoots, type Root } from "../roots.js";
import { printSecurity } from "../security.js";
import { binding, internal, servicePath } from "../symbols.js";

export function servedService(service: Service): ImportSymbol {
  return { from: `./${servicePath(service, "server")}`, name: `${lowerFirst(service.typeName)}Server` };
}

function printMethod(file: SourceFile, api: Api, service: Service, roots: MethodRoots): string {
  const { method } = roots;
  const functions = (job: "validators" | "encoders", values: readonly Root[]): string | undefined => {
    const entries = values.map((root) => [root.view ?? "", file.value(rootFunction(service, job, root))] as const);
    return values[0]?.view === undefined ? entries[0]?.[1] : entriesLiteral(entries);
  };
  const stream = method.http?.stream?.kind;
  return objectLiteral({
    binding: file.value(binding(service, method)),
    endpoint: member("endpoints", method.name),
    read: functions("validators", roots.payload),
    readMessage: functions("validators", roots.message),
    encode: functions("encoders", encodedRoots(roots, api.types)),
    readResult: functions("validators", roots.result),
    transport: stream && file.value(internal(`${stream}-server`, stream)),
    binary: hasBinaryBody(method) ? file.value(internal("binary-server", "binary")) : undefined,
  });
}

function printMethods(file: SourceFile, api: Api, service: Service): string {
  if (service.methods.length === 0) return "() => []";
  const methods = rootsOf(service)
    .filter(({ method }) => method.http)
    .map((roots) => printMethod(file, api, service, roots));
  const endpoints = `${file.value(endpointsFunction(service))}(service${isIntercepted(service) ? ", interceptors" : ""})`;
  const body = block([`const endpoints = ${endpoints};`, `return ${tall("[", methods, "]")};`]);
  return `${serviceParameters(file, service)} => ${body}`;
}

function printStatic(file: SourceFile, service: Service, route: StaticRoute): string {
  const parts = route.kind === "files" ? [route.source] : [route.to, route.status];
  return objectLiteral({
    path: literal(route.path),
    security: printSecurity(file, service.security),
    handler: `${file.value(internal(route.kind, route.kind))}(${parts.map(literal).join(", ")})`,
  });
}

/** A service's `server.ts`: for each method, all that the runtime needs to answer it. */
export function emitServedService(api: Api, service: Service, options: EmitOptions): GeneratedFile[] {
  const { name } = servedService(service);
  return emitModule(servicePath(service, "server"), options, [name], (file) => {
    const statics = service.staticRoutes.map((route) => printStatic(file, service, route));
    const served = objectLiteral({
      name: literal(service.name),
      methods: printMethods(file, api, service),
      statics: statics.length > 0 ? arrayLiteral(statics) : undefined,
    });
    return [`export const ${name}: ${file.type(internal("server", "ServedService"))} = ${served};`];
  });
}

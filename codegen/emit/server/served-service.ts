import type { Api, Deprecation, Service } from "../../model/api.js";
import type { StaticRoute } from "../../model/http.js";
import { walk } from "../../model/walk.js";
import { lowerFirst } from "../../print/identifiers.js";
import { tall } from "../../print/layout.js";
import { entriesLiteral, keyedObject, literal, objectLiteral } from "../../print/literals.js";
import type { ImportSymbol, SourceFile } from "../../print/source-file.js";
import { transports } from "../../transports/transports.js";
import { printPlan } from "../encoders/conversions.js";
import { encodedRoots } from "../encoders/encoders.js";
import { interceptorMembers } from "../interceptors.js";
import { emitModule, type EmitOptions, type GeneratedFile } from "../module.js";
import { rootFunction, rootsOf, type MethodRoots, type Root } from "../roots.js";
import { printSecurity } from "../security.js";
import { internal, serviceDescriptor, servicePath } from "../symbols.js";
import { hasRefinement } from "../validators/checks.js";

export function servedService(service: Service): ImportSymbol {
  return { from: `./${servicePath(service, "server")}`, name: `${lowerFirst(service.typeName)}Server` };
}

function printConverters(file: SourceFile, api: Api, results: readonly Root[]): string | undefined {
  const entries = results.flatMap(({ type, view = "" }) => {
    const plan = printPlan(file, type, api.types);
    return plan ? [[view, `${file.value(internal("server", "converter"))}(${plan})`] as const] : [];
  });
  return results[0]?.view === undefined || entries.length === 0 ? entries[0]?.[1] : entriesLiteral(entries);
}

/** RFC 9745 and RFC 8594. */
function deprecationHeaders({ since, sunset }: Deprecation): object {
  return {
    deprecation: since && `@${Math.floor(Date.parse(since) / 1000)}`,
    sunset: sunset && new Date(sunset).toUTCString(),
  };
}

/** A closure could change a record that a union reads again. */
function reusesRecords({ method, payload }: MethodRoots, { types }: Api): boolean {
  if (!method.http) return false;
  let hasRecord = false;
  for (const type of walk(
    payload.map((root) => root.type),
    types,
  )) {
    const fields = type.kind === "object" ? type.fields : [];
    if (hasRefinement(type.checks) || fields.some((field) => field.whenAbsent ?? hasRefinement(field.refinements)))
      return false;
    hasRecord ||= type.kind === "record" || (type.kind === "object" && typeof type.rest !== "string");
  }
  return hasRecord;
}

function printMethod(file: SourceFile, api: Api, service: Service, roots: MethodRoots): string {
  const { method } = roots;
  const functions = (job: "validators" | "encoders", values: readonly Root[]): string | undefined => {
    const entries = values.map((root) => {
      const symbol = rootFunction(service, job, root);
      const isOwn = symbol.from === `./${servicePath(service, job)}`;
      return [root.view ?? "", isOwn ? file.through(job, symbol, true) : file.value(symbol)] as const;
    });
    return values[0]?.view === undefined ? entries[0]?.[1] : entriesLiteral(entries);
  };
  return keyedObject(method.name, 1, {
    read: functions("validators", roots.payload),
    reusesRecords: reusesRecords(roots, api) ? "true" : undefined,
    readMessage: functions("validators", roots.message),
    encode: functions("encoders", encodedRoots(roots, api.types)),
    convert: printConverters(file, api, roots.result),
    readResult: functions("validators", roots.result),
    idempotency: method.idempotencyKey && file.value(internal("idempotency", "idempotency")),
    ...interceptorMembers(file, api, method),
    headers: method.deprecation && literal(deprecationHeaders(method.deprecation)),
    ...Object.fromEntries(transports.flatMap((transport) => Object.entries(transport.served?.(method, file) ?? {}))),
  });
}

function printStatic(file: SourceFile, service: Service, route: StaticRoute): string {
  const [module, parts] = route.kind === "files" ? ["files", [route.source]] : ["server", [route.to, route.status]];
  return objectLiteral({
    path: literal(route.path),
    security: printSecurity(file, service.security),
    handler: `${file.value(internal(module, route.kind))}(${parts.map(literal).join(", ")})`,
  });
}

/** A service's `server.ts`: what only the server needs for each method, beside its descriptor. */
export function emitServedService(api: Api, service: Service, options: EmitOptions): GeneratedFile[] {
  const { name } = servedService(service);
  return emitModule(servicePath(service, "server"), options, [name], (file) => {
    const methods = rootsOf(service, api.types).map((roots) => printMethod(file, api, service, roots));
    const statics = service.staticRoutes.map((route) => printStatic(file, service, route));
    const parts = [file.value(serviceDescriptor(service)), tall("{", methods, "}")];
    if (statics.length > 0) parts.push(tall("[", statics, "]"));
    const type = file.type(internal("server", "ServedService"));
    return [`export const ${name}: ${type} = ${file.value(internal("server", "serveService"))}(${parts.join(", ")});`];
  });
}

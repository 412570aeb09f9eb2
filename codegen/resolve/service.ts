import type { Service } from "../model/api.js";
import { serviceExports } from "../model/exports.js";
import type { Context } from "./context.js";
import type { AnyDeclaration } from "./declaration.js";
import type { At } from "./diagnostics/at.js";
import { extendPrefix } from "./routes.js";
import { resolveStaticRoutes, serviceHttp } from "../transports/http/resolve/static-routes.js";
import { serviceGrpc } from "../transports/grpc/resolve/mapping.js";
import { grpcRules } from "../transports/grpc/resolve/options.js";
import { jsonRpcRules, serviceJsonRpc } from "../transports/jsonrpc/resolve.js";
import { mcpRules, serviceMcp } from "../transports/mcp/resolve.js";
import { claimMethodExports, resolveMethod } from "./method.js";
import { checkName, Namespace, pascalCase, slugOf, typeName } from "./names.js";
import { apply, declared, entries, options } from "./options/rules.js";
import { audience, extensionsOf, schema, sharedRules } from "./options/shared.js";
import { addParams } from "./params.js";
import { compact } from "./plain-data.js";
import { checkGuarded, narrow, type Scope } from "./scope.js";

const serviceOptions = options(
  {
    methods: entries(declared("a method({ … })", "method")),
    params: schema,
    http: serviceHttp,
    jsonrpc: jsonRpcRules.service,
    grpc: grpcRules.service,
    mcp: mcpRules.service,
    audience,
    ...sharedRules,
  },
  "methods",
);

export function resolveService(declaration: AnyDeclaration, outer: Scope, context: Context, from: At): Service {
  const name = typeof declaration.name === "string" ? declaration.name : "";
  const at = from.call(name || "service", declaration.site);
  const names = { name, typeName: typeName(name, "Api"), slug: slugOf(name) };
  const what = `the service "${name}"`;
  // After one clash, every name that derives from the service's would clash too.
  const isNamed =
    checkName(declaration.name, "a service", at) &&
    context.serviceSlugs.claim(names.slug, what, at) &&
    Object.values(serviceExports(names.typeName)).every((each) => context.exports.claim(each, what, at));

  const given = apply(serviceOptions, declaration.options, at) ?? {};
  const narrowed = narrow(outer, given, context, at);
  const path = extendPrefix(outer.path, given.http?.path, at.child("http").child("path"));
  const jsonrpc = serviceJsonRpc(given.jsonrpc, names, outer.jsonrpc, at);
  const grpc = serviceGrpc(given.grpc, names, outer.grpc, at);
  const params = addParams(outer.params, given, context, at);
  const mcp = serviceMcp(given.mcp, { ...names, audience: narrowed.audience }, outer.mcp, at);
  const scope = { ...narrowed, params, path, jsonrpc, grpc, mcp, tags: narrowed.tags ?? [name] };
  const commands = new Namespace("command");
  const methods = Array.from(given.methods ?? [], ([key, declared]) => {
    const place = at.call(`${name}.${key}`, declared.site);
    const own = { name: key, typeName: names.typeName + pascalCase(key), slug: slugOf(key) };
    const owner = `the method ${place.path}`;
    if (key === "then") place.report("reserved-name", { what: "a method", name: key });
    const isFree = checkName(key, "a method", place) && commands.claim(own.slug, owner, place);
    const method = resolveMethod(declared, own, scope, context, place);
    if (isNamed && isFree) {
      claimMethodExports(method, context, place);
      if (method.operation) context.operationIds.claim(method.operation.id, owner, place);
    }
    return method;
  });
  const staticRoutes = resolveStaticRoutes(given.http ?? {}, path, context, at.child("http"));
  if (staticRoutes.length > 0) checkGuarded(scope, at.child("http"));
  return compact({
    ...names,
    description: given.description,
    audience: scope.audience,
    methods,
    staticRoutes,
    security: scope.security,
    documented: scope.documented,
    tags: scope.tags,
    extensions: extensionsOf(given.openapi),
  });
}

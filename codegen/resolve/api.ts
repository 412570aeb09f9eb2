import type { Api } from "../model/api.js";
import { publicAudience } from "../model/audiences.js";
import { apiGrpc } from "../transports/grpc/resolve/mapping.js";
import { grpcRules } from "../transports/grpc/resolve/options.js";
import { resolveProtobuf } from "../transports/grpc/resolve/schema.js";
import { apiJsonRpc, jsonRpcRules } from "../transports/jsonrpc/resolve.js";
import { apiMcp, mcpRules, resolveMcpServer } from "../transports/mcp/resolve.js";
import { Context } from "./context.js";
import type { AnyDeclaration } from "./declaration.js";
import type { At } from "./diagnostics/at.js";
import { refuseProblemMembers } from "./errors.js";
import { extendPrefix } from "./routes.js";
import { checkName, slugOf } from "./names.js";
import { apply, declared, either, flag, list, oneOf, options, text, type Read, type Rule } from "./options/rules.js";
import { extensionsOf, mediaTypes, schema, sharedRules } from "./options/shared.js";
import { addParams, checkParamVariables, paramPlaces } from "./params.js";
import { compact, sortedBy } from "./plain-data.js";
import { narrow, type Scope } from "./scope.js";
import { defaultUrl, resolveServer, serverRule } from "./servers.js";
import { resolveService } from "./service.js";
import { resolveWebhooks, webhooksRule } from "./webhooks.js";
import { isBroken } from "./types/reading.js";

/** The API's option of a transport turns nothing on, which is what `true` is written for. */
function configuring<T>(rule: Rule<T>): Rule<T> {
  return { ...rule, expected: `${rule.expected}. To turn the transport on, write true on a service or a method` };
}

const apiOptions = options(
  {
    services: list(declared('a service("name", { methods })', "service")),
    webhooks: webhooksRule,
    types: list(schema),
    title: text,
    version: text,
    contact: options({ name: text, email: text, url: text }),
    license: options({ name: text, url: text, identifier: text }, "name"),
    termsOfService: text,
    docs: either(text, options({ url: text, description: text }, "url")),
    servers: list(serverRule),
    params: schema,
    http: options({
      path: text,
      consumes: mediaTypes,
      produces: mediaTypes,
      errorFormat: oneOf("standard", "problem"),
      strictQuery: flag,
      ...paramPlaces,
    }),
    jsonrpc: configuring(jsonRpcRules.api),
    grpc: configuring(grpcRules.api),
    mcp: configuring(mcpRules.api),
    ...sharedRules,
  },
  "services",
);

type ApiOptions = Read<typeof apiOptions>;

function outermostScope({ http = {}, jsonrpc, grpc, mcp }: ApiOptions, name: string, at: At): Scope {
  const { consumes = ["application/json"], produces = ["application/json"] } = http;
  const path = extendPrefix("", http.path, at.child("http").child("path"));
  const nothing = { params: [], errors: [], interceptors: [], clientInterceptors: [], security: [] };
  return {
    path,
    consumes,
    produces,
    ...nothing,
    audience: publicAudience,
    hasOwnSecurity: false,
    documented: true,
    tags: undefined,
    jsonrpc: apiJsonRpc(jsonrpc, path, at),
    grpc: apiGrpc(grpc, name, at),
    mcp: apiMcp(mcp, path, at),
  };
}

/** Reading a named type adds it to the model. */
function readListed(given: unknown, context: Context, at: At): void {
  const type = context.reader.type(given, at);
  if (type.kind !== "ref" && !isBroken(type)) {
    at.report("wrong-type", { what: "an entry of types", expected: 'a named type: .meta({ id: "Event" })' });
  }
}

export function resolveApi(declaration: AnyDeclaration, lock: string | undefined, at: At): Api {
  const name = checkName(declaration.name, "the API", at) ? declaration.name : "api";
  const given = apply(apiOptions, declaration.options, at) ?? {};
  const { license, docs } = given;
  if (license?.url !== undefined && license.identifier !== undefined) {
    const remedy = "OpenAPI allows only one of them. Remove the other.";
    at.child("license").report("conflicting-options", { first: "url", second: "identifier", remedy });
  }
  const servers = (given.servers ?? []).map((server, index) => resolveServer(server, at.child("servers").child(index)));
  const context = new Context(declaration);
  const scope = {
    ...narrow(outermostScope(given, name, at), given, context, at),
    params: addParams([], given, context, at),
  };
  given.types?.forEach((each, index) => readListed(each, context, at.child("types").child(index)));
  const services = (given.services ?? []).map((service) => resolveService(service, scope, context, at));
  const webhooks = resolveWebhooks(given.webhooks, context, at);
  if (given.http?.errorFormat !== "problem") refuseProblemMembers(context.errorClasses.values());
  const command = slugOf(name);
  const environmentPrefix = command
    .toUpperCase()
    .replace(/[^A-Z\d]+/g, "_")
    .replace(/^(?=\d)/, "API_")
    .replace(/^_$/, "API");
  checkParamVariables(context, [...context.schemes.values()], environmentPrefix);
  const byName = <T extends { name: string }>(items: Iterable<T>): T[] => sortedBy(items, (item) => item.name);
  return compact({
    name,
    command,
    environmentPrefix,
    title: given.title ?? name,
    version: given.version ?? "0.0.1",
    description: given.description,
    contact: given.contact,
    license: license && { name: "", ...license },
    termsOfService: given.termsOfService,
    externalDocs: typeof docs === "string" ? { url: docs } : docs && { url: "", ...docs },
    servers,
    defaultUrl: servers[0] && defaultUrl(servers[0]),
    errorFormat: given.http?.errorFormat ?? "standard",
    strictQuery: given.http?.strictQuery || undefined,
    documented: scope.documented,
    extensions: extensionsOf(given.openapi),
    services,
    webhooks,
    mcp: resolveMcpServer(services, scope.mcp, context),
    types: context.table.finish(),
    errors: byName(Array.from(context.errorClasses.values(), ({ value }) => value)),
    schemes: byName(context.schemes.values()),
    interceptors: byName(Array.from(context.interceptors.values(), ({ value }) => value)),
    protobuf: resolveProtobuf(scope.grpc, lock, context.types, at),
    fingerprint: context.reader.fingerprint,
  });
}

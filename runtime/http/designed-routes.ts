import type { RequirementBinding } from "../endpoint/descriptor.js";
import { encodeResult, encodeValue, type Encoded } from "../endpoint/encode.js";
import { invoke } from "../endpoint/invoke.js";
import { Procedure } from "../endpoint/procedure.js";
import { authenticate } from "../endpoint/security/authenticate.js";
import { securityPolicy } from "../endpoint/security/credentials.js";
import { hasRoutes } from "../wire/binding.js";
import { essence, findCodec, isJson } from "../wire/codec.js";
import { bodiesOf, holdsJson } from "../wire/media-types.js";
import type { Values } from "../wire/values.js";
import { cookieUnwrapper, resultWriter } from "./encode/result-response.js";
import { routeExchange } from "./exchange.js";
import { after, withHeaders } from "./middleware/responses.js";
import type { ServerRequest } from "./request.js";
import { Route, type RouteHandler } from "./routing/router.js";
import type { HttpMethod, ServedApi, ServedService } from "./served.js";
import type { Implementations, Settings } from "./settings.js";

/** Ignores members of `Object.prototype`, such as `toString`. */
function memberOf(owner: object | undefined, name: string): unknown {
  const member = (owner as Values | undefined)?.[name];
  return member === (Object.prototype as Values)[name] ? undefined : member;
}

function missingCodecs({ descriptor }: HttpMethod, settings: Settings): string[] {
  const mapped = hasRoutes(descriptor) ? [...descriptor.routes, ...descriptor.responses] : [];
  // An error's string is sent as it is, with no codec.
  const ofErrors = (descriptor.errors ?? []).flatMap(({ design }) =>
    design.body === "string" ? [] : (design.content ?? []),
  );
  return [...mapped.flatMap(({ body }) => bodiesOf(body)), ...ofErrors]
    .flatMap((body) =>
      body.kind === "encoded" ? (body.mediaTypes ?? []).filter((name) => !holdsJson(body, name)) : [],
    )
    .map(essence)
    .filter((mediaType) => !isJson(mediaType) && !mediaType.includes("*") && !findCodec(settings.codecs, mediaType))
    .map((mediaType) => `codecs (one for ${mediaType})`);
}

function missingAuthenticators(security: readonly RequirementBinding[] | undefined, settings: Settings): string[] {
  return (security ?? [])
    .flat()
    .filter(({ scheme }) => typeof memberOf(settings.authenticators, scheme.name) !== "function")
    .map(({ scheme }) => `auth.${scheme.name}`);
}

function methodRoutes(procedure: Procedure<HttpMethod>, settings: Settings): Route[] {
  const { descriptor: binding, stream, binary, headers } = procedure.served;
  if (!hasRoutes(binding)) return [];
  const checkResult = (result: unknown, request: ServerRequest): Encoded | undefined => {
    if (stream) return void encodeValue(procedure, result);
    const encoded = encodeResult(procedure, result, cookieUnwrapper(binding));
    resultWriter(binding, binary, settings)(encoded, { request });
    return encoded;
  };
  return binding.routes.map(
    (route) =>
      new Route({
        verb: route.verb,
        pattern: route.path,
        service: binding.service,
        method: binding.method,
        binding,
        headers,
        body: route.body,
        security: binding.security,
        checkResult,
        prepare() {
          const exchange = routeExchange(procedure, binding, route, settings);
          if (!headers) return (ctx) => invoke(procedure, exchange, ctx);
          return (ctx) =>
            after(invoke(procedure, exchange, ctx), (response) =>
              withHeaders(response, { ...headers, ...response.headers }),
            );
        },
      }),
  );
}

function staticRoutes({ name, statics = [] }: ServedService): Route[] {
  return statics.map(({ path, security, handler }) => {
    const policy = securityPolicy(security);
    const handle: RouteHandler = (ctx) =>
      policy ? authenticate(policy, ctx, () => handler(ctx.request, ctx)) : handler(ctx.request, ctx);
    return new Route({ verb: "GET", pattern: path, service: name, security, prepare: () => handle });
  });
}

/** The methods and routes of the services that this process serves. Throws, naming all that the options lack. */
export function implement(
  api: ServedApi,
  given: Implementations,
  settings: Settings,
): { procedures: Procedure[]; routes: Route[] } {
  const missing: string[] = [];
  const procedures: Procedure[] = [];
  const routes: Route[] = [];
  for (const service of api.services) {
    const implementation = memberOf(given.services, service.name) as object | null | undefined;
    if (implementation === undefined) missing.push(`services.${service.name} (null if another process serves it)`);
    if (!implementation) continue;
    for (const method of service.methods(implementation as never, (given.interceptors ?? {}) as never)) {
      const procedure = new Procedure(method, settings);
      if (typeof memberOf(implementation, method.descriptor.method) !== "function")
        missing.push(`services.${procedure.name}`);
      missing.push(...missingCodecs(method, settings));
      procedures.push(procedure);
      routes.push(...methodRoutes(procedure, settings));
    }
    routes.push(...staticRoutes(service));
  }
  for (const { security } of [...routes, ...procedures.map(({ descriptor }) => descriptor)]) {
    missing.push(...missingAuthenticators(security, settings));
  }
  if (missing.length === 0) return { procedures, routes };
  const help = missing.every((name) => name.startsWith("codecs"))
    ? "A codec is { mediaTypes, decode, encode }. Or take the media type out of the design."
    : '"goats example" writes stubs for what a design has gained.';
  throw new TypeError(
    `The design needs more than createServer was given. Add: ${[...new Set(missing)].join(", ")}. ${help}`,
  );
}

import type { RequirementBinding } from "../wire/binding.js";
import { essence, findCodec, isJson } from "../wire/codec.js";
import type { Values } from "../wire/values.js";
import { resultWriter } from "./encode/result-response.js";
import { wireResult } from "./encode/wire-result.js";
import { methodAnswer } from "./method-answer.js";
import { Route } from "./routing/router.js";
import { secured } from "./security/secured.js";
import type { ServedApi, ServedMethod, ServedService } from "./served.js";
import type { Implementations, Settings } from "./settings.js";

/** What every object inherits implements nothing. */
function memberOf(owner: object | undefined, name: string): unknown {
  const member = (owner as Values | undefined)?.[name];
  return member === (Object.prototype as Values)[name] ? undefined : member;
}

function missingCodecs({ binding }: ServedMethod, settings: Settings): string[] {
  return [...binding.routes, ...binding.responses]
    .flatMap(({ body }) => (body?.kind === "encoded" ? (body.mediaTypes ?? []) : []))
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

function serviceRoutes(service: ServedService, methods: readonly ServedMethod[], settings: Settings): Route[] {
  const designed = methods.flatMap((method) =>
    method.binding.routes.map(
      (route) =>
        new Route({
          verb: route.verb,
          pattern: route.path,
          service: service.name,
          method: method.binding.method,
          binding: method.binding,
          bodyKind: route.body?.kind,
          security: method.binding.security,
          checkResult: (result, request) =>
            method.transport ? wireResult(method, settings, result) : resultWriter(method, settings)(result, request),
          prepare: () => methodAnswer(method, route, settings),
        }),
    ),
  );
  const statics = (service.statics ?? []).map(({ path, security, handler }) => {
    const answer = secured((ctx) => handler(ctx.request, ctx), security);
    return new Route({ verb: "GET", pattern: path, service: service.name, security, prepare: () => answer });
  });
  return [...designed, ...statics];
}

/** The routes of the services that this process serves. Throws, naming all that is missing from the options. */
export function designedRoutes(api: ServedApi, given: Implementations, settings: Settings): Route[] {
  const missing: string[] = [];
  const routes = api.services.flatMap((service) => {
    const implementation = memberOf(given.services, service.name) as object | null | undefined;
    if (implementation === undefined) missing.push(`services.${service.name} (null if another process serves it)`);
    if (!implementation) return [];
    const methods = service.methods(implementation as never, (given.interceptors ?? {}) as never);
    for (const method of methods) {
      const name = method.binding.method;
      if (typeof memberOf(implementation, name) !== "function") missing.push(`services.${service.name}.${name}`);
      missing.push(...missingCodecs(method, settings));
    }
    return serviceRoutes(service, methods, settings);
  });
  for (const { security } of routes) missing.push(...missingAuthenticators(security, settings));
  if (missing.length === 0) return routes;
  throw new TypeError(`The design needs more than createServer was given. Add: ${[...new Set(missing)].join(", ")}.`);
}

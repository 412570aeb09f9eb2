// Parts of the model. Documents and SDKs are emitted from these, so they cannot name what their readers may not see.
import { slots, typesIn, type Api, type Scheme, type Security, type Service } from "./api.js";
import { reachable } from "./walk.js";

export const publicAudience = "public";

/** The public audience, which every API has, and then the others by name. */
export function audiencesOf({ services, webhooks }: Api): string[] {
  const used = services.flatMap((service) => [
    ...(service.staticRoutes.length > 0 ? [service.audience] : []),
    ...service.methods.map(({ audience }) => audience),
  ]);
  return [...new Set([publicAudience, ...[...used, ...webhooks.map(({ audience }) => audience)].sort()])];
}

function securityOf(services: readonly Service[]): Security {
  return services.flatMap((service) => [
    ...(service.staticRoutes.length > 0 ? service.security : []),
    ...service.methods.flatMap(({ security }) => security),
  ]);
}

/** The schemes that the services name, without the scopes that only the rest of the API asks for. */
function schemesIn(api: Api, services: readonly Service[]): Scheme[] {
  const [all, own] = [securityOf(api.services).flat(), securityOf(services).flat()];
  return api.schemes.flatMap((scheme) => {
    const uses = (parts: typeof all): typeof all => parts.filter((part) => part.scheme.name === scheme.name);
    if (uses(own).length === 0) return [];
    const isAsked = (scope: string, parts: typeof all): boolean =>
      uses(parts).some(({ scopes }) => scopes.includes(scope));
    const scopes = Object.entries(scheme.scopes).filter(([scope]) => isAsked(scope, own) || !isAsked(scope, all));
    return [{ ...scheme, scopes: Object.fromEntries(scopes) }];
  });
}

/** The API with these services in place of its own, and only the types, errors, schemes and interceptors they reach. */
export function withServices(api: Api, given: readonly Service[]): Api {
  const schemes = new Map(schemesIn(api, given).map((scheme) => [scheme.name, scheme]));
  const narrowed = (security: Security): Security =>
    security.map((parts) => parts.map((part) => ({ ...part, scheme: schemes.get(part.scheme.name) ?? part.scheme })));
  const services = given.map((service) => ({
    ...service,
    security: service.staticRoutes.length > 0 ? narrowed(service.security) : [],
    methods: service.methods.map((method) => ({ ...method, security: narrowed(method.security) })),
  }));

  const methods = services.flatMap((service) => service.methods);
  const thrown = new Set(methods.flatMap((method) => method.errors.map(({ className }) => className)));
  const errors = api.errors.filter(({ className }) => thrown.has(className));
  const run = new Set(
    methods.flatMap((method) => [...method.interceptors, ...method.clientInterceptors].map(({ name }) => name)),
  );
  const interceptors = api.interceptors.filter(({ name }) => run.has(name));
  const roots = [
    ...methods.flatMap((method) => slots.flatMap((slot) => typesIn(method, slot))),
    ...methods.map(({ payload }) => (payload?.kind === "object" ? payload.joined?.payload : undefined)),
    ...api.webhooks.map(({ payload }) => payload),
    ...errors.flatMap(({ meta, body, declaredHeaders }) => [
      meta,
      body,
      ...declaredHeaders.map(({ field }) => field.type),
    ]),
    ...Array.from(schemes.values(), ({ principal }) => principal),
    ...interceptors.flatMap(({ reads, writes }) =>
      slots.flatMap((slot) => [...reads[slot], ...writes[slot]].map(({ type }) => type)),
    ),
  ];
  const reached = reachable(roots, api.types);
  const types = new Map([...api.types].filter(([name]) => reached.has(name)));
  return { ...api, services, types, errors, schemes: [...schemes.values()], interceptors };
}

/** The model of some audiences: their methods, static routes and webhooks, and what those reach. */
export function forAudiences(api: Api, audiences: readonly string[]): Api {
  const isShown = ({ audience }: { audience: string }): boolean => audiences.includes(audience);
  if ([...api.services, ...api.services.flatMap(({ methods }) => methods), ...api.webhooks].every(isShown)) return api;
  const services = api.services.flatMap((service): Service[] => {
    const methods = service.methods.filter(isShown);
    const staticRoutes = isShown(service) ? service.staticRoutes : [];
    if (methods.length + staticRoutes.length === 0) return [];
    if (isShown(service) || service.audience === publicAudience) return [{ ...service, methods, staticRoutes }];
    // The methods need their service's name, but what it says of itself is for its own audience.
    const { description: _description, ...rest } = service;
    return [{ ...rest, methods, staticRoutes, extensions: {} }];
  });
  return withServices({ ...api, webhooks: api.webhooks.filter(isShown) }, services);
}

export interface AudiencePart {
  readonly audience: string;
  readonly api: Api;
  /** Goes before a document's extension: nothing for the public one, and `.admin` for `openapi.admin.json`. */
  readonly suffix: string;
}

/** Each audience's own model, the public one first. */
export function byAudience(api: Api): AudiencePart[] {
  return audiencesOf(api).map((audience) => ({
    audience,
    api: forAudiences(api, [audience]),
    suffix: audience === publicAudience ? "" : `.${audience}`,
  }));
}

/** The API as if nothing had `openapi: false`. Hidden methods have callers too. */
export function withNothingHidden(api: Api): Api {
  const services = api.services.map((service) => ({
    ...service,
    documented: true,
    methods: service.methods.map((method) => ({
      ...method,
      operation: method.operation ?? { id: `${service.name}.${method.name}`, tags: service.tags, extensions: {} },
    })),
  }));
  return { ...api, documented: true, services };
}

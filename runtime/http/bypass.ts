// Middleware under a path or around a service may be a guard, and no other transport may walk around it.
import type { Procedure } from "../endpoint/procedure.js";
import { observerOf, withObserver } from "../endpoint/rpc.js";
import { hasRoutes } from "../wire/binding.js";
import type { Prefix } from "./routing/prefix.js";
import type { Middleware } from "./types.js";

/** One way to call a method other than by its own routes. */
export interface Exposure {
  readonly procedure: Procedure;
  readonly transport: string;
  /** Where the transport is mounted. Undefined where it has a port of its own. */
  readonly path: string | undefined;
  /** Where the method's server is mounted in this one. Undefined for this server's own methods. */
  readonly base?: string;
}

export type Scope = { readonly prefix: Prefix; readonly text: string } | { readonly service: string };

const httpOnlyKey = Symbol.for("goats.httpOnly");

/**
 * Says that a middleware under a path, or around a service, is meant for those HTTP requests alone, though
 * their methods can be called in other ways too.
 *
 * @example server.use("/bottles", httpOnly(etag()));
 */
export function httpOnly(middleware: Middleware): Middleware {
  if (typeof middleware !== "function") throw new TypeError("httpOnly takes a middleware, as in httpOnly(etag()).");
  const marked: Middleware = Object.assign((next: Parameters<Middleware>[0]) => middleware(next), {
    [httpOnlyKey]: true,
  });
  return withObserver(marked, observerOf(middleware));
}

export function isHttpOnly(middleware: Middleware): boolean {
  return httpOnlyKey in middleware;
}

const methodKey = ({ procedure, base }: Exposure): string => `${base ?? ""} ${procedure.name}`;

/** A method that the scope sees some calls of, and a transport whose calls of it the scope misses. */
function findBypass(
  exposures: readonly Exposure[],
  scope: Scope,
): Pick<Exposure, "procedure" | "transport"> | undefined {
  if ("service" in scope)
    return exposures.find(
      ({ procedure, base }) => base === undefined && scope.service === procedure.descriptor.service,
    );
  const { prefix } = scope;
  const isCovered = ({ path, base = "" }: Exposure): boolean => path !== undefined && prefix.covers(base + path);
  const seen = new Set(exposures.filter(isCovered).map(methodKey));
  for (const exposure of exposures) {
    const { procedure, base = "" } = exposure;
    const routes = hasRoutes(procedure.descriptor) ? procedure.descriptor.routes : [];
    const isGuarded = seen.has(methodKey(exposure)) || routes.some(({ path }) => prefix.overlaps(base + path));
    if (!isGuarded) continue;
    if (!isCovered(exposure)) return exposure;
    if (routes.length > 0 && !routes.some(({ path }) => prefix.covers(base + path)))
      return { procedure, transport: "its own HTTP route" };
  }
  return undefined;
}

/** Throws where middleware in one of the scopes would miss a method's calls on another transport. */
export function refuseBypass(exposures: readonly Exposure[], scopes: readonly Scope[]): void {
  for (const scope of scopes) {
    const exposure = findBypass(exposures, scope);
    if (!exposure) continue;
    const place = "service" in scope ? `around the service ${scope.service}` : `under ${scope.text}`;
    throw new TypeError(
      `The middleware ${place} would not run when ${exposure.procedure.name} is called over ${exposure.transport}. ` +
        "If it guards the method, make it endpoint middleware, with useEndpoint, which runs on every transport. " +
        "If it is meant for those HTTP requests alone, wrap it in httpOnly(middleware), from goats/http.",
    );
  }
}

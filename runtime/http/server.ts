import type { ContextKey } from "../context.js";
import type { EndpointMiddleware } from "../endpoint/endpoint.js";
import type { Layer } from "./chain.js";
import { coreKey, ServerCore } from "./core.js";
import { designedRoutes } from "./designed-routes.js";
import { fetchAdapter, type Fetch } from "./fetch.js";
import { mountRoutes } from "./mount.js";
import { Prefix } from "./routing/prefix.js";
import { Route } from "./routing/router.js";
import type { ServedApi } from "./served.js";
import { resolveSettings, type Implementations, type ServerOptions } from "./settings.js";
import type { Handler, Middleware } from "./types.js";

export interface RouteInfo {
  readonly verb: string;
  readonly path: string;
  readonly service: string;
  /** Empty for a service's files and redirects. */
  readonly method: string;
}

export interface Server {
  /** The designed routes that this server answers. */
  readonly routes: readonly RouteInfo[];
  /** Answers a request with no socket: for Bun, Deno, Workers, Next.js and tests. */
  readonly fetch: Fetch;
  /** Adds middleware around every request, the first outermost. */
  use(...middleware: Middleware[]): this;
  /** Adds middleware under a path prefix, such as `/users/{id}/`, or around one service. */
  use(scope: string | { readonly service: string }, ...middleware: Middleware[]): this;
  /** Adds middleware around every endpoint, outside the design's interceptors. */
  useEndpoint(middleware: EndpointMiddleware): this;
  /** Gives every context a value. */
  set<T>(key: ContextKey<T>, value: T): this;
  /** Gives a path, and all under it that no designed route has, to a handler or another server. */
  mount(path: string, target: Handler | Server): this;
  /** Replaces the answer for a path that no route has. */
  notFound(handler: Handler): this;
}

type Scope = string | { readonly service: string } | undefined;

/** Global middleware is outermost; then come prefixes, the shorter first, and then services. */
function placement(scope: Scope, api: ServedApi): Omit<Layer, "middleware"> {
  if (scope === undefined) return { rank: 0 };
  if (typeof scope === "string") {
    const prefix = new Prefix(scope);
    return { rank: 1 + prefix.depth, applies: (ctx) => prefix.covers(ctx.request.path) };
  }
  const names = api.services.map(({ name }) => name);
  if (names.includes(scope.service))
    return { rank: Number.MAX_SAFE_INTEGER, applies: (ctx) => ctx.service === scope.service };
  throw new TypeError(`The design has no service "${scope.service}". It has: ${names.join(", ")}.`);
}

export function createServer(api: ServedApi, options: ServerOptions & Implementations): Server {
  const settings = resolveSettings(api, options);
  const core = new ServerCore(settings);
  const designed = designedRoutes(api, options, settings);
  for (const route of designed) core.router.add(route);

  const server: Server & { [coreKey]: ServerCore } = {
    [coreKey]: core,
    routes: designed.map(({ verb, pattern = "", service, method }) => ({ verb, path: pattern, service, method })),
    fetch: fetchAdapter(core),
    use(...args: (Scope | Middleware)[]) {
      const place = placement(typeof args[0] === "function" ? undefined : (args.shift() as Scope), api);
      if (args.length === 0 || args.some((middleware) => typeof middleware !== "function")) {
        throw new TypeError("use takes middleware, after a path prefix or { service } if it has one.");
      }
      for (const middleware of args as Middleware[]) core.addLayer({ ...place, middleware });
      return server;
    },
    useEndpoint(middleware) {
      // Routes are prepared at their first request, which is too late to learn of this mistake.
      if (typeof middleware !== "function" || typeof middleware(() => undefined) !== "function") {
        throw new TypeError("useEndpoint takes (next) => (input, ctx) => result.");
      }
      settings.endpointMiddleware.push(middleware);
      for (const route of designed) route.reset();
      return server;
    },
    set(key, value) {
      settings.values.set(key, value);
      return server;
    },
    mount(path, target) {
      for (const route of mountRoutes(path, target)) core.router.add(route);
      return server;
    },
    notFound(handler) {
      core.router.notFound = new Route({ prepare: () => (ctx) => handler(ctx.request, ctx) });
      return server;
    },
  };
  return server;
}

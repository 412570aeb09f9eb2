import type { ContextKey } from "../context.js";
import type { EndpointMiddleware } from "../endpoint/endpoint.js";
import { isHttpOnly, type Scope } from "./bypass.js";
import type { Layer } from "./chain.js";
import { coreKey, ServerCore } from "./core.js";
import { implement } from "./designed-routes.js";
import { fetchAdapter, type Fetch } from "./fetch.js";
import { mount } from "./mount.js";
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

/** What the generated `createServer` returns. Give it to `serve`, or call its `fetch`. */
export interface Server {
  /** The designed routes that this server answers. A path of JSON-RPC or MCP is listed once for each method. */
  readonly routes: readonly RouteInfo[];
  /** Answers a request with no socket: for Bun, Deno, Workers, Next.js and tests. */
  readonly fetch: Fetch;
  /** Adds middleware around every request, the first outermost. */
  use(...middleware: Middleware[]): this;
  /**
   * Adds middleware under a path prefix, such as `/users/{id}/`, or around one service. Throws where another transport
   * reaches one of those methods without it: see `httpOnly`.
   */
  use(scope: string | { readonly service: string }, ...middleware: Middleware[]): this;
  /** Adds middleware around every endpoint, on every transport, outside the design's interceptors. */
  useEndpoint(middleware: EndpointMiddleware): this;
  /** Gives every context a value. */
  set<T>(key: ContextKey<T>, value: T): this;
  /** Gives a path, and all under it that no designed route has, to a handler or another server. */
  mount(path: string, target: Handler | Server): this;
  /** Replaces the answer for a path that no route has. */
  notFound(handler: Handler): this;
}

type GivenScope = string | { readonly service: string } | undefined;

function scopeOf(given: GivenScope, api: ServedApi): Scope | undefined {
  if (typeof given === "string") return { prefix: new Prefix(given), text: given };
  const names = api.services.map(({ name }) => name);
  if (given === undefined || names.includes(given.service)) return given && { service: given.service };
  throw new TypeError(`The design has no service "${given.service}". It has: ${names.join(", ")}.`);
}

/** Global middleware is outermost; then come prefixes, the shorter first, and then services. */
function placement(scope: Scope | undefined): Omit<Layer, "middleware"> {
  if (!scope) return { rank: 0 };
  if ("service" in scope) return { rank: Number.MAX_SAFE_INTEGER, applies: (ctx) => ctx.service === scope.service };
  return { rank: 1 + scope.prefix.depth, applies: (ctx) => scope.prefix.covers(ctx.request.path) };
}

export function createServer(api: ServedApi, options: ServerOptions & Implementations): Server {
  const settings = resolveSettings(api, options);
  const core = new ServerCore(settings);
  const { procedures, routes } = implement(api, options, settings);
  for (const route of routes) core.router.add(route);
  const mounted = (api.transports ?? [])
    .flatMap((transport) => core.addTransport(transport, procedures))
    .flatMap(({ verb, pattern, procedures: carried = [] }) =>
      carried.map(({ descriptor: { service, method } }) => ({ verb, pattern, service, method })),
    );

  const server: Server & { [coreKey]: ServerCore } = {
    [coreKey]: core,
    routes: [...routes, ...mounted].map(({ verb, pattern = "", service, method }) => ({
      verb,
      path: pattern,
      service,
      method,
    })),
    fetch: fetchAdapter(core),
    use(...args: (GivenScope | Middleware)[]) {
      const scope = scopeOf(typeof args[0] === "function" ? undefined : (args.shift() as GivenScope), api);
      if (args.length === 0 || args.some((middleware) => typeof middleware !== "function")) {
        throw new TypeError("use takes middleware, after a path prefix or { service } if it has one.");
      }
      const added = args as Middleware[];
      if (scope && !added.every(isHttpOnly)) core.guard(scope);
      for (const middleware of added) core.addLayer({ ...placement(scope), middleware });
      return server;
    },
    useEndpoint(middleware) {
      // It is applied at a method's next call, which is too late to learn of this mistake.
      if (typeof middleware !== "function" || typeof middleware(() => undefined) !== "function") {
        throw new TypeError("useEndpoint takes (next) => (input, ctx) => result.");
      }
      settings.endpointMiddleware.push(middleware);
      return server;
    },
    set(key, value) {
      settings.values.set(key, value);
      return server;
    },
    mount(path, target) {
      mount(core, path, target);
      return server;
    },
    notFound(handler) {
      core.router.notFound = new Route({ prepare: () => (ctx) => handler(ctx.request, ctx) });
      return server;
    },
  };
  return server;
}

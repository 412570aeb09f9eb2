import type { Context } from "../context.js";
import type { Procedure } from "../endpoint/procedure.js";
import { isThenable, type MaybePromise } from "../async.js";
import { refuseBypass, type Exposure, type Scope } from "./bypass.js";
import { compose, type Layer } from "./chain.js";
import { RequestContext } from "./request-context.js";
import { ServerRequest } from "./request.js";
import { Router, type Route, type RouteHandler } from "./routing/router.js";
import type { ServerTransport } from "./served.js";
import type { Settings } from "./settings.js";
import type { RequestSource } from "./source.js";
import type { HttpResponse } from "./types.js";

/** The same in every copy of this package. */
export const coreKey = Symbol.for("goats.server");

/** Where a `readiness` handler keeps its checks. */
export const readinessKey = Symbol.for("goats.readiness");

/** A server as its adapters see it: from a request's source to a response. */
export class ServerCore {
  readonly settings: Settings;
  readonly router = new Router();
  readonly transports: ServerTransport[] = [];
  /** The checks of each `readiness` handler that is mounted here, for gRPC's health service. */
  readonly readiness: ((ctx: Context) => Promise<boolean>)[] = [];
  readonly #exposures: Exposure[] = [];
  readonly #guardedScopes: Scope[] = [];
  #layers: readonly Layer[] = [];
  #chain: RouteHandler = compose([]);

  constructor(settings: Settings) {
    this.settings = settings;
  }

  get exposures(): readonly Exposure[] {
    return this.#exposures;
  }

  get layers(): readonly Layer[] {
    return this.#layers;
  }

  /** Gives the routes that it has added. */
  addTransport(transport: ServerTransport, all: readonly Procedure[]): Route[] {
    const { title, carries, routes } = transport;
    this.transports.push(transport);
    const procedures = all.filter(carries);
    if (procedures.length === 0) return [];
    if (!routes) this.expose(procedures.map((procedure) => ({ procedure, transport: title, path: undefined })));
    const added = routes?.(procedures, this.settings) ?? [];
    for (const route of added) {
      this.router.add(route);
      this.expose((route.procedures ?? []).map((procedure) => ({ procedure, transport: title, path: route.pattern })));
    }
    return added;
  }

  /** Throws where one of them walks around middleware that is here already. */
  expose(exposures: readonly Exposure[]): void {
    refuseBypass([...this.#exposures, ...exposures], this.#guardedScopes);
    for (const exposure of exposures) this.#exposures.push(exposure);
  }

  /** Notes that middleware in this scope may be a guard. Throws where another transport walks around it. */
  guard(scope: Scope): void {
    refuseBypass(this.#exposures, [scope]);
    this.#guardedScopes.push(scope);
  }

  addLayer(layer: Layer): void {
    const layers = [...this.#layers, layer];
    this.#chain = compose(layers);
    this.#layers = layers;
  }

  /** Routes a request. `outer` is its context in the server that mounts this one. */
  open(source: RequestSource, method: string, url: string, outer?: RequestContext): RequestContext {
    return new RequestContext(
      new ServerRequest(source, method, url, this.router, this.settings, outer?.request),
      outer,
    );
  }

  /** Never throws or rejects. A deadline ends with the response's head, so it does not cut a stream. */
  respond(ctx: RequestContext): MaybePromise<HttpResponse> {
    const response = this.#chain(ctx);
    if (!isThenable(response)) ctx.clearDeadline();
    return response;
  }
}

export function findCore(server: unknown): ServerCore | undefined {
  return (server as { [coreKey]?: ServerCore } | null | undefined)?.[coreKey];
}

export function coreOf(server: unknown): ServerCore {
  const core = findCore(server);
  if (core) return core;
  throw new TypeError("This is no goats server. Pass what createServer, from gen/server.ts, returned.");
}

import { guarded, type Replies } from "../endpoint/guarded.js";
import { observerOf } from "../endpoint/rpc.js";
import type { MaybePromise } from "../async.js";
import { discard } from "./body.js";
import { errorResponse } from "./encode/error-response.js";
import { isRequestContext, type RequestContext } from "./request-context.js";
import { anyVerb, type RouteHandler } from "./routing/router.js";
import type { Handler, HttpResponse, Middleware } from "./types.js";

export interface Layer {
  readonly middleware: Middleware;
  /** Lower ranks are further out. */
  readonly rank: number;
  readonly applies?: (ctx: RequestContext) => boolean;
}

function checked(response: unknown, ctx: RequestContext): HttpResponse {
  const { status, headers } = (response ?? {}) as { status?: unknown; headers?: unknown };
  if (typeof status === "number" && typeof headers === "object" && headers && !("ok" in (response as object))) {
    return response as HttpResponse;
  }
  return errorResponse(new TypeError("A handler or a middleware must return { status, headers, body }."), ctx);
}

const responses: Replies<RequestContext, HttpResponse> = {
  fail: errorResponse,
  check: checked,
  discard: (response) => discard((response as Partial<HttpResponse> | undefined)?.body),
};

function wrapped(inner: RouteHandler, { middleware, applies }: Layer): RouteHandler {
  const next: Handler = (request, ctx): MaybePromise<HttpResponse> => {
    if (isRequestContext(ctx) && ctx.request === request) return inner(ctx);
    throw new TypeError("Call next(request, ctx) with the request and the context as given. Share values by ctx.set.");
  };
  const handler = middleware(next);
  if (typeof handler !== "function") {
    throw new TypeError("A middleware is (next) => (request, ctx) => response. Call a factory: use(requestLog()).");
  }
  const observer = observerOf(middleware);
  return (ctx) => {
    if (applies && !applies(ctx)) return inner(ctx);
    const { request } = ctx;
    // A mounted server may have such routes too.
    if (observer && (request.target.procedures ?? request.target.verb === anyVerb)) ctx.observe(observer);
    return handler(request, ctx);
  };
}

/** The middleware around the routes, as one function that never throws or rejects. */
export function compose(layers: readonly Layer[]): RouteHandler {
  const routes = guarded((ctx) => ctx.request.target.handle(ctx), responses, layers.length);
  return layers
    .toSorted((left, right) => left.rank - right.rank)
    .reduceRight((inner, layer, depth) => guarded(wrapped(inner, layer), responses, depth), routes);
}

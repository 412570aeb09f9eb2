import { isThenable, type MaybePromise } from "../maybe-promise.js";
import { discard } from "./body.js";
import { errorResponse } from "./encode/error-response.js";
import { isAbort, logSafely } from "./encode/report-error.js";
import { timedOut } from "./refusals.js";
import { isRequestContext, type RequestContext } from "./request-context.js";
import type { Answer } from "./routing/router.js";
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

/** Waits for a layer's answer, unless time runs out first. */
function awaited(pending: PromiseLike<unknown>, depth: number, ctx: RequestContext): Promise<HttpResponse> {
  return new Promise((settle) => {
    const resolve = (response: HttpResponse): void => {
      if (depth === 0 && !ctx.keepsDeadline) ctx.clearDeadline();
      settle(response);
    };
    const waiting = (ctx.waiting ??= []);
    let isLate = false;
    const expire = (): void => {
      isLate = true;
      waiting[depth] = undefined;
      resolve((ctx.expired = errorResponse(timedOut(), ctx)));
    };
    waiting[depth] = expire;
    const { lifecycle } = ctx.request.source;
    lifecycle.running++;
    pending.then(
      (response) => {
        lifecycle.running--;
        if (isLate) {
          discard((response as Partial<HttpResponse> | undefined)?.body);
          return;
        }
        if (waiting[depth] === expire) waiting[depth] = undefined;
        resolve(checked(response, ctx));
      },
      (error: unknown) => {
        lifecycle.running--;
        if (waiting[depth] === expire) waiting[depth] = undefined;
        if (!isLate) resolve(errorResponse(error, ctx));
        else if (!isAbort(error)) logSafely(ctx, "error", "request failed after its deadline", { error });
      },
    );
  });
}

/** Turns whatever goes wrong in a layer into a response. */
function guarded(answer: Answer, depth: number): Answer {
  return (ctx) => {
    if (ctx.expired) return ctx.expired;
    try {
      const response = answer(ctx);
      return isThenable(response) ? awaited(response, depth, ctx) : checked(response, ctx);
    } catch (error) {
      return errorResponse(error, ctx);
    }
  };
}

function wrapped(inner: Answer, { middleware, applies }: Layer): Answer {
  const next: Handler = (request, ctx): MaybePromise<HttpResponse> => {
    if (isRequestContext(ctx) && ctx.request === request) return inner(ctx);
    throw new TypeError("Call next(request, ctx) with the request and the context as given. Share values by ctx.set.");
  };
  const handler = middleware(next);
  if (typeof handler !== "function") {
    throw new TypeError("A middleware is (next) => (request, ctx) => response. Call a factory: use(requestLog()).");
  }
  return applies
    ? (ctx) => (applies(ctx) ? handler(ctx.request, ctx) : inner(ctx))
    : (ctx) => handler(ctx.request, ctx);
}

/** The middleware around the routes, as one function that never throws or rejects. */
export function compose(layers: readonly Layer[]): Answer {
  const routes = guarded((ctx) => ctx.request.target.answer(ctx), layers.length);
  return layers
    .toSorted((left, right) => left.rank - right.rank)
    .reduceRight((inner, layer, depth) => guarded(wrapped(inner, layer), depth), routes);
}

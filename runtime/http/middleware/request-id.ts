import { withObserver } from "../../endpoint/rpc.js";
import { requestContext } from "../request-context.js";
import { refuseUnknown } from "../../options.js";
import type { HttpRequest, Middleware } from "../types.js";
import { after, withHeaders } from "./responses.js";

interface RequestIdOptions {
  /** The response's header. Default: `X-Request-Id`. */
  readonly header?: string;
  /** Chooses the id, in place of the caller's `X-Request-Id` or a random one. Use this middleware first, then. */
  readonly generate?: (request: HttpRequest) => string;
}

/** Sends `ctx.requestId` back with every response. */
export function requestId(options: RequestIdOptions = {}): Middleware {
  refuseUnknown("requestId", options, ["header", "generate"]);
  const { header = "x-request-id", generate } = options;
  const name = header.toLowerCase();
  const middleware: Middleware = (next) => (request, ctx) => {
    if (generate) requestContext(ctx).requestId = generate(request);
    return after(next(request, ctx), (response) => {
      const marked = withHeaders(response, {});
      marked.headers[name] = ctx.requestId;
      return marked;
    });
  };
  return withObserver(middleware, (ctx, proceed) => {
    ctx.setReplyHeader?.(name, ctx.requestId);
    return proceed();
  });
}

import { withObserver, type RpcContext } from "../../endpoint/rpc.js";
import { unbuffered } from "../../log/buffer.js";
import { withoutUserInfo } from "../../log/secrets.js";
import { isRequestContext, requestContext, type RequestContext } from "../request-context.js";
import { Prefix } from "../routing/prefix.js";
import { refuseUnknown } from "../../options.js";
import type { HttpRequest, HttpResponse, Middleware } from "../types.js";
import { after } from "./responses.js";
import { whenSent } from "./when-sent.js";

interface RequestLogOptions {
  /** Requests that get no line: path prefixes such as `/healthz`, or a test. */
  readonly skip?: readonly string[] | ((request: HttpRequest) => boolean);
}

const elapsedMs = (start: number): number => Math.round((performance.now() - start) * 100) / 100;

function writeCallLine(ctx: RpcContext, start: number, address: string | undefined): void {
  unbuffered(ctx.log).info("call", {
    transport: ctx.transport,
    status: ctx.error?.status ?? 200,
    code: ctx.statusCode,
    durationMs: elapsedMs(start),
    address,
    userAgent: ctx.header("user-agent"),
    errorName: ctx.error?.name,
    errorId: ctx.error?.id,
  });
}

function writeLine(ctx: RequestContext, response: HttpResponse, bytes: number, start: number, address?: string): void {
  const { request, madeLog } = ctx;
  const referer = request.source.header("referer");
  // A child logger costs more than the line, so none is made for it alone. Nor is an object spread, which is as dear.
  const fields: Record<string, unknown> = {
    service: ctx.service || undefined,
    method: ctx.method || undefined,
    requestId: ctx.requestId,
    httpMethod: request.method,
    route: request.route,
    path: request.path,
    status: response.status,
    bytes: request.method === "HEAD" ? 0 : bytes,
    durationMs: elapsedMs(start),
    address,
    userAgent: request.source.header("user-agent"),
    // A query may hold a credential.
    referer: referer && withoutUserInfo(referer).replace(/[?#].*/, ""),
    errorName: response.error?.name,
    errorId: response.error?.id,
  };
  if (!madeLog) {
    request.settings.log.info("request", fields);
    return;
  }
  const { service, method, requestId, ...own } = fields;
  unbuffered(madeLog).info("request", own);
}

/** Logs a line for each request, when its body has been sent, and for each call on another transport. It holds no query. */
export function requestLog(options: RequestLogOptions = {}): Middleware {
  refuseUnknown("requestLog", options, ["skip"]);
  const { skip = [] } = options;
  const prefixes = typeof skip === "function" ? [] : skip.map((path) => new Prefix(path));
  const isSkipped =
    typeof skip === "function" ? skip : ({ path }: HttpRequest) => prefixes.some((prefix) => prefix.covers(path));
  const middleware: Middleware = (next) => (request, ctx) => {
    if (isSkipped(request)) return next(request, ctx);
    const start = performance.now();
    // A socket forgets its address when it closes.
    const address = request.remoteAddress;
    return after(next(request, ctx), (response) =>
      whenSent(response, (bytes) => {
        try {
          writeLine(requestContext(ctx), response, bytes, start, address);
        } catch {
          // A broken logger must not cost the caller its answer.
        }
      }),
    );
  };
  return withObserver(middleware, (ctx, proceed) => {
    const { outer, remoteAddress } = ctx;
    const start = performance.now();
    if (!(isRequestContext(outer) && isSkipped(outer.request)))
      ctx.onEnd(() => writeCallLine(ctx, start, remoteAddress));
    return proceed();
  });
}

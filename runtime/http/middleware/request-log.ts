import { unbuffered } from "../../log/buffer.js";
import { withoutUserInfo } from "../../log/secrets.js";
import { requestContext, type RequestContext } from "../request-context.js";
import { Prefix } from "../routing/prefix.js";
import { refuseUnknown } from "../settings.js";
import type { HttpRequest, HttpResponse, Middleware } from "../types.js";
import { after } from "./responses.js";
import { whenSent } from "./when-sent.js";

interface RequestLogOptions {
  /** Requests that get no line: path prefixes such as `/healthz`, or a test. */
  readonly skip?: readonly string[] | ((request: HttpRequest) => boolean);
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
    durationMs: Math.round((performance.now() - start) * 100) / 100,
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

/** Logs a line for each request, when its body has been sent. It holds no query. */
export function requestLog(options: RequestLogOptions = {}): Middleware {
  refuseUnknown("requestLog", options, ["skip"]);
  const { skip = [] } = options;
  const prefixes = typeof skip === "function" ? [] : skip.map((path) => new Prefix(path));
  const isSkipped =
    typeof skip === "function" ? skip : ({ path }: HttpRequest) => prefixes.some((prefix) => prefix.covers(path));
  return (next) => (request, ctx) => {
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
}

import {
  context,
  isSpanContextValid,
  propagation,
  ROOT_CONTEXT,
  SpanKind,
  SpanStatusCode,
  trace,
  TraceFlags,
  type Attributes,
  type Span,
  type TextMapGetter,
} from "@opentelemetry/api";
import { after } from "../http/middleware/responses.js";
import { whenSent } from "../http/middleware/when-sent.js";
import { requestContext } from "../http/request-context.js";
import type { HttpRequest, HttpResponse, Middleware } from "../http/types.js";
import { isTraced } from "../log/buffer.js";
import { durations, spanName, tracer, traceContext, verbLabel } from "./conventions.js";

const headers: TextMapGetter<HttpRequest> = { get: (request, name) => request.header(name), keys: () => [] };

/** Notes how a request ended, and gives the attributes that say so. A caller's mistake is not the server's error. */
function outcome(span: Span, { status, error }: HttpResponse, failure: unknown): Attributes {
  const attributes: Attributes = { "http.response.status_code": status };
  if (status >= 500 || failure !== undefined) {
    const cause = failure ?? error?.cause ?? error;
    if (cause instanceof Error) span.recordException(cause);
    span.setStatus({ code: SpanStatusCode.ERROR });
    attributes["error.type"] = status >= 500 ? String(status) : "_OTHER";
  }
  span.setAttributes(attributes);
  return attributes;
}

/** A server span and a duration for each request, labelled by route, with the trace's ids in `ctx.log`. */
export function telemetry(): Middleware {
  const record = durations("server");
  return (next) => (request, ctx) => {
    const start = performance.now();
    const labels = {
      "http.request.method": verbLabel(request.method),
      "url.scheme": requestContext(ctx).request.scheme === "https" ? "https" : "http",
      ...(request.route !== undefined && { "http.route": request.route }),
    };
    const attributes = {
      ...labels,
      "url.path": request.path,
      "client.address": request.remoteAddress,
      "user_agent.original": request.header("user-agent"),
    };
    const parent = propagation.extract(ROOT_CONTEXT, request, headers);
    const span = tracer().startSpan(
      spanName(request.method, request.route),
      { kind: SpanKind.SERVER, attributes },
      parent,
    );
    const active = trace.setSpan(parent, span);
    const { traceId, spanId, traceFlags } = span.spanContext();
    ctx.set(traceContext, active);
    ctx.set(isTraced, (traceFlags & TraceFlags.SAMPLED) !== 0);
    if (isSpanContextValid(span.spanContext())) ctx.log = ctx.log.child({ traceId, spanId });

    return after(context.with(active, next, undefined, request, ctx), (response) =>
      whenSent(response, (_bytes, failure) => {
        record(start, { ...labels, ...outcome(span, response, failure) });
        span.end();
      }),
    );
  };
}

// Spans and durations by the RPC semantic conventions, for calls that are no plain HTTP request.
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
  type Context as TraceContext,
  type Span,
  type TextMapGetter,
} from "@opentelemetry/api";
import type { Context } from "../context.js";
import type { CallObserver, RpcContext } from "../endpoint/rpc.js";
import { withoutCredentials } from "../endpoint/security/secrets.js";
import { isTraced } from "../log/buffer.js";
import { durations, traceContext, tracer } from "./conventions.js";

export const headers: TextMapGetter<{ header(name: string): string | undefined }> = {
  get: (carrier, name) => carrier.header(name),
  keys: () => [],
};

/** Makes a span the one of a context. `logsIds` is false where its logger has those of the span around it. */
export function activate(span: Span, parent: TraceContext, ctx: Context, logsIds = true): TraceContext {
  const active = trace.setSpan(parent, span);
  const { traceId, spanId, traceFlags } = span.spanContext();
  ctx.set(traceContext, active);
  ctx.set(isTraced, (traceFlags & TraceFlags.SAMPLED) !== 0);
  if (logsIds && isSpanContextValid(span.spanContext())) ctx.log = ctx.log.child({ traceId, spanId });
  return active;
}

/** Notes how a call ended, and gives the attributes that say so. A caller's mistake is not the server's error. */
function outcome(span: Span, ctx: RpcContext): Attributes {
  const { error, statusCode } = ctx;
  const attributes: Attributes = statusCode === undefined ? {} : { "rpc.response.status_code": statusCode };
  if (error && error.status >= 500) {
    span.recordException(withoutCredentials(error.cause instanceof Error ? error.cause : error, ctx));
    span.setStatus({ code: SpanStatusCode.ERROR });
    attributes["error.type"] = statusCode ?? error.name;
  }
  span.setAttributes(attributes);
  return attributes;
}

export function callTelemetry(): CallObserver {
  const record = durations("rpc.server.call.duration", "Duration of incoming remote procedure calls.");
  return (ctx, proceed) => {
    const start = performance.now();
    const labels = { "rpc.system.name": ctx.transport, "rpc.method": ctx.rpcMethod };
    const attributes = { ...labels, ...ctx.attributes, "client.address": ctx.remoteAddress };
    const ofRequest = ctx.get(traceContext);
    const parent = ofRequest ?? propagation.extract(ROOT_CONTEXT, ctx, headers);
    const span = tracer().startSpan(ctx.rpcMethod, { kind: SpanKind.SERVER, attributes }, parent);
    const active = activate(span, parent, ctx, !(ofRequest && ctx.madeLog));
    ctx.onEnd(() => {
      record(start, { ...labels, ...outcome(span, ctx) });
      span.end();
    });
    return context.with(active, proceed);
  };
}

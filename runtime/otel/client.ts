import {
  context,
  propagation,
  SpanKind,
  SpanStatusCode,
  trace,
  type Attributes,
  type Context,
  type TextMapSetter,
} from "@opentelemetry/api";
import { callInfo } from "../call-info.js";
import type { Context as CallContext } from "../context.js";
import type { GrpcTracer, TraceCall } from "../grpc/client/options.js";
import { durations, spanName, traceContext, tracer, verbLabel } from "./conventions.js";

type Send = (request: Request) => Response | Promise<Response>;

const headers: TextMapSetter<Headers> = { set: (carrier, name, value) => carrier.set(name, value) };

/** The active span, if it is part of the trace of the call's `context`, and else that context's own. */
export function parentOf(ofCall: CallContext | undefined): Context {
  const active = context.active();
  const given = ofCall?.get(traceContext);
  return !given || trace.getSpanContext(active)?.traceId === trace.getSpanContext(given)?.traceId ? active : given;
}

/**
 * A `fetch` for a generated client: a client span and a duration for each try, and the trace context sent on.
 *
 * @example createClient({ fetch: tracedFetch() })
 */
export function tracedFetch(send: Send = (request) => fetch(request)): (request: Request) => Promise<Response> {
  const record = durations("http.client.request.duration", "Duration of HTTP client requests.");
  return async (request) => {
    const start = performance.now();
    const { route, retry = 0 } = callInfo(request) ?? {};
    const url = new URL(request.url);
    const labels: Attributes = {
      "http.request.method": verbLabel(request.method),
      "server.address": url.hostname,
      "server.port": Number(url.port || (url.protocol === "https:" ? 443 : 80)),
      ...(route !== undefined && { "url.template": route }),
    };
    // The query is left out, since it may hold a credential.
    const attributes = {
      ...labels,
      "url.full": url.origin + url.pathname,
      ...(retry > 0 && { "http.request.resend_count": retry }),
    };
    const parent = parentOf(callInfo(request)?.context);
    const span = tracer().startSpan(spanName(request.method, route), { kind: SpanKind.CLIENT, attributes }, parent);
    const active = trace.setSpan(parent, span);
    propagation.inject(active, request.headers, headers);
    try {
      const response = await context.with(active, send, undefined, request);
      labels["http.response.status_code"] = response.status;
      if (response.status >= 400) labels["error.type"] = String(response.status);
      return response;
    } catch (error) {
      labels["error.type"] = error instanceof Error ? error.name : "_OTHER";
      throw error;
    } finally {
      if ("error.type" in labels) span.setStatus({ code: SpanStatusCode.ERROR });
      span.setAttributes(labels).end();
      record(start, labels);
    }
  };
}

/**
 * For a generated gRPC client: a client span and a duration for each try, and the trace context sent on.
 *
 * @example createGrpcClient({ url, tracer: grpcTracer() })
 */
export function grpcTracer(): GrpcTracer {
  const record = durations("rpc.client.call.duration", "Duration of outgoing remote procedure calls.");
  const traceCall: TraceCall = ({ url, context, setHeader }) => {
    const start = performance.now();
    const method = url.pathname.slice(1);
    const port = url.port ? { "server.port": Number(url.port) } : {};
    const attributes = { "rpc.system.name": "grpc", "rpc.method": method, "server.address": url.hostname, ...port };
    const parent = parentOf(context);
    const span = tracer().startSpan(method, { kind: SpanKind.CLIENT, attributes }, parent);
    propagation.inject(trace.setSpan(parent, span), undefined, { set: (_, name, value) => setHeader(name, value) });
    return (code) => {
      const outcome = { "rpc.response.status_code": code, ...(code !== "OK" && { "error.type": code }) };
      if (code !== "OK") span.setStatus({ code: SpanStatusCode.ERROR });
      span.setAttributes(outcome).end();
      record(start, { ...attributes, ...outcome });
    };
  };
  return traceCall as never;
}

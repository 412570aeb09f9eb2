import { propagation, SpanKind, SpanStatusCode, trace } from "@opentelemetry/api";
import type { GrpcTracer, TraceCall } from "../grpc/client/options.js";
import { parentOf } from "./client.js";
import { durations, tracer } from "./conventions.js";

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

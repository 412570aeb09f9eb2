// One designed method on gRPC. It decodes the request and writes the outcome: the pipeline does the rest.
import type { Lifecycle } from "../../endpoint/lifecycle.js";
import type { Procedure } from "../../endpoint/procedure.js";
import { serveCall, type CallObserver, type RpcExchange } from "../../endpoint/rpc.js";
import { isThenable } from "../../async.js";
import type { MethodCodecs } from "../descriptor.js";
import { ok, type CallHandler, type Status } from "./call.js";
import { GrpcContext } from "./context.js";
import { failureStatus } from "./failure.js";
import { announceView, decodeRequest, encodeResponse } from "./messages.js";
import { readInitialPayload, serveStream } from "./stream.js";

/** A reply is the status, or undefined for a stream, which sends its own. */
function exchangeOf({ descriptor }: Procedure, codecs: MethodCodecs): RpcExchange<GrpcContext, Status | undefined> {
  const { streamingPayload, streamingResult } = descriptor;
  return {
    decodesEmpty: !streamingPayload,
    decode: streamingPayload
      ? (ctx) => readInitialPayload(codecs, ctx)
      : (ctx) => ctx.call.readRequest((bytes) => ({ value: decodeRequest(bytes, codecs, ctx) }), "only"),
    write(encoded, ctx) {
      // The caller has had its time-out.
      if (ctx.isOverdue) return undefined;
      const response = encodeResponse(encoded, codecs, ctx);
      announceView(encoded.view, ctx);
      if (ctx.isReplay) ctx.setReplyHeader("idempotent-replayed", "true");
      ctx.statusCode = ctx.isGone ? "CANCELLED" : "OK";
      ctx.call.reply(response);
      return ok;
    },
    writeFailure: (failure, ctx) => failureStatus(failure, ctx, codecs),
    stream: (streamingPayload ?? streamingResult) && ((payload, ctx) => serveStream(payload, codecs, ctx)),
  };
}

export function methodHandler(
  procedure: Procedure,
  path: string,
  codecs: MethodCodecs,
  lifecycle: Lifecycle,
  observers: () => readonly CallObserver[],
): CallHandler {
  const exchange = exchangeOf(procedure, codecs);
  const rpcMethod = path.slice(1);
  const headers = Object.entries(procedure.served.headers ?? {});
  return (call) => {
    const ctx = new GrpcContext(procedure, rpcMethod, call, lifecycle);
    for (const [name, value] of headers) ctx.setReplyHeader(name, value);
    const finish = (status: Status | undefined): void => status && call.finish(status);
    const reply = serveCall(ctx, exchange, observers());
    if (isThenable(reply)) void reply.then(finish);
    else finish(reply);
  };
}

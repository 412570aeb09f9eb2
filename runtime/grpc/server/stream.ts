// Runs a method that has a stream, for a caller who is authenticated and whose payload is valid.
import { encodeResult } from "../../endpoint/encode.js";
import { reportCall } from "../../endpoint/rpc.js";
import { incoming, type FrameSource } from "../../endpoint/streams/incoming.js";
import { StreamLifetime } from "../../endpoint/streams/lifetime.js";
import { Producer } from "../../endpoint/streams/producer.js";
import type { Decoded } from "../../endpoint/validate.js";
import { callerLeft } from "../../errors/fault.js";
import { ServiceError } from "../../errors/service-error.js";
import { codeName } from "../codes.js";
import type { MethodCodecs, StreamFrame } from "../descriptor.js";
import { ok, shuttingDown, type Frame, type Status } from "./call.js";
import type { GrpcContext } from "./context.js";
import { failureStatus } from "./failure.js";
import { announceView, decodeRequest, encodeResponse } from "./messages.js";

/** How long the reply's metadata waits for a first message, so that a client can still retry after an early error. */
const firstMessageMs = 250;

/** The payload of a method that also has a `streamingPayload`. */
export function readInitialPayload(codecs: MethodCodecs, ctx: GrpcContext): Promise<Decoded> {
  return ctx.call.readRequest((bytes) => {
    const frame = decodeRequest(bytes, codecs, ctx) as StreamFrame;
    if (frame.payload !== undefined) return { value: frame.payload };
    throw new ServiceError("decode_payload", "the first message must be initial_payload");
  }, "first");
}

function frameSource(codecs: MethodCodecs, ctx: GrpcContext, onRead: () => void): FrameSource<Frame> {
  return {
    take() {
      onRead();
      return ctx.call.read();
    },
    decode(frame) {
      if (frame === "end") return undefined;
      const value = decodeRequest(frame, codecs, ctx);
      if (!ctx.descriptor.payload) return { value };
      const { message } = value as StreamFrame;
      if (message !== undefined) return { value: message };
      throw new ServiceError("decode_payload", "every message after the first must be stream_item");
    },
    end: () => ctx.call.discard(),
  };
}

function lifetimeOf(codecs: MethodCodecs, ctx: GrpcContext): StreamLifetime {
  const finish = (status: Status): void => {
    ctx.statusCode = codeName(status.code);
    ctx.call.finish(status);
  };
  const lifetime = new StreamLifetime(ctx, {
    finish: () => finish(ok),
    shutDown: () => finish(shuttingDown),
    fail: (thrown) => finish(reportCall(thrown, ctx, (failure) => failureStatus(failure, ctx, codecs))),
  });
  lifetime.onOver(() => {
    ctx.statusCode ??= "CANCELLED";
    ctx.end();
  });
  ctx.onRefusal((error) => lifetime.fail(error));
  return lifetime;
}

export function serveStream(payload: unknown, codecs: MethodCodecs, ctx: GrpcContext): undefined {
  const { call, procedure, descriptor, lifecycle } = ctx;
  if (ctx.isGone) throw callerLeft();
  const { readMessage } = procedure.served;
  const lifetime = lifetimeOf(codecs, ctx);
  let awaitsView = !!descriptor.views && descriptor.grpc?.style === "goa";
  const open = (): void => {
    if (!awaitsView) call.open();
  };
  const timer = setTimeout(open, firstMessageMs);
  lifetime.onOver(() => clearTimeout(timer));

  async function run(): Promise<void> {
    const messages = readMessage && incoming(frameSource(codecs, ctx, open), readMessage, lifetime, ctx);
    // As on HTTP, the method's `timeout` covers the opening and does not cut the stream.
    if (messages) ctx.clearDeadline();
    let result: unknown;
    lifecycle.running++;
    try {
      result = await procedure.endpoint(messages ? { payload, messages } : payload, ctx);
    } finally {
      lifecycle.running--;
    }
    ctx.clearDeadline();
    if (!descriptor.streamingResult) {
      const encoded = encodeResult(procedure, result);
      announceView(encoded.view, ctx);
      void call.write(encodeResponse(encoded, codecs, ctx));
      return;
    }
    const producer = new Producer(result, procedure, ctx);
    const { view } = producer;
    lifetime.onOver(() => producer.end());
    announceView(view, ctx);
    if (awaitsView) call.open();
    awaitsView = false;
    await lifetime.relay(producer, (wire) => call.write(encodeResponse({ wire, view }, codecs, ctx)));
  }

  // A deadline that the method sets is for the stream.
  ctx.keepsDeadline = true;
  if (!lifetime.isOver()) lifetime.follow(run());
}

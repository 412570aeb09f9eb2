// The client's gRPC transport.
import { toWire, type OpenStream, type Transport, type Try } from "../../client/call.js";
import { asRequestError, callError } from "../../client/errors.js";
import { takeHeaderParams } from "../../client/params.js";
import { isIdempotent, keyField, keyHeader } from "../../client/idempotency.js";
import { timeoutOf } from "../../client/retry.js";
import { idleLimit } from "../../client/stream-limits.js";
import { endIterator, iteratorOf, longestDelay } from "../../async.js";
import { ShapeError } from "../../wire/convert.js";
import { isRecord, type Values } from "../../wire/values.js";
import type { MethodCodecs, ProtobufApi } from "../descriptor.js";
import { Attempt } from "./attempt.js";
import type { GrpcCall } from "./call.js";
import { methodUrl } from "./channels.js";

/** How long a stream waits to be accepted or refused by a server that may say nothing until it is sent something. */
const graceMs = { sending: 100, receiving: 1000 };

function encode({ request }: MethodCodecs, wire: unknown, name: string): Uint8Array {
  try {
    return request.encode(wire);
  } catch (error) {
    throw error instanceof ShapeError ? new TypeError(error.describe(name)) : error;
  }
}

/** The first message, where the method has one that is not of its `streamingPayload`. */
function prepare(given: GrpcCall, codecs: MethodCodecs): { call: GrpcCall; first?: Uint8Array; isIdempotent: boolean } {
  const { descriptor } = given;
  const wire = toWire(given, given.payload, descriptor.payload);
  const headers = new Map<string, string | undefined>();
  for (const [name, value] of [...Object.entries(given.options.headers ?? {}), ...takeHeaderParams(descriptor, wire)]) {
    if (value !== undefined) headers.set(name.toLowerCase(), value);
  }
  const field = isRecord(wire) ? keyField(descriptor) : undefined;
  if (field !== undefined) {
    // What HTTP carries in this header is an ordinary field here.
    (wire as Values)[field] ??= headers.get(keyHeader);
    headers.delete(keyHeader);
  }
  const call = { ...given, options: { ...given.options, headers: Object.fromEntries(headers) } };
  const prepared = { call, isIdempotent: isIdempotent(descriptor, field !== undefined && !(wire as Values)[field]) };
  if (!descriptor.streamingPayload) return { ...prepared, first: encode(codecs, wire, "payload") };
  return descriptor.payload ? { ...prepared, first: encode(codecs, { payload: wire }, "payload") } : prepared;
}

/** Sends the caller's messages. If they fail, the server sees a cancellation and not an end. */
async function sendMessages(call: GrpcCall, codecs: MethodCodecs, { exchange }: Attempt): Promise<void> {
  const { payload, streamingPayload } = call.descriptor;
  const source = iteratorOf(call.messages);
  if (!source) throw callError(call, "request", "pass the messages to send as an async iterable");
  // The source may be waiting for its next message when the call ends.
  exchange.ended.then(() => endIterator(source)).catch(() => undefined);
  for (let step = await source.next(); !step.done && !exchange.status; step = await source.next()) {
    const value: unknown = step.value;
    const bytes = asRequestError(call, () => {
      const message = toWire(call, value, streamingPayload, "message");
      return encode(codecs, payload ? { message } : message, "message");
    });
    await exchange.write(bytes);
  }
  exchange.halfClose();
}

async function* messagesOf(call: GrpcCall, attempt: Attempt): AsyncGenerator {
  const idleMs = idleLimit(call, undefined);
  try {
    for (let bytes; (bytes = await attempt.receive(idleMs));) yield attempt.decode(bytes);
  } finally {
    attempt.exchange.cancel();
  }
}

async function openStream(
  call: GrpcCall,
  codecs: MethodCodecs,
  first: Uint8Array | undefined,
  each: Try,
): Promise<OpenStream> {
  const { streamingPayload, streamingResult } = call.descriptor;
  const attempt = new Attempt(call, codecs, each, Infinity);
  const { exchange } = attempt;
  const sent = first && exchange.write(first);
  if (!streamingPayload) exchange.halfClose();
  const opened = exchange.opened(streamingPayload ? graceMs.sending : graceMs.receiving).then(() => {
    // Messages that came before an error are for the reader, who gets the error after them.
    if (!exchange.hasMessages) attempt.throwIfFailed();
  });
  await attempt.observed(opened).catch((error: unknown) => {
    exchange.cancel();
    throw error;
  });
  return () => {
    if (streamingPayload) {
      Promise.resolve(sent)
        .then(() => sendMessages(call, codecs, attempt))
        .catch((error: unknown) => attempt.cut(error));
    }
    return streamingResult ? messagesOf(call, attempt) : attempt.result();
  };
}

export function grpcClientTransport({ methods }: ProtobufApi): Transport {
  const codecsOf = ({ descriptor }: GrpcCall): MethodCodecs => methods[descriptor.grpc.path] as MethodCodecs;
  return {
    unary(given: GrpcCall) {
      const codecs = codecsOf(given);
      const { call, first, isIdempotent } = prepare(given, codecs);
      const timeout = timeoutOf(call);
      const deadline = timeout < longestDelay ? Date.now() + timeout : Infinity;
      return {
        isIdempotent,
        async send(each) {
          const attempt = new Attempt(call, codecs, each, deadline);
          void attempt.exchange.write(first as Uint8Array);
          attempt.exchange.halfClose();
          return attempt.observed(attempt.result());
        },
      };
    },
    stream(given: GrpcCall) {
      const codecs = codecsOf(given);
      const { call, first, isIdempotent } = prepare(given, codecs);
      return { isIdempotent, send: (each) => openStream(call, codecs, first, each) };
    },
    url: methodUrl,
  };
}

// A call as grpc-js has it. All that goats needs of its insides is here, and is skipped in a version that lacks it.
import type { Metadata, ServerDuplexStream, ServerInterceptingCallInterface } from "@grpc/grpc-js";
import { longestDelay } from "../../async.js";
import { codes } from "../codes.js";

export type RawCall = Pick<
  ServerInterceptingCallInterface,
  "start" | "startRead" | "sendMetadata" | "sendMessage" | "sendStatus" | "getDeadline" | "getHost" | "getPeer"
>;

/** The call behind the stream that grpc-js gives a handler. */
export function rawCallOf(stream: ServerDuplexStream<Buffer, Uint8Array>): RawCall & Insides {
  return {
    nextCall: (stream as { call?: Insides }).call,
    start(listener) {
      stream.pause().on("data", (message) => {
        stream.pause();
        listener.onReceiveMessage(message);
      });
      stream.on("end", () => listener.onReceiveHalfClose()).on("cancelled", () => listener.onCancel());
      listener.onReceiveMetadata(stream.metadata);
    },
    startRead: () => void stream.resume(),
    sendMetadata: (metadata) => stream.sendMetadata(metadata),
    sendMessage: (message: Uint8Array, written) => void stream.write(message, written),
    sendStatus: (status) => ((status.code as number) === codes.OK ? stream.end() : stream.emit("error", status)),
    getDeadline: () => stream.getDeadline(),
    getHost: () => stream.getHost(),
    getPeer: () => stream.getPeer(),
  };
}

interface Insides {
  /** The call inside an interceptor. */
  readonly nextCall?: Insides | undefined;
  readonly decoder?: { readonly readState?: number; maxReadMessageLength?: number };
  readonly stream?: Http2Stream;
  readonly incomingEncoding?: string;
  readonly readQueue?: readonly { readonly type: string }[];
  maxReceiveMessageSize?: number;
  decompressAndMaybePush?: (entry: object) => unknown;
  maybePushNextMessage?: () => void;
}

/** What is used of Node's `ServerHttp2Stream`. */
interface Http2Stream {
  readonly rstCode?: number;
  readonly closed: boolean;
  readonly destroyed: boolean;
  respond(headers: object, options: object): void;
  sendTrailers(headers: object): void;
  end(bytes: Uint8Array): void;
  close(code: number): void;
  on(event: string, listener: (this: Http2Stream, frame: Uint8Array) => void): void;
  removeAllListeners(event: string): void;
}

function insidesOf(raw: object): Insides {
  const { nextCall } = raw as Insides;
  return nextCall ? insidesOf(nextCall) : raw;
}

/** Whether the last bytes were part of a message. grpc-js drops them, and reports a clean end. */
export function endsInsideMessage(raw: RawCall): boolean {
  return !!insidesOf(raw).decoder?.readState;
}

/** Whether the caller has cancelled. grpc-js first reports that as a clean end of the caller's messages. */
export function wasReset(raw: RawCall): boolean {
  return !!insidesOf(raw).stream?.rstCode;
}

/** Shows each of the request's frames as it arrives. grpc-js keeps them apart until their message is whole. */
export function onFrames(raw: RawCall, listener: (frame: Uint8Array) => void): void {
  insidesOf(raw).stream?.on("data", listener);
}

/** Lowers the size past which a message is refused, before it has arrived or been inflated. */
export function limitMessages(raw: RawCall, bytes: number): void {
  const call = insidesOf(raw);
  call.maxReceiveMessageSize = bytes;
  if (call.decoder) call.decoder.maxReadMessageLength = bytes;
}

/** grpc-js inflates all the messages of a frame at once, so that one frame could take many times `bodyBytes`. */
export function inflateOneAtATime(raw: RawCall): void {
  const call = insidesOf(raw);
  const { incomingEncoding, readQueue, decompressAndMaybePush: inflate, maybePushNextMessage: push } = call;
  if (incomingEncoding === "identity" || !readQueue || !inflate || !push) return;
  let started: object | undefined;
  call.decompressAndMaybePush = call.maybePushNextMessage = () => {
    const [first] = readQueue;
    if (first?.type === "COMPRESSED" && first !== started) inflate.call(call, (started = first));
    push.call(call);
  };
}

/** The values that `screenHeaders` took out of a call's headers. */
const nonAscii = new WeakMap<object, Map<string, string>>();

/** Metadata with bytes beyond ASCII, one character for each, as HTTP has them. */
export function nonAsciiHeader(raw: RawCall, name: string): string | undefined {
  const { stream } = raw as Insides;
  return stream && nonAscii.get(stream)?.get(name.toLowerCase());
}

const unitMs: Readonly<Record<string, number>> = { H: 3_600_000, M: 60_000, S: 1000 };

function screen(stream: object, headers: Record<string, string | string[] | undefined>): void {
  const timeout = String(headers["grpc-timeout"] ?? "");
  // Past 24 days grpc-js's timer overflows, and may end the call at once.
  if (parseInt(timeout) * (unitMs[timeout.slice(-1)] ?? 0) > longestDelay)
    Reflect.deleteProperty(headers, "grpc-timeout");
  for (const key in headers) {
    const value = String(headers[key]);
    if (key.startsWith(":") || !(/[^\w.-]/.test(key) || /[^ -~]/.test(value))) continue;
    // grpc-js would drop it, and print it on standard error, though it may be a credential.
    Reflect.deleteProperty(headers, key);
    nonAscii.set(stream, (nonAscii.get(stream) ?? new Map<string, string>()).set(key, value));
  }
}

/** Takes what grpc-js would mishandle out of each request's headers, before it reads them. */
export function screenHeaders(server: object): void {
  const { http2Servers } = server as {
    http2Servers?: Map<{ prependListener(event: string, listener: typeof screen): void }, unknown>;
  };
  for (const each of http2Servers?.keys() ?? []) each.prependListener("stream", screen);
}

const http2Cancel = 8;

/** Drops what has not been sent. A status would wait behind it for ever. */
export function reset(raw: RawCall): void {
  insidesOf(raw).stream?.close(http2Cancel);
}

const replyHeaders = { ":status": 200, "content-type": "application/grpc+proto" };
// Node copies these and sets `endStream`, which is slow where the copy lacks it.
const replyOptions = { waitForTrailers: true, endStream: false, sendDate: false };
const okTrailers = { "grpc-status": "0" };

function sendOk(this: Http2Stream): void {
  this.sendTrailers(okTrailers);
}

/**
 * Sends a whole reply that succeeded in one write, where grpc-js takes three steps. Gives false, having sent nothing,
 * where an interceptor has to see them.
 */
export function replyAtOnce(raw: RawCall, metadata: Metadata | undefined, message: Uint8Array): boolean {
  const { stream } = raw as Insides;
  if (!stream || stream.closed || stream.destroyed) return false;
  const frame = Buffer.allocUnsafe(5 + message.length);
  frame[0] = 0;
  frame.writeUInt32BE(message.length, 1);
  frame.set(message, 5);
  stream.respond(metadata ? { ...metadata.toHttp2Headers(), ...replyHeaders } : replyHeaders, replyOptions);
  stream.on("wantTrailers", sendOk);
  stream.end(frame);
  return true;
}

/** Node keeps a closed stream until a full collection, and grpc-js's listeners would keep the whole call with it. */
export function detach(raw: RawCall): void {
  const { stream } = raw as Insides;
  if (!stream?.destroyed) return;
  stream.removeAllListeners("data");
  stream.removeAllListeners("end");
}

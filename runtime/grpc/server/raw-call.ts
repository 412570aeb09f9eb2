// A call as grpc-js has it. All that goats needs of its insides is here, and is skipped in a version that lacks it.
import type { ServerDuplexStream, ServerInterceptingCallInterface } from "@grpc/grpc-js";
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
  readonly decoder?: { readonly readState?: number };
  readonly stream?: { readonly rstCode?: number; close?(code: number): void };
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

const http2Cancel = 8;

/** Drops what has not been sent. A status would wait behind it for ever. */
export function reset(raw: RawCall): void {
  insidesOf(raw).stream?.close?.(http2Cancel);
}

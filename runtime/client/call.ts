// A call, and the interface between the client's core and a transport.
import type { MethodDescriptor, SchemeBinding } from "../endpoint/descriptor.js";
import type { Shape } from "../wire/shape.js";
import type { Key } from "../wire/values.js";
import { walk, type Kinds } from "../wire/walk.js";
import type { CallOptions, ClientOptions } from "./options.js";

/** Carries calls to a server. The core adds interceptors, the time-out, retries and credentials around it. */
export interface Transport {
  /** Encodes a call with no stream, once for all its tries. What it throws becomes a `request` error. */
  unary(call: ClientCall): PreparedCall<unknown>;
  /** The same for a call with a stream. The time-out and the retries apply until the stream is open. */
  stream?(call: ClientCall): PreparedCall<OpenStream>;
  /** Where the call would go, without credentials. */
  url(call: ClientCall): URL;
}

export interface PreparedCall<Result> {
  /** The call may be tried again after a failure. */
  readonly isIdempotent: boolean;
  /** Its body can be read only once, so it is not even repeated with a renewed credential. */
  readonly isOneShot?: boolean | undefined;
  /** Sends one try. The `kind`, `status`, `temporary` and `headers` of what it throws decide if there is another. */
  send(attempt: Try): Promise<Result>;
}

/** Starts the messages flowing. Gives those of the `streamingResult`, or else a promise of the result. */
export type OpenStream = () => AsyncIterable<unknown> | Promise<unknown>;

export interface Try {
  /** Fires when the caller cancels, even after a stream has opened, and when the call times out. */
  readonly signal: AbortSignal;
  /** 0 for the first. */
  readonly retry: number;
  /** The transport sends these, and keeps them out of its errors with `hideSecret`. */
  readonly credentials?: readonly SchemeCredential[];
}

export interface SchemeCredential {
  readonly scheme: SchemeBinding;
  /** A `BasicCredential` for a basic scheme, and otherwise a string. */
  readonly value: unknown;
}

/** A response's status and headers. A transport that is not HTTP gives the nearest that it has. */
export interface ResponseHead {
  readonly status: number;
  readonly headers: Headers;
}

/** Makes a call, and resolves to its result. */
export type Perform = (call: ClientCall) => Promise<unknown>;

export interface ParamFiller {
  /** Gives the call with the client's value for each shared param that its payload lacks. */
  fill(call: ClientCall): ClientCall;
  /** Throws where a required one is still absent once the interceptors have run. */
  require(call: ClientCall): void;
}

/** A method's transport, and the optional parts that its design uses. A bundle holds no others. */
export interface ClientFeatures extends Kinds {
  readonly transport: Transport;
  /** Sends one try with its credentials. */
  readonly security?: (<T>(call: ClientCall, prepared: PreparedCall<T>, attempt: Try) => Promise<T>) | undefined;
  readonly params?: ParamFiller | undefined;
  /** Gives the call an `Idempotency-Key`. */
  readonly idempotencyKey?: ((call: ClientCall) => ClientCall) | undefined;
  readonly interceptors?: ((call: ClientCall, perform: Perform) => Promise<unknown>) | undefined;
}

/** One call of a method. A transport may narrow `descriptor` and `features` to its own. */
export interface ClientCall {
  readonly descriptor: MethodDescriptor;
  readonly features: ClientFeatures;
  /** The call's options over the client's. For a stream, `signal` also fires when the reader leaves. */
  readonly options: ClientOptions & CallOptions;
  readonly payload: unknown;
  /** The caller's `streamingPayload`, not yet in its wire form. */
  readonly messages?: AsyncIterable<unknown> | undefined;
  /** The latest response, which the transport records for `withResponse`. Every copy of the call shares it. */
  readonly last: { response?: ResponseHead };
}

function mismatchIn(root: string): (problem: string, path: Key[]) => Error {
  return (problem, path) => new TypeError(`${[root, ...path].join(".")} ${problem}`);
}

/** A payload or a message as JSON data. Throws a `TypeError` where it cannot be sent. */
export function toWire(call: ClientCall, value: unknown, shape: Shape | undefined, name = "payload"): unknown {
  return shape && walk(call.features, value, shape, "send", mismatchIn(name));
}

/** A result, or an error's data, from JSON data. Throws a `TypeError` where it does not fit. */
export function fromWire(call: ClientCall, wire: unknown, shape: Shape): unknown {
  return walk(call.features, wire, shape, "read", mismatchIn("result"));
}

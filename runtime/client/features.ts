// The seams between the client's core and the parts that generated code imports only where a design uses them.
import type { ServiceError } from "../errors/service-error.js";
import type { Binding, BodyBinding, ResponseBinding, SchemeBinding } from "../wire/binding.js";
import type { WireNames, Shape } from "../wire/shape.js";
import type { Kinds } from "../wire/walk.js";
import type { ClientError } from "./client-error.js";
import type { CallOptions, ClientOptions } from "./options.js";

/** One call of a method. */
export interface ClientCall {
  readonly binding: Binding;
  readonly features: ClientFeatures;
  /** The call's over the client's. For a stream, `signal` also fires when the reader leaves. */
  readonly options: ClientOptions & CallOptions;
  readonly payload: unknown;
  /** The caller's `streamingPayload`, not yet in its wire form. */
  readonly messages?: AsyncIterable<unknown> | undefined;
  /** Shared by every copy of the call. */
  readonly last: { request?: Request; response?: Response };
}

/** A request before it is sent. Each try has its own copy of the URL and the headers, free to be changed. */
export interface Outgoing {
  readonly url: URL;
  readonly headers: Headers;
  body?: NonNullable<RequestInit["body"]>;
  /** The body can be read only once, so the request is never repeated. */
  once?: boolean;
  /** `fetch` asks for it beside a body that is a stream. */
  duplex?: "half";
  /** Neither follows a redirect. */
  redirect?: "manual" | "error";
}

export interface Try extends Outgoing {
  /** Fires when the caller cancels, even after the opening, and when the opening runs out of time. */
  readonly signal: AbortSignal;
  /** 0 for the first. */
  readonly retry: number;
}

/** Sends one try and reads its answer. What it throws decides whether there is another. */
export type Exchange<T> = (request: Try) => Promise<T>;

/** Makes a call, and resolves to its result. */
export type Perform = (call: ClientCall) => Promise<unknown>;

/**
 * `sse` and `websocket`. Resolves once the stream is open: to its messages where the method has a
 * `streamingResult`, and else to the result.
 *
 * `withRetries(call, exchange)` builds the request, adds credentials, and applies the time-out and the retries.
 * Inside the exchange, set a header such as `Last-Event-ID`, then `send` the request or open a socket from it, and
 * throw `readError` of a refusal. To reconnect, call `withRetries` again. `decodeError` reads an error in mid-stream.
 */
export type ClientTransport = Perform;

/** `binary`: every body whose kind is not `encoded`. */
export interface ClientBinaryBodies {
  /**
   * Sets the request's `body`, its `Content-Type` unless a payload field has, and `once` for a stream. A raw body's
   * value is the caller's own. A multipart one is in its wire form, with files as they were given.
   */
  write(request: Outgoing, value: unknown, body: BodyBinding, call: ClientCall): void;
  /** Gives a `Uint8Array`, a stream, a `File`, or the wire form of a multipart body. */
  read(response: Response, body: BodyBinding, call: ClientCall): unknown;
}

/** Bodies that are more than plain JSON. */
export interface Bodies {
  /** The payload without what must not be converted. */
  convertible?(call: ClientCall): unknown;
  /** Called for every request. `value` is the body in its wire form, and undefined where there is none. */
  readonly write: (request: Outgoing, value: unknown, call: ClientCall) => void;
  /** Gives the body's wire form. */
  read(response: Response, designed: ResponseBinding, shape: Shape, call: ClientCall): Promise<unknown>;
}

export interface ResponseFields {
  readonly headers?: WireNames | undefined;
  readonly cookies?: WireNames | undefined;
}

export interface ClientFeatures extends Kinds {
  /** Runs one try with credentials. `fresh` makes a request that has none yet. */
  readonly security?: <T>(call: ClientCall, fresh: () => Try, exchange: Exchange<T>) => Promise<T>;
  /** For credentials that are more than a token in a header: one function writes, and one hides what was written. */
  readonly credentialPlaces?: readonly [
    place: (request: Outgoing, scheme: SchemeBinding, credential: unknown) => string,
    hide: (error: ClientError, written: string) => void,
  ];
  /** Gives the call an `Idempotency-Key`. */
  readonly idempotencyKey?: (call: ClientCall) => ClientCall;
  readonly interceptors?: (call: ClientCall, perform: Perform) => Promise<unknown>;
  readonly transport?: ClientTransport;
  readonly bodies?: Bodies;
  /** Writes a path parameter that is a wildcard or shares its segment, or gives undefined to refuse it. */
  readonly pathValues?: (value: unknown, segment: string) => string | undefined;
  /** Writes a query parameter that may be an array or an object. */
  readonly queryPairs?: (name: string, value: unknown, binding?: Binding) => string[];
  /** Leaves out a first route whose path has an optional field that the payload lacks. */
  readonly route?: (binding: Binding, payload: unknown) => Binding;
  /** Writes the payload's headers and cookies. */
  readonly requestFields?: (call: ClientCall, request: Outgoing, wire: unknown) => void;
  /** Reads a response that is more than one status with the result as its JSON body. */
  readonly responses?: (call: ClientCall, response: Response) => Promise<unknown>;
  /** Converts a result, or an error's data, with the fields that travel in headers or cookies. */
  readonly responseFields?: ReadValue;
  /** Reads an answer as a designed error with a body of its own, or with none. Throws where the body does not fit. */
  readonly errorBodies?: (
    call: ClientCall,
    answer: Answer,
    text: string,
    standard: ErrorFacts,
  ) => ServiceError | undefined;
}

export type ReadValue = (
  call: ClientCall,
  wire: unknown,
  shape: Shape,
  answer: Answer,
  fields: ResponseFields,
) => unknown;

/** A response apart from its body. */
export type Answer = Pick<Response, "status" | "headers">;

/** What an answer's headers and its standard body, if it has one, say of an error. */
export type ErrorFacts = Partial<Omit<ServiceError, "name" | "cause">> & { readonly name?: string | undefined };

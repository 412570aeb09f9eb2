// What the transports that call `fetch` add to a call.
import type { ClientCall, ClientFeatures, ResponseHead, SchemeCredential, Try } from "../client/call.js";
import type { ErrorFacts } from "../client/errors.js";
import type { DesignedErrorClass } from "../errors/designed-error.js";

/** A request before it is sent. */
export interface RequestParts {
  readonly method: string;
  /** The route's pattern, for logs and traces. */
  readonly route: string;
  readonly url: URL;
  readonly headers: Headers;
  body?: NonNullable<RequestInit["body"]>;
  /** Set where the body is a stream, which can be sent only once. */
  duplex?: "half";
  /** Neither follows a redirect. */
  redirect?: "manual" | "error";
}

/** One try's request. It has its own copy of the URL and the headers, free to be changed. */
export type RequestTry = RequestParts & Omit<Try, "credentials">;

/** Writes a credential, and gives the function that masks it in an error. */
export type PlaceCredential = (request: RequestParts, credential: SchemeCredential) => (error: Error) => void;

/**
 * Reads a designed error that has a `body`, or none, or fields in headers. Gives undefined for any other, and throws
 * where the data does not fit. `Designed` is the class that a well-formed response names.
 */
export type ErrorData = (
  call: FetchCall,
  head: ResponseHead,
  text: string,
  facts: ErrorFacts,
  Designed?: DesignedErrorClass,
  /** What the text was decoded from, where the error is a response of its own. */
  bytes?: Uint8Array,
) => Error | undefined;

export interface FetchFeatures extends ClientFeatures {
  /** For credentials other than a token in a header. */
  readonly credentialPlaces?: PlaceCredential | undefined;
  /** For errors with a `body` or `headers`. */
  readonly errorData?: ErrorData | undefined;
}

export interface FetchCall extends ClientCall {
  readonly features: FetchFeatures;
  readonly last: { request?: Request; response?: ResponseHead };
}

import type { Context } from "../context.js";
import type { ServiceError } from "../errors/service-error.js";

/** A request as middleware and handlers see it, on every host. */
export interface HttpRequest {
  /** In upper case. */
  readonly method: string;
  /** As it was sent: not decoded, and without the query. */
  readonly path: string;
  readonly query: URLSearchParams;
  /** The pattern of the route that matched, such as `/bottles/{id}`. */
  readonly route: string | undefined;
  /** The route's parameters, decoded. */
  readonly params: Readonly<Record<string, string>>;
  /** Forwarded headers count only with `trustProxy`. */
  readonly remoteAddress: string | undefined;
  header(name: string): string | undefined;
  /** The whole body, within the body limit. Decoding reuses it. */
  bytes(): Promise<Uint8Array>;
}

/** What a handler returns. Middleware may change it before it is sent. */
export interface HttpResponse {
  status: number;
  /** Names are in lower case. A list is sent as several lines. */
  headers: Record<string, string | string[]>;
  body?: string | Uint8Array | ReadableStream<Uint8Array> | undefined;
  /** The error that this response reports. */
  error?: ServiceError | undefined;
}

/** Answers an HTTP request. Middleware wraps one, and a server mounts one at a path. */
export type Handler = (request: HttpRequest, ctx: Context) => HttpResponse | Promise<HttpResponse>;

/** `next` never throws: an error comes back as a response that carries it in `error`. */
export type Middleware = (next: Handler) => Handler;

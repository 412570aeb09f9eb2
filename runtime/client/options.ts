import type { Context } from "../context.js";
import type { LogAdapter } from "../log/adapter.js";
import type { Codec } from "../wire/codec.js";

/** What a client sets for every call, and a call may set for itself. */
interface SharedOptions {
  /** Milliseconds for all tries together; for a stream, until it opens. The default is 30,000; 0 means none. */
  readonly timeout?: number | undefined;
  /** How often a call that is safe to repeat is tried again. The default is 2. */
  readonly retries?: number | undefined;
  /** Milliseconds that an open stream may be silent. The default follows the heartbeats that the server announces. */
  readonly idleTimeout?: number | undefined;
  /** The largest result that is read whole, after decompression. The default is no limit. */
  readonly maxResultBytes?: number | undefined;
  /** How much of an error's body is read. The default is 1 MiB. */
  readonly maxErrorBytes?: number | undefined;
  /** The largest message of a stream. The default is 32 MiB. */
  readonly maxMessageBytes?: number | undefined;
  /** How many pages in a row may be empty before `.all` gives up. The default is 1,000. */
  readonly maxEmptyPages?: number | undefined;
  /** A call's headers are added to the client's. */
  readonly headers?: Readonly<Record<string, string | undefined>> | undefined;
  /** The media type to send and to ask for, wherever the design offers it. */
  readonly mediaType?: string | undefined;
  /** Passed to `Request`, as `{ credentials: "include" }` is for cookies across origins. */
  readonly fetchOptions?: Omit<RequestInit, "body" | "headers" | "method" | "redirect" | "signal"> | undefined;
  /** Sees the status and headers of every response, errors and retries too. It must leave the body alone. */
  readonly onResponse?: ((response: Response) => void) | undefined;
  /** Gets a line for each request, with its route's pattern and none of its values. */
  readonly log?: LogAdapter | undefined;
}

/** The options that every design's `createClient` takes. */
export interface ClientOptions extends SharedOptions {
  /** Where the API is. The default is the design's first server. In a browser it may be relative. */
  readonly url?: string | URL | undefined;
  /** Sends each request. `server.fetch` calls a server with no socket. */
  readonly fetch?: ((request: Request) => Response | Promise<Response>) | undefined;
  /** For the design's media types that goats has no codec for. */
  readonly codecs?: readonly Codec[] | undefined;
}

/** The last argument of a client's method. It overrides the client's options for that call. */
export interface CallOptions extends SharedOptions {
  /** Cancels the call, which then throws the signal's reason. */
  readonly signal?: AbortSignal | undefined;
  /** The context of the service method that makes this call: its cancellation and request id travel on. */
  readonly context?: Context | undefined;
}

/** The value of an option that sets a limit. As with `timeout`, 0 means none. */
export function limitOf(given: number | undefined, fallback: number): number {
  return (given ?? fallback) || Infinity;
}

/** A call's options over the client's. An option that is `undefined` is ignored. */
export function mergeOptions<Options extends SharedOptions>(
  base: Options,
  over: CallOptions = {},
): Options & CallOptions {
  return {
    ...base,
    ...Object.fromEntries(Object.entries(over).filter(([, value]) => value !== undefined)),
    headers: { ...base.headers, ...over.headers },
    fetchOptions: { ...base.fetchOptions, ...over.fetchOptions },
  };
}

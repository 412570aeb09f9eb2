import { declare, type Declaration } from "./declaration.js";
import type { GrpcCode } from "./grpc.js";
import type { Schema } from "./schemas.js";

/** An error that methods may list in `errors`, made by `error`. */
export type DesignedError = Declaration<"error">;

interface ErrorOptions {
  /**
   * Without one: 500 for a fault, 504 for a timeout, 503 if temporary, else 400. With a range, or `"default"` for any
   * status, the thrower picks one that the method's other errors leave free.
   */
  readonly status?: number | "4XX" | "5XX" | "default";
  /** Its code over gRPC. The default follows from `status`. */
  readonly grpc?: GrpcCode;
  /** Its code over JSON-RPC. The default is -32000. */
  readonly jsonrpc?: number;
  readonly description?: string;
  /** With `errorFormat: "problem"`: a URI that names this kind of problem. The default is `about:blank`. */
  readonly type?: string;
  /** With `errorFormat: "problem"`: the same few words for every occurrence. The default is the status phrase. */
  readonly title?: string;
  /** The same call may succeed later, so the client retries where that is safe. */
  readonly temporary?: boolean;
  readonly timeout?: boolean;
  /** The server is at fault, not the caller. */
  readonly fault?: boolean;
  /** Typed data inside the standard error body. */
  readonly meta?: Schema;
  /** A body of its own in place of the standard one; `null` for none. */
  readonly body?: Schema | null;
  /** The media types of `body`, where that is not `application/json`. Of several, `Accept` picks one. */
  readonly contentType?: string | readonly string[];
  /**
   * Fields of `meta` or `body` that travel as headers (`{ retryAfter: "Retry-After" }`), or headers that the
   * thrower sets (`{ "Retry-After": z.int() }`).
   */
  readonly headers?: readonly string[] | Readonly<Record<string, string | Schema>>;
  /** The generated class's name, where two errors share a name. */
  readonly className?: string;
}

/**
 * An error that callers can expect. Goes in the `errors` of an API, a service or a method.
 *
 * @example error("not_found", { status: 404, meta: { id: z.string() } })
 */
export function error(name: string, options: ErrorOptions = {}): DesignedError {
  return declare("error", name, options, error);
}

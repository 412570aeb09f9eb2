import { declare, type Declaration } from "./declaration.js";
import type { DesignedError } from "./error.js";
import type { Schema } from "./schemas.js";

/** What an interceptor may read and write, made by `interceptor`. */
export type Interceptor = Declaration<"interceptor">;

interface InterceptorOptions {
  readonly description?: string;
  /** What it may throw. They join the errors of each method that it runs on. */
  readonly errors?: readonly DesignedError[];
  readonly readPayload?: Schema;
  readonly writePayload?: Schema;
  readonly readResult?: Schema;
  readonly writeResult?: Schema;
  readonly readStreamingPayload?: Schema;
  readonly writeStreamingPayload?: Schema;
  readonly readStreamingResult?: Schema;
  readonly writeStreamingResult?: Schema;
}

/**
 * Typed code around methods, which sees only the fields that it declares. Goes in `interceptors` or
 * `clientInterceptors`.
 *
 * @example interceptor("timing", { writeResult: { tookMs: z.int() } })
 */
export function interceptor(name: string, options: InterceptorOptions = {}): Interceptor {
  return declare("interceptor", name, options, interceptor);
}

import type { Context } from "./context.js";

/** The call that a request belongs to. */
export interface CallInfo {
  readonly service: string;
  readonly method: string;
  /** The route's pattern, such as `/bottles/{id}`. */
  readonly route: string;
  /** 0 for the first try. */
  readonly retry: number;
  /** The call's `context` option. */
  readonly context: Context | undefined;
}

export const infoKey = Symbol.for("goats.call");

/**
 * Tells a custom `fetch` which call a request belongs to. Gives undefined for a request that no client made.
 *
 * @example createClient({ fetch: (request) => traced(callInfo(request)?.route, () => fetch(request)) })
 */
export function callInfo(request: Request): CallInfo | undefined {
  return (request as { [infoKey]?: CallInfo })[infoKey];
}

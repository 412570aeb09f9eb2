import type { LogAdapter } from "./log/adapter.js";

/** Names a typed value of a context. */
export interface ContextKey<T> {
  readonly name: string;
  /** Never set: it ties the key to its value's type. */
  readonly valueType?: (value: T) => T;
}

/**
 * Makes a key by which middleware, interceptors and services share a value.
 *
 * @example const Tenant = contextKey<string>("tenant");
 */
export function contextKey<T>(name: string): ContextKey<T> {
  return Object.freeze({ name });
}

/** The context of one call, which a service gets as `ctx`. */
export interface Context {
  /** Empty where no designed route matched. */
  readonly service: string;
  readonly method: string;
  readonly requestId: string;
  /**
   * How the call came: `http`, `jsonrpc`, `grpc` or `mcp`. Every context from a server has this and `header`; they are
   * optional so that a test can build a context without them.
   */
  readonly transport?: string;
  /** A header of the request that carried the call, or an entry of its gRPC metadata. */
  header?(name: string): string | undefined;
  /** The caller's key, in a method that is designed with `idempotencyKey`. */
  readonly idempotencyKey?: string | undefined;
  /** The key has a stored outcome, which interceptors get from `next` in place of the method's. */
  readonly isReplay?: boolean | undefined;
  /**
   * Fires when the caller leaves, time runs out, or shutdown gives up waiting. With an idempotency key it fires when
   * the key's lease is lost, and not when the caller leaves.
   */
  readonly signal: AbortSignal;
  /** Carries the service, the method and the request id. */
  get log(): Required<LogAdapter>;
  set log(log: LogAdapter);
  get<T>(key: ContextKey<T>): T | undefined;
  /** Throws where nothing has set the key. */
  require<T>(key: ContextKey<T>): T;
  set<T>(key: ContextKey<T>, value: T): void;
  /** Shortens the deadline. When it passes the caller gets 504. */
  abortAfter(ms: number): void;
}

/** The context of a secured method. */
export interface SecuredContext<Auth> extends Context {
  /** The principal of each scheme that let the caller in. */
  readonly auth: Auth;
}

import { faultFrom, isMeantForCaller } from "../../errors/fault.js";
import type { ServiceError } from "../../errors/service-error.js";
import type { Fields } from "../../log/adapter.js";
import { isThenable } from "../../maybe-promise.js";
import { randomId } from "../../random-id.js";
import { callerLeft } from "../refusals.js";
import type { RequestContext } from "../request-context.js";
import { mayHaveCredentials, redactedParts, withoutCredentials } from "../security/secrets.js";

const sent = new WeakSet<ServiceError>();

export function logSafely(ctx: RequestContext, level: "debug" | "error", message: string, fields: Fields): void {
  try {
    // Also a request with no credential can fail with an error that leads to those of others.
    const isGuarded = level === "debug" || mayHaveCredentials(ctx.request);
    ctx.log[level](message, isGuarded ? fields : withoutCredentials(fields, ctx));
  } catch {
    // A broken logger has nowhere to be reported, and must not break the request.
  }
}

/** Whether an error only says that a signal fired. */
export function isAbort(thrown: unknown): boolean {
  const isNamedSo = (error: unknown): boolean => error instanceof Error && /^(Abort|Timeout)Error$/.test(error.name);
  return isNamedSo(thrown) || (thrown instanceof Error && isNamedSo(thrown.cause));
}

/** A copy of an error, of the same class. */
export function amended(error: ServiceError, changes: Partial<ServiceError>): ServiceError {
  const parts: PropertyDescriptorMap = Object.getOwnPropertyDescriptors(error);
  for (const [key, value] of Object.entries({ stack: error.stack, ...changes })) {
    parts[key] = { value, enumerable: parts[key]?.enumerable ?? key !== "stack", writable: true, configurable: true };
  }
  return Object.create(Object.getPrototypeOf(error) as object, parts) as ServiceError;
}

/** An error for the caller, with no credential in its message, its data or its cause. */
export function redactedError(error: ServiceError, ctx: RequestContext): ServiceError {
  const changes = redactedParts(error, ctx);
  return changes ? amended(error, changes) : error;
}

/** What the caller may learn of a thrown value. */
export function forCaller(thrown: unknown, ctx: RequestContext): ServiceError {
  if (!isMeantForCaller(thrown))
    return ctx.request.source.isGone && isAbort(thrown) ? callerLeft() : redactedError(faultFrom(thrown), ctx);
  // An error kept in a constant is thrown many times, and each occurrence needs its own id.
  if (sent.has(thrown)) return redactedError(amended(thrown, { id: randomId(8) }), ctx);
  sent.add(thrown);
  return redactedError(thrown, ctx);
}

/** Tells the log and `onError`. */
export function reportError(error: ServiceError, ctx: RequestContext): void {
  const { id, status } = error;
  if (status < 500) logSafely(ctx, "debug", "request refused", { id, status, error: error.name });
  else
    logSafely(ctx, "error", "request failed", { id, status, error: (error.name === "fault" && error.cause) || error });

  const failed = (failure: unknown): void => logSafely(ctx, "error", "onError failed", { id, error: failure });
  try {
    const outcome = ctx.request.settings.onError?.(error, ctx);
    if (isThenable(outcome)) outcome.then(undefined, failed);
  } catch (failure) {
    failed(failure);
  }
}

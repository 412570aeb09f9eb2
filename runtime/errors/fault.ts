import { isServiceError, received, ServiceError } from "./service-error.js";

/** Whether a thrown value may be shown to the caller. Another service's 401 is not ours. */
export function isMeantForCaller(thrown: unknown): thrown is ServiceError {
  return isServiceError(thrown) && !(received in thrown);
}

/** Stands in for an error whose text only the log may see. */
export function faultFrom(cause: unknown): ServiceError {
  const message = "The server failed to answer. Report this error's id to the people who run it.";
  return new ServiceError("fault", message, { fault: true, cause });
}

/** A copy of an error, of the same class. */
export function copyError(error: ServiceError, changes: Partial<ServiceError>): ServiceError {
  const parts: PropertyDescriptorMap = Object.getOwnPropertyDescriptors(error);
  for (const [key, value] of Object.entries({ stack: error.stack, ...changes })) {
    parts[key] = { value, enumerable: parts[key]?.enumerable ?? key !== "stack", writable: true, configurable: true };
  }
  return Object.create(Object.getPrototypeOf(error) as object, parts) as ServiceError;
}

export function timedOut(): ServiceError {
  return new ServiceError("timeout", "the call ran out of time", { timeout: true });
}

/** Nobody receives it. It keeps a caller's leaving out of the server's errors, under nginx's status for that. */
export function callerLeft(): ServiceError {
  return new ServiceError("caller_left", "the caller left before the answer", { status: 499 });
}

/**
 * Makes one error of several, skipping `undefined` and `null`. The first gives the name, the status and the data;
 * messages and issues add up; a flag holds only if it holds for all. Anything but a `ServiceError` is a fault,
 * whose text is hidden from the caller.
 */
export function mergeErrors(first: Error, ...others: readonly unknown[]): ServiceError;
export function mergeErrors(...errors: readonly unknown[]): ServiceError | undefined;
export function mergeErrors(...errors: readonly unknown[]): ServiceError | undefined {
  const all = errors
    .filter((error) => error !== undefined && error !== null)
    .map((error) => (isMeantForCaller(error) ? error : faultFrom(error)));
  const [first] = all;
  if (!first || all.length === 1) return first;

  const merged = new ServiceError(first.name, all.map((error) => error.message).join("; "), {
    status: first.status,
    meta: first.meta,
    headers: first.headers,
    issues: all.flatMap((error) => error.issues),
    temporary: all.every((error) => error.temporary),
    timeout: all.every((error) => error.timeout),
    fault: all.every((error) => error.fault),
    cause: new AggregateError(all, "merged errors"),
  });
  // It is still of the first one's class, so a designed error is sent as designed.
  Object.setPrototypeOf(merged, Object.getPrototypeOf(first) as object);
  return "body" in first ? Object.assign(merged, { body: first.body }) : merged;
}

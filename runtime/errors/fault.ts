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

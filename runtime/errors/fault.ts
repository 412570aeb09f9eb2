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

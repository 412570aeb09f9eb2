import { faultFrom, isMeantForCaller } from "./fault.js";
import { ServiceError } from "./service-error.js";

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

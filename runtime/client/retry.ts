// Time-outs, cancellation and retries with backoff.
import type { ServiceError } from "../errors/service-error.js";
import { longestDelay } from "../async.js";
import type { ClientCall, PreparedCall } from "./call.js";
import { asRequestError, callError, type ClientError } from "./errors.js";

/** Too Many Requests, Bad Gateway, Service Unavailable and Gateway Timeout. */
const retryableStatuses: unknown[] = [429, 502, 503, 504];

/** The default is 30 s, or a little more than the method's own `timeout`, so that the server gives up first. */
export function timeoutOf({ options, descriptor }: ClientCall): number {
  return Math.min(
    (options.timeout ?? Math.max(30_000, (descriptor.timeout ?? 0) + 1000)) || longestDelay,
    longestDelay,
  );
}

/** Fires with the given signal, and when the caller cancels. */
export function callSignal({ options }: ClientCall, own: AbortSignal): AbortSignal {
  return AbortSignal.any([own, options.signal ?? own, options.context?.signal ?? own]);
}

/** Stops waiting when the signal fires, even if the work ignores the signal. */
export function untilAborted<T>(signal: AbortSignal, work: () => Promise<T>): Promise<T> {
  return new Promise((resolve, reject) => {
    signal.throwIfAborted();
    const stop = (): void => reject(signal.reason as Error);
    signal.addEventListener("abort", stop);
    void work()
      .then(resolve, reject)
      .finally(() => signal.removeEventListener("abort", stop));
  });
}

export function sleep(signal: AbortSignal, ms: number): Promise<unknown> {
  let timer: ReturnType<typeof setTimeout> | undefined;
  const waiting = untilAborted(signal, () => new Promise((resolve) => (timer = setTimeout(resolve, ms))));
  return waiting.finally(() => clearTimeout(timer));
}

export function backoff(retry: number): number {
  return Math.min(125 * 2 ** retry, 4000) * (1 + Math.random());
}

/** Milliseconds until the next try, or NaN if the error is not worth a retry. */
export function retryDelay(error: unknown, retry: number): number {
  const { kind, status, temporary, headers } = (error ?? {}) as Partial<
    Pick<ClientError, "kind" | "headers"> & Pick<ServiceError, "status" | "temporary">
  >;
  if (!(kind === "network" || temporary || retryableStatuses.includes(status))) return NaN;
  const after = headers?.["retry-after"] ?? "";
  // Seconds or a date. A server may ask for a longer wait, but never for a shorter one.
  const asked = /^[-+\d.]+$/.test(after) ? Number(after) * 1000 : Date.parse(after) - Date.now();
  return Math.max(asked || 0, backoff(retry));
}

/** Prepares a call and tries it, with credentials, within the time-out and as often as is safe. */
export async function withRetries<T>(call: ClientCall, prepare: () => PreparedCall<T>): Promise<T> {
  const { features, options } = call;
  const prepared = asRequestError(call, prepare);
  const retries = prepared.isIdempotent ? (options.retries ?? 2) : 0;
  const controller = new AbortController();
  const signal = callSignal(call, controller.signal);
  const timeout = timeoutOf(call);
  const deadline = Date.now() + timeout;
  const timer = setTimeout(() => controller.abort(callError(call, "timeout", `timeout after ${timeout} ms`)), timeout);
  try {
    for (let retry = 0; ; retry++) {
      const attempt = { signal, retry };
      try {
        return await untilAborted(signal, () => features.security?.(call, prepared, attempt) ?? prepared.send(attempt));
      } catch (error) {
        signal.throwIfAborted();
        const delay = retryDelay(error, retry);
        // A wait that would outlast the deadline could only hide this error behind a time-out.
        if (!(retry < retries && Date.now() + delay < deadline)) throw error;
        await sleep(signal, delay);
      }
    }
  } finally {
    clearTimeout(timer);
  }
}

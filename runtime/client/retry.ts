import type { ServiceError } from "../errors/service-error.js";
import { longestDelay } from "../longest-delay.js";
import type { ClientError } from "./client-error.js";
import type { ClientCall, Exchange, Try } from "./features.js";
import { isSafeToRepeat } from "./idempotency.js";
import { buildRequest, failure, writing } from "./request/request.js";

/** By default, a method that the design gives more time is waited for until the server itself gives up. */
export function timeoutOf({ options, binding }: ClientCall): number {
  return Math.min((options.timeout ?? Math.max(30_000, (binding.timeout ?? 0) + 1000)) || longestDelay, longestDelay);
}

/** Fires with the given signal, and when the caller cancels. */
export function callSignal({ options }: ClientCall, own: AbortSignal): AbortSignal {
  return AbortSignal.any([own, options.signal ?? own, options.context?.signal ?? own]);
}

/** Stops waiting when the signal fires, even for work that pays it no heed. */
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

export function pause(signal: AbortSignal, ms: number): Promise<unknown> {
  let timer: ReturnType<typeof setTimeout> | undefined;
  const waiting = untilAborted(signal, () => new Promise((resolve) => (timer = setTimeout(resolve, ms))));
  return waiting.finally(() => clearTimeout(timer));
}

export function backOff(retry: number): number {
  return Math.min(125 * 2 ** retry, 4000) * (1 + Math.random());
}

/** Milliseconds until the next try, or NaN after an error that another try would meet again. */
export function delayAfter(error: unknown, retry: number): number {
  const { kind, status, temporary, headers } = (error ?? {}) as Partial<
    Pick<ClientError, "kind" | "headers"> & Pick<ServiceError, "status" | "temporary">
  >;
  if (!(kind === "network" || temporary || /^(429|50[234])$/.test(String(status)))) return NaN;
  const after = headers?.["retry-after"] ?? "";
  // Seconds or a date. A server may ask for a longer wait, but never for a shorter one.
  const asked = /^[-+\d.]+$/.test(after) ? Number(after) * 1000 : Date.parse(after) - Date.now();
  return Math.max(asked || 0, backOff(retry));
}

/** Builds the call's request and tries it, with credentials, within the time-out and as often as is safe. */
export async function withRetries<T>(call: ClientCall, exchange: Exchange<T>): Promise<T> {
  const { features, options } = call;
  const built = writing(call, buildRequest);
  const isSafe = !built.once && isSafeToRepeat(call, built.headers);
  const controller = new AbortController();
  const signal = callSignal(call, controller.signal);
  const timeout = timeoutOf(call);
  const deadline = Date.now() + timeout;
  const timer = setTimeout(() => controller.abort(failure(call, "timeout", `timeout after ${timeout} ms`)), timeout);
  try {
    for (let retry = 0; ; retry++) {
      const fresh = (): Try => ({
        ...built,
        url: new URL(built.url),
        headers: new Headers(built.headers),
        signal,
        retry,
      });
      try {
        return await untilAborted(signal, () => features.security?.(call, fresh, exchange) ?? exchange(fresh()));
      } catch (error) {
        signal.throwIfAborted();
        const delay = delayAfter(error, retry);
        // A wait that would outlast the deadline could only hide this error behind a time-out.
        if (!(isSafe && retry < (options.retries ?? 2) && Date.now() + delay < deadline)) throw error;
        await pause(signal, delay);
      }
    }
  } finally {
    clearTimeout(timer);
  }
}

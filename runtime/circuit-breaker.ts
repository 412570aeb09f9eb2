import { longestDelay, within } from "./async.js";

export type CircuitBreaker = <T>(ask: () => Promise<T>) => Promise<T>;

const mostTimeouts = 100;

/**
 * Asks a store with a time-out, and then rejects with `silence()`. A store's client keeps every unanswered command, so
 * after many time-outs in a row the store is asked only once in each `timeoutMs`, until it answers.
 */
export function circuitBreaker(timeoutMs: number, silence: () => Error): CircuitBreaker {
  let timeouts = 0;
  let nextProbe = 0;
  const late = (): Error => {
    timeouts++;
    return silence();
  };
  const answered = (): void => void (timeouts = 0);
  return (ask) => {
    if (timeouts >= mostTimeouts) {
      if (performance.now() < nextProbe) return Promise.reject(silence());
      nextProbe = performance.now() + timeoutMs;
    }
    const answer = Promise.resolve(ask());
    if (timeouts > 0) answer.then(answered, answered);
    return within(answer, Math.min(timeoutMs, longestDelay), late);
  };
}

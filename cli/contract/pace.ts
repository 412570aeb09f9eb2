import { setTimeout as sleep } from "node:timers/promises";
import { retryDelay } from "../../runtime/client/retry.js";

/** The run cannot go on. What it has found so far is still reported. */
export class Stopped extends Error {}

const longestWait = 60_000;

/** Holds a run to its rate and its time. */
export class Pace {
  requests = 0;
  readonly #interval: number;
  readonly #maxTime: number;
  readonly #deadline: number;
  #next = 0;

  constructor(rate: number, maxTime: number) {
    this.#interval = 1000 / rate;
    this.#maxTime = maxTime;
    this.#deadline = performance.now() + maxTime;
  }

  get timeLeft(): number {
    return this.#deadline - performance.now();
  }

  checkTime(after = 0): void {
    if (this.timeLeft <= after)
      throw new Stopped(
        `the run needs more than ${this.#maxTime / 1000} s. Raise --max-time, or choose methods with --only`,
      );
  }

  /** Resolves when the next request may go. */
  async turn(): Promise<void> {
    const wait = this.#next - performance.now();
    this.checkTime(Math.max(wait, 0));
    // A timer takes a millisecond at least, so shorter waits add up first.
    if (wait >= 1) await sleep(Math.ceil(wait));
    this.#next = Math.max(this.#next, performance.now()) + this.#interval;
    this.requests++;
  }

  /** Puts off the next request for as long as a response asks, or else by a client's backoff. */
  backOff(headers: Headers, retry: number): void {
    const wait = retryDelay({ temporary: true, headers: Object.fromEntries(headers) }, retry);
    if (wait > longestWait)
      throw new Stopped(
        `the server asks for a wait of more than ${longestWait / 1000} s (Retry-After). Try later, with a lower --rate`,
      );
    this.#next = Math.max(this.#next, performance.now() + wait);
  }
}

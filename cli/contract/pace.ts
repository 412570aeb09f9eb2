import { setTimeout as sleep } from "node:timers/promises";
import { createContext, Script } from "node:vm";
import { retryDelay } from "../../runtime/client/retry.js";

/** The run cannot go on. What it has found so far is still reported. */
export class Stopped extends Error {}

const longestWait = 60_000;
/** A step that computes gets the time that is left, within these bounds. */
const stepTime = { least: 1000, most: 30_000 };
const callWork = new Script("work()");

/** Holds a run to its rate and its time. */
export class Pace {
  requests = 0;
  readonly #interval: number;
  readonly #maxTime: number;
  readonly #deadline: number;
  #next = 0;
  #context: { work?: () => unknown } | undefined;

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

  /** Runs a step that no timer could interrupt, such as a pattern on a text. `title` names its route. */
  within<Result>(title: string, work: () => Result): Result {
    const timeout = Math.ceil(Math.min(Math.max(this.timeLeft, stepTime.least), stepTime.most));
    try {
      return callWork.runInContext(Object.assign((this.#context ??= createContext()), { work }), { timeout }) as Result;
    } catch (error) {
      if ((error as { code?: unknown }).code !== "ERR_SCRIPT_EXECUTION_TIMEOUT") throw error;
      throw new Stopped(
        `a pattern or a refinement of ${title} did not finish on one value. Rewrite a pattern that backtracks, or --skip the route`,
      );
    }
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

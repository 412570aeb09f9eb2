// Takes deliveries from the queue, tries each, and queues the next try of those that fail.
import { promised, within, type MaybePromise } from "../../async.js";
import type { Fields, LogAdapter } from "../../log/adapter.js";
import type { Claim, Delivery, Queue } from "../../webhooks/queues.js";
import { Lanes } from "./lanes.js";
import { post, timeoutMs, type PostOptions, type WebhookEndpoint } from "./post.js";

export interface WebhookAttempt {
  readonly id: string;
  readonly type: string;
  readonly endpoint: string;
  /** From 1. */
  readonly attempt: number;
  /** `failed`: it was the last try. `gone`: the receiver answered 410. `cancelled`: `endpoint` gave undefined. */
  readonly outcome: "delivered" | "retrying" | "failed" | "gone" | "cancelled";
  /** Of the receiver's answer. */
  readonly status?: number;
  /** Why there was no answer. */
  readonly error?: unknown;
  readonly durationMs: number;
  readonly nextAttemptAt?: Date;
}

export interface WorkerOptions extends PostOptions {
  /** Where an endpoint is now. It is asked at each try, and undefined cancels the delivery. */
  readonly endpoint: (id: string) => MaybePromise<WebhookEndpoint | undefined>;
  /** Hears of each try, for a delivery log. */
  readonly onAttempt?: ((attempt: WebhookAttempt) => unknown) | undefined;
}

type Result = Pick<WebhookAttempt, "outcome" | "status" | "error">;

const mostClaims = 500;
const batchSize = 100;
const pollMs = 1000;

/** A callback or a database that hangs must not stop the worker, or its `stop`. */
function inTime<T>(name: string, run: () => MaybePromise<T>): Promise<T> {
  return within(promised(run, undefined) as Promise<T>, timeoutMs, () => new Error(`${name} gave no answer in 15 s.`));
}

export class Worker {
  readonly #queue: Queue;
  readonly #options: WorkerOptions;
  readonly #delays: readonly number[];
  readonly #log: Required<LogAdapter>;
  readonly #lanes = new Lanes();
  readonly #claims = new Set<Promise<void>>();
  readonly #loop: Promise<void>;
  #isStopped = false;
  #isWoken = false;
  #endSleep: (() => void) | undefined;

  constructor(queue: Queue, options: WorkerOptions, retryDelaysMs: readonly number[], log: Required<LogAdapter>) {
    this.#queue = queue;
    this.#options = options;
    this.#delays = retryDelaysMs;
    this.#log = log;
    this.#loop = this.#run();
  }

  /** Looks at the queue now, and not at the next poll. */
  wake(): void {
    this.#isWoken = true;
    this.#endSleep?.();
  }

  /** Waits for the tries that are under way. */
  async stop(): Promise<void> {
    this.#isStopped = true;
    this.wake();
    await this.#loop;
    await Promise.all(this.#claims);
  }

  #tell(level: "debug" | "warn" | "error", message: string, fields: Fields): void {
    try {
      this.#log[level](message, fields);
    } catch {
      // A broken logger must not end the process, or leave a delivered event in the queue.
    }
  }

  async #run(): Promise<void> {
    let isDown = false;
    while (!this.#isStopped) {
      this.#isWoken = false;
      const room = Math.min(mostClaims - this.#claims.size, batchSize);
      try {
        const claims = room > 0 ? await inTime("The queue", () => this.#queue.take(room)) : [];
        for (const claim of claims) this.#start(claim);
        if (room > 0 && claims.length === room) this.wake();
        isDown = false;
      } catch (error) {
        if (!isDown) this.#tell("error", "the webhook queue cannot be read; trying again each second", { error });
        isDown = true;
      }
      await this.#sleep();
    }
  }

  #sleep(): Promise<void> {
    return new Promise((resolve) => {
      const timer = setTimeout(resolve, this.#isWoken ? 0 : pollMs);
      this.#endSleep = () => {
        clearTimeout(timer);
        resolve();
      };
    });
  }

  #start(claim: Claim): void {
    const work = this.#settle(claim)
      .catch((error: unknown) => this.#tell("error", "a webhook stays in the queue, to be tried again", { error }))
      .finally(() => {
        if (this.#claims.size >= mostClaims) this.wake();
        this.#claims.delete(work);
      });
    this.#claims.add(work);
  }

  async #settle({ delivery, done }: Claim): Promise<void> {
    const format: unknown = delivery.format;
    if (format !== 1) throw new Error(`It has the format ${String(format)}, which needs a newer goats.`);
    const { id, type, endpoint, attempt, deferrals = 0 } = delivery;
    if (!(await this.#lanes.enter(endpoint))) {
      await this.#putBack(
        { ...delivery, deferrals: deferrals + 1 },
        Math.min(2 ** deferrals, 60) * 1000 * Math.random(),
      );
      await inTime("The queue", done);
      return;
    }
    const start = performance.now();
    const result = await this.#try(delivery);
    this.#lanes.leave(endpoint);
    const durationMs = Math.round(performance.now() - start);
    // Jitter spreads the retries of one outage.
    const delayMs =
      result.outcome === "retrying" ? (this.#delays[attempt - 1] ?? 0) * (1 + Math.random() / 10) : undefined;
    // The next try is stored before this one is removed, so a crash between the two loses nothing.
    if (delayMs !== undefined) await this.#putBack({ ...delivery, attempt: attempt + 1, deferrals: 0 }, delayMs);
    const next = delayMs !== undefined && { nextAttemptAt: new Date(Date.now() + delayMs) };
    await this.#report({ id, type, endpoint, attempt, ...result, durationMs, ...next });
    await inTime("The queue", done);
  }

  async #putBack(delivery: Delivery, delayMs: number): Promise<void> {
    await inTime("The queue", () => this.#queue.add(delivery, { delayMs, isNew: false }));
    if (delayMs < pollMs) setTimeout(() => this.wake(), delayMs + 2).unref();
  }

  async #try(delivery: Delivery): Promise<Result> {
    const outcome = delivery.attempt > this.#delays.length ? "failed" : "retrying";
    try {
      const endpoint = await inTime("endpoint", () => this.#options.endpoint(delivery.endpoint));
      if (!endpoint) return { outcome: "cancelled" };
      const status = await post(delivery, endpoint, this.#options);
      return { outcome: status >= 200 && status < 300 ? "delivered" : status === 410 ? "gone" : outcome, status };
    } catch (error) {
      return { outcome, error };
    }
  }

  async #report(attempt: WebhookAttempt): Promise<void> {
    const { onAttempt } = this.#options;
    const level = attempt.outcome === "failed" ? "error" : attempt.outcome === "retrying" ? "warn" : "debug";
    this.#tell(level, `webhook ${attempt.outcome}`, { ...attempt });
    if (!onAttempt) return;
    await inTime("onAttempt", () => onAttempt(attempt)).catch((error: unknown) => {
      this.#tell("error", "onAttempt failed", { id: attempt.id, error });
    });
  }
}

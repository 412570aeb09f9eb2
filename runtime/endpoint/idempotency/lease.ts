import { ServiceError } from "../../errors/service-error.js";
import { randomId } from "../../random-id.js";
import { logSafely } from "../report.js";
import type { ServerContext } from "../server-context.js";
import type { IdempotencySettings } from "./options.js";
import { readRecord, writeRecord, type KeyRecord } from "./record.js";

/** How long an outcome waits for a store that is down or full. */
const longestOutageMs = 600_000;

type Timer = ReturnType<typeof setTimeout>;

/** A timer that lets the process end. */
function later(ms: number, run: () => unknown): Timer {
  const timer = setTimeout(run, ms);
  (timer as { unref?(): void }).unref?.();
  return timer;
}

export function storeUnavailable(message: string, cause: unknown): ServiceError {
  const options = { temporary: true, headers: { "retry-after": "1" }, cause };
  return new ServiceError("idempotency_unavailable", `${message}: try again with the same key`, options);
}

/** One call's claim on a key, which is renewed until the call completes or releases it. */
export class Lease {
  /** The lease ran out, or shutdown gave up on the call. `ctx.signal` has fired. */
  isLost = false;
  readonly #settings: IdempotencySettings;
  readonly #id: string;
  readonly #record: KeyRecord;
  readonly #claim: string;
  readonly #ctx: ServerContext;
  #isRenewing = false;
  #renewal: Timer | undefined;
  #expiry: Timer | undefined;
  #isWatching = false;
  #stopWatchingShutdown: (() => void) | undefined;

  constructor(settings: IdempotencySettings, id: string, fingerprint: string, ctx: ServerContext) {
    this.#settings = settings;
    this.#id = id;
    this.#record = { fingerprint, holder: randomId(22) };
    this.#claim = writeRecord(this.#record);
    this.#ctx = ctx;
  }

  /** Takes the key, or else gives the record of the call that has. Throws a 503 where the store cannot say. */
  async claim(): Promise<KeyRecord | undefined> {
    const { store, leaseMs, breaker } = this.#settings;
    const sentAt = performance.now();
    let claiming: Promise<string> | undefined;
    try {
      const text = await breaker(() => (claiming = store.claim(this.#id, this.#claim, leaseMs)));
      if (text !== this.#claim) return readRecord(text);
    } catch (cause) {
      // A claim that arrives late would hold the key for a call that never runs.
      claiming?.then((text) => (text === this.#claim ? this.release() : undefined)).catch(() => undefined);
      throw storeUnavailable("the store of idempotency keys is unavailable, so the call did not run", cause);
    }
    this.#isRenewing = this.#isWatching = true;
    this.#stopWatchingShutdown = this.#ctx.lifecycle.onGiveUp(() => this.#lose("The server is shutting down."));
    this.#extend(sentAt);
    this.#renewLater();
    return undefined;
  }

  /** Never rejects. Where the store fails, it keeps the key in use and goes on trying in the background. */
  async complete(outcome: string, lastTryAt = performance.now() + longestOutageMs, isRetry = false): Promise<void> {
    const { store, ttlMs, leaseMs } = this.#settings;
    const log = (message: string, error?: unknown): void => logSafely(this.#ctx, "error", message, { error });
    this.#stopWatching();
    try {
      const text = writeRecord(this.#record, outcome);
      const isStored = await this.#settings.bounded(store.complete(this.#id, this.#claim, text, ttlMs));
      if (!isStored) log("another call took this idempotency key after its lease ended, so the method may run twice");
    } catch (error) {
      if (performance.now() < lastTryAt) {
        if (!isRetry) log("the outcome of an idempotency key could not be stored yet", error);
        later(Math.min(leaseMs / 3, 1000), () => this.complete(outcome, lastTryAt, true));
        return;
      }
      log("the outcome of an idempotency key was not stored, so a repeat may run the method again", error);
    }
    this.#stopRenewing();
  }

  /** Never rejects. Where the store fails, the end of the lease frees the key. */
  async release(): Promise<void> {
    this.#stopWatching();
    this.#stopRenewing();
    try {
      await this.#settings.bounded(this.#settings.store.release(this.#id, this.#claim));
    } catch (error) {
      logSafely(this.#ctx, "error", "an idempotency key could not be released", { error });
    }
  }

  /** Counted from when the request was sent, so that the lease never ends later here than in the store. */
  #extend(sentAt: number): void {
    clearTimeout(this.#expiry);
    if (this.#isWatching) this.#expiry = later(sentAt + this.#settings.leaseMs - performance.now(), () => this.#lose());
  }

  #renewLater(): void {
    if (this.#isRenewing) this.#renewal = later(this.#settings.leaseMs / 3, () => this.#renew());
  }

  async #renew(): Promise<void> {
    const { store, leaseMs } = this.#settings;
    const sentAt = performance.now();
    try {
      if (await this.#settings.bounded(store.renew(this.#id, this.#claim, leaseMs))) this.#extend(sentAt);
      else {
        this.#stopRenewing();
        this.#lose();
      }
    } catch (error) {
      if (this.#isWatching) logSafely(this.#ctx, "error", "an idempotency key could not be renewed", { error });
    }
    this.#renewLater();
  }

  #lose(reason = "The lease on the idempotency key has ended."): void {
    if (!this.#isWatching) return;
    this.#stopWatching();
    this.isLost = true;
    this.#ctx.abort(new DOMException(reason, "AbortError"));
  }

  #stopWatching(): void {
    this.#isWatching = false;
    clearTimeout(this.#expiry);
    this.#stopWatchingShutdown?.();
  }

  #stopRenewing(): void {
    this.#isRenewing = false;
    clearTimeout(this.#renewal);
  }
}

import { longestDelay, within } from "../../async.js";
import { circuitBreaker, type CircuitBreaker } from "../../circuit-breaker.js";
import type { Context } from "../../context.js";
import { refuseUnknown } from "../../options.js";

/**
 * Stores a string for each id, until it expires. Each operation is atomic among all the servers that share the store, and
 * treats an expired id as absent. A store that cannot do what is asked must reject.
 */
export interface IdempotencyStore {
  /** Sets an absent id to `claim` for `ms`. Gives the text that the id then has. */
  claim(id: string, claim: string, ms: number): Promise<string>;
  /** Keeps the id for `ms` from now, if its text is `claim`. Says whether it was. */
  renew(id: string, claim: string, ms: number): Promise<boolean>;
  /** Sets the id to `outcome` for `ms`, unless its text is other than these two. Says whether it did. */
  complete(id: string, claim: string, outcome: string, ms: number): Promise<boolean>;
  /** Removes the id, if its text is `claim`. */
  release(id: string, claim: string): Promise<void>;
}

/** The option `idempotency` of `createServer`, which a design with an `idempotencyKey` requires. */
export interface IdempotencyOptions<Ctx = Context> {
  /** From `goats/idempotency`. Every instance of the server must have the same one. */
  readonly store: IdempotencyStore;
  /** Whose key it is, such as an account's id. It must be the same for each try, so it cannot be a token. */
  readonly scope: (ctx: Ctx) => string | number | Promise<string | number>;
  /** How long an outcome is kept. Default: a day. */
  readonly ttlMs?: number | undefined;
  /** How long a key stays in use after its process has died. Default: 30 s. */
  readonly leaseMs?: number | undefined;
}

export interface IdempotencySettings extends IdempotencyOptions {
  readonly ttlMs: number;
  readonly leaseMs: number;
  /** Waits for the store's answer, for a time. Clients queue their commands while they reconnect, some without end. */
  readonly bounded: <T>(work: Promise<T>) => Promise<T>;
  /** The same for claims, of which callers can make any number. */
  readonly breaker: CircuitBreaker;
}

function duration(name: string, ms: number, most: number): number {
  if (Number.isInteger(ms) && ms > 0 && ms <= most) return ms;
  throw new TypeError(`idempotency.${name} must be a whole number of milliseconds, from 1 to ${most}.`);
}

/** `method` is one that takes a key. */
export function idempotencySettings(given: unknown, method: string): IdempotencySettings {
  if (!given) {
    throw new TypeError(
      `${method} takes an idempotency key. Give createServer idempotency: { store, scope }, with a store from goats/idempotency.`,
    );
  }
  refuseUnknown("idempotency", given, ["store", "scope", "ttlMs", "leaseMs"]);
  const { store, scope, ttlMs = 86_400_000, leaseMs = 30_000 } = given as Partial<IdempotencyOptions>;
  if (typeof store?.claim !== "function") {
    throw new TypeError("idempotency.store must be postgresStore(pool), redisStore(client) or memoryStore().");
  }
  if (typeof scope !== "function") {
    throw new TypeError("idempotency.scope must say whose key it is, such as (ctx) => ctx.auth.jwt.userId.");
  }
  const century = 100 * 365 * 86_400_000;
  const waitMs = Math.min(leaseMs / 2, 5000);
  const silence = (): Error => new Error(`The store gave no answer in ${waitMs} ms.`);
  return {
    store,
    scope,
    ttlMs: duration("ttlMs", ttlMs, century),
    leaseMs: duration("leaseMs", leaseMs, longestDelay),
    bounded: (work) => within(work, waitMs, silence),
    breaker: circuitBreaker(waitMs, silence),
  };
}

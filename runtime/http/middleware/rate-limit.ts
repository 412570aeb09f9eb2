import type { Context } from "../../context.js";
import type { EndpointMiddleware } from "../../endpoint/endpoint.js";
import { ServiceError } from "../../errors/service-error.js";
import { longestDelay, within } from "../../async.js";
import { isRecord } from "../../wire/values.js";
import { refuseUnknown } from "../settings.js";
import type { HttpRequest, Middleware } from "../types.js";

interface LimiterOptions {
  /** One of `rate-limiter-flexible`: in memory for one process, in Redis for many. */
  readonly limiter: { consume(key: string, points?: number): Promise<unknown> };
  /** While the limiter's store is down: `allow` (the default) logs and lets requests through; `refuse` answers 503. */
  readonly whenUnavailable?: "allow" | "refuse";
  /** A store that takes longer counts as down. Default: 2,000, or none for a limiter that delays by `execEvenly`. */
  readonly timeoutMs?: number;
}

interface RateLimitOptions extends LimiterOptions {
  /** Whose allowance a request uses; `undefined` exempts it. Default: the caller's address, or its IPv6 /64. */
  readonly key?: (request: HttpRequest, ctx: Context) => string | undefined;
  /** What a request costs. Default: 1. */
  readonly points?: (request: HttpRequest, ctx: Context) => number;
}

interface CallLimitOptions extends LimiterOptions {
  /** Whose allowance a call uses; `undefined` exempts it. Default: the caller's address, or its IPv6 /64. */
  readonly key?: (ctx: Context & { readonly auth?: unknown }) => string | undefined;
  /** What a call costs. Default: 1. */
  readonly points?: (ctx: Context) => number;
}

/** One IPv6 subscriber has a whole /64 to choose addresses from. */
function addressKey({ remoteAddress = "unknown" }: { readonly remoteAddress?: string | undefined }): string {
  if (remoteAddress.includes(".") || !remoteAddress.includes(":")) return remoteAddress;
  const [head = [], tail = []] = remoteAddress.split("::").map((part) => part.split(":").filter(Boolean));
  const groups = [...head, ...Array<string>(Math.max(8 - head.length - tail.length, 0)).fill("0"), ...tail];
  return groups
    .slice(0, 4)
    .map((group) => parseInt(group, 16).toString(16))
    .join(":");
}

/** How long a caller must wait, or undefined for a failure. `RateLimiterUnion` rejects with a record of its limiters'. */
function waitMs(rejection: unknown): number | undefined {
  const results = isRecord(rejection) ? [rejection, ...Object.values(rejection)] : [];
  const waits = results.map((result) => isRecord(result) && result.msBeforeNext).filter((ms) => typeof ms === "number");
  return waits.length > 0 ? Math.max(...waits) : undefined;
}

/** A union keeps its limiters in `_limiters`. */
function delaysCalls(limiter: object): boolean {
  const { execEvenly, _limiters: parts } = limiter as { execEvenly?: unknown; _limiters?: unknown };
  return execEvenly === true || (Array.isArray(parts) && parts.some(delaysCalls));
}

const mostTimeouts = 100;

/**
 * `consume` with a time-out and a circuit breaker. A store's client keeps every unanswered command, so after many
 * time-outs in a row the store is asked only once in each `timeoutMs`, until it answers.
 */
function timedConsume(
  limiter: LimiterOptions["limiter"],
  timeoutMs: number,
): (key: string, points: number) => Promise<unknown> {
  let timeouts = 0;
  let nextProbe = 0;
  const silence = (): Error => new Error(`The rate limiter's store gave no answer in ${timeoutMs} ms (timeoutMs).`);
  const late = (): Error => {
    timeouts++;
    return silence();
  };
  const answered = (): void => void (timeouts = 0);
  return (key, points) => {
    if (timeouts >= mostTimeouts) {
      if (performance.now() < nextProbe) return Promise.reject(silence());
      nextProbe = performance.now() + timeoutMs;
    }
    const answer = Promise.resolve(limiter.consume(key, points));
    if (timeouts > 0) answer.then(answered, answered);
    return within(answer, Math.min(timeoutMs, longestDelay), late);
  };
}

/** Gives the way to take points from an allowance, which throws the 429. */
function charger(options: LimiterOptions): (owner: string | undefined, cost: number, ctx: Context) => Promise<void> {
  refuseUnknown("rateLimit", options, ["limiter", "key", "points", "whenUnavailable", "timeoutMs"]);
  const { limiter, whenUnavailable = "allow" } = options;
  // Either mistake would look like a store that is down, and let every request through.
  if (typeof (limiter as Partial<typeof limiter> | undefined)?.consume !== "function") {
    throw new TypeError("rateLimit needs a limiter, such as new RateLimiterMemory({ points: 100, duration: 60 }).");
  }
  if (!["allow", "refuse"].includes(whenUnavailable)) throw new TypeError('whenUnavailable is "allow" or "refuse".');
  const { timeoutMs = delaysCalls(limiter) ? Infinity : 2000 } = options;
  if (typeof timeoutMs !== "number" || !(timeoutMs > 0)) throw new TypeError("timeoutMs must be a number above 0.");
  const consume = timedConsume(limiter, timeoutMs);
  return async (owner, cost, ctx) => {
    try {
      if (owner !== undefined) await consume(owner, cost);
    } catch (outcome) {
      const msBeforeNext = waitMs(outcome);
      if (msBeforeNext !== undefined) {
        const seconds = String(Math.max(Math.ceil(msBeforeNext / 1000), 1));
        const options = { status: 429, temporary: true, headers: { "retry-after": seconds } };
        throw new ServiceError("too_many_requests", `too many requests; try again in ${seconds} s`, options);
      }
      if (whenUnavailable === "refuse") {
        throw new ServiceError("unavailable", "the rate limiter is down; try again", {
          temporary: true,
          cause: outcome,
        });
      }
      ctx.log.error("the rate limiter failed, so the request goes through", { error: outcome });
    }
  };
}

/** Answers 429, with `Retry-After`, to a caller who has used up an allowance. It counts HTTP requests. */
export function rateLimit(options: RateLimitOptions): Middleware {
  const charge = charger(options);
  const { key = addressKey, points } = options;
  return (next) => async (request, ctx) => {
    await charge(key(request, ctx), points?.(request, ctx) ?? 1, ctx);
    return next(request, ctx);
  };
}

/**
 * `rateLimit` for `useEndpoint`. It counts calls on every transport, once they are authenticated and valid.
 *
 * @example server.useEndpoint(endpointRateLimit({ limiter }));
 */
export function endpointRateLimit(options: CallLimitOptions): EndpointMiddleware {
  const charge = charger(options);
  const { key = (ctx: object) => addressKey(ctx), points } = options;
  return (next) => async (input, ctx) => {
    await charge(key(ctx), points?.(ctx) ?? 1, ctx);
    return next(input, ctx);
  };
}

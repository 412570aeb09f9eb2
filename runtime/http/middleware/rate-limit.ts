import type { Context } from "../../context.js";
import type { EndpointMiddleware } from "../../endpoint/endpoint.js";
import { ServiceError } from "../../errors/service-error.js";
import { circuitBreaker } from "../../circuit-breaker.js";
import { isRecord, type Values } from "../../wire/values.js";
import { refuseUnknown } from "../../options.js";
import type { HttpRequest, Middleware } from "../types.js";
import { headerText, withHeaders } from "./responses.js";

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

type HeaderValues = Record<string, string>;

/** `RateLimit` and `RateLimit-Policy` of the IETF draft, for each limiter that shows its points and duration. */
function quotaHeaders(limiter: object, outcome: unknown): HeaderValues {
  const { _limiters: parts } = limiter as { _limiters?: Values[] };
  const quotas = (parts ?? [limiter as Values]).flatMap(({ points, duration, keyPrefix }) => {
    const result = parts && isRecord(outcome) ? outcome[String(keyPrefix)] : outcome;
    if (typeof points !== "number" || typeof duration !== "number" || !isRecord(result)) return [];
    const { remainingPoints, msBeforeNext } = result;
    if (typeof remainingPoints !== "number" || typeof msBeforeNext !== "number") return [];
    const [quota, window] = [Math.max(Math.floor(points), 0), Math.ceil(duration)];
    // A duration of 0 never ends.
    const name = window > 0 ? `"${quota}-in-${window}s"` : `"${quota}"`;
    const reset = msBeforeNext < 0 ? "" : `;t=${Math.ceil(msBeforeNext / 1000)}`;
    const policy = `${name};q=${quota}${window > 0 ? `;w=${window}` : ""}`;
    return { policy, state: `${name};r=${Math.floor(remainingPoints)}${reset}` };
  });
  if (quotas.length === 0) return {};
  return {
    ratelimit: quotas.map(({ state }) => state).join(", "),
    "ratelimit-policy": quotas.map(({ policy }) => policy).join(", "),
  };
}

/** Gives the way to take points from an allowance, which gives its headers or throws the 429. */
function charger(
  options: LimiterOptions,
): (owner: string | undefined, cost: number, ctx: Context) => Promise<HeaderValues> {
  refuseUnknown("rateLimit", options, ["limiter", "key", "points", "whenUnavailable", "timeoutMs"]);
  const { limiter, whenUnavailable = "allow" } = options;
  // Either mistake would look like a store that is down, and let every request through.
  if (typeof (limiter as Partial<typeof limiter> | undefined)?.consume !== "function") {
    throw new TypeError("rateLimit needs a limiter, such as new RateLimiterMemory({ points: 100, duration: 60 }).");
  }
  if (!["allow", "refuse"].includes(whenUnavailable)) throw new TypeError('whenUnavailable is "allow" or "refuse".');
  const { timeoutMs = delaysCalls(limiter) ? Infinity : 2000 } = options;
  if (typeof timeoutMs !== "number" || !(timeoutMs > 0)) throw new TypeError("timeoutMs must be a number above 0.");
  const silence = (): Error => new Error(`The rate limiter's store gave no answer in ${timeoutMs} ms (timeoutMs).`);
  const ask = circuitBreaker(timeoutMs, silence);
  return async (owner, cost, ctx) => {
    try {
      return owner === undefined ? {} : quotaHeaders(limiter, await ask(() => limiter.consume(owner, cost)));
    } catch (outcome) {
      const msBeforeNext = waitMs(outcome);
      if (msBeforeNext !== undefined) {
        const seconds = String(Math.max(Math.ceil(msBeforeNext / 1000), 1));
        const headers = { "retry-after": seconds, ...quotaHeaders(limiter, outcome) };
        const options = { status: 429, temporary: true, headers };
        throw new ServiceError("too_many_requests", `too many requests; try again in ${seconds} s`, options);
      }
      if (whenUnavailable === "refuse") {
        throw new ServiceError("unavailable", "the rate limiter is down; try again", {
          temporary: true,
          cause: outcome,
        });
      }
      ctx.log.error("the rate limiter failed, so the request goes through", { error: outcome });
      return {};
    }
  };
}

/** Answers 429, with `Retry-After`, to a caller who has used up an allowance. It counts HTTP requests. */
export function rateLimit(options: RateLimitOptions): Middleware {
  const charge = charger(options);
  const { key = addressKey, points } = options;
  return (next) => async (request, ctx) => {
    const headers = await charge(key(request, ctx), points?.(request, ctx) ?? 1, ctx);
    const response = await next(request, ctx);
    // Both headers are lists, to which a limit further in may have added.
    const joined = Object.entries(headers).map(
      ([name, own]) => [name, [own, headerText(response, name) ?? []].flat().join(", ")] as const,
    );
    return joined.length > 0 ? withHeaders(response, Object.fromEntries(joined)) : response;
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

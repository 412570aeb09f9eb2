import type { Context } from "../../context.js";
import { ServiceError } from "../../errors/service-error.js";
import { refuseUnknown } from "../settings.js";
import type { HttpRequest, Middleware } from "../types.js";

interface RateLimitOptions {
  /** One of `rate-limiter-flexible`: in memory for one process, in Redis for many. */
  readonly limiter: { consume(key: string, points?: number): Promise<unknown> };
  /** Whose allowance a request uses; `undefined` exempts it. Default: the caller's address, or its IPv6 /64. */
  readonly key?: (request: HttpRequest, ctx: Context) => string | undefined;
  /** What a request costs. Default: 1. */
  readonly points?: (request: HttpRequest, ctx: Context) => number;
  /** While the limiter's store is down: `allow` (the default) logs and lets requests through; `refuse` answers 503. */
  readonly whenUnavailable?: "allow" | "refuse";
}

/** One IPv6 subscriber has a whole /64 to choose addresses from. */
function addressKey({ remoteAddress = "unknown" }: HttpRequest): string {
  if (remoteAddress.includes(".") || !remoteAddress.includes(":")) return remoteAddress;
  const [head = [], tail = []] = remoteAddress.split("::").map((part) => part.split(":").filter(Boolean));
  const groups = [...head, ...Array<string>(Math.max(8 - head.length - tail.length, 0)).fill("0"), ...tail];
  return groups
    .slice(0, 4)
    .map((group) => parseInt(group, 16).toString(16))
    .join(":");
}

/** Answers 429, with `Retry-After`, to a caller who has used up an allowance. */
export function rateLimit(options: RateLimitOptions): Middleware {
  refuseUnknown("rateLimit", options, ["limiter", "key", "points", "whenUnavailable"]);
  const { limiter, key = addressKey, points, whenUnavailable = "allow" } = options;
  // Either mistake would look like a store that is down, and let every request through.
  if (typeof (limiter as Partial<typeof limiter> | undefined)?.consume !== "function") {
    throw new TypeError("rateLimit needs a limiter, such as new RateLimiterMemory({ points: 100, duration: 60 }).");
  }
  if (!["allow", "refuse"].includes(whenUnavailable)) throw new TypeError('whenUnavailable is "allow" or "refuse".');
  return (next) => async (request, ctx) => {
    const owner = key(request, ctx);
    const cost = points?.(request, ctx) ?? 1;
    try {
      if (owner !== undefined) await limiter.consume(owner, cost);
    } catch (outcome) {
      const { msBeforeNext } = (outcome ?? {}) as { msBeforeNext?: unknown };
      if (typeof msBeforeNext === "number") {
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
    return next(request, ctx);
  };
}

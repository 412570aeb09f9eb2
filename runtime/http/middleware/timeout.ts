import type { Middleware } from "../types.js";

/** Gives the caller 504, and fires `ctx.signal`, where the answer has not begun after `ms`. */
export function timeout(ms: number): Middleware {
  if (typeof ms !== "number" || !(ms > 0)) throw new TypeError("timeout takes a number of milliseconds above 0.");
  return (next) => (request, ctx) => {
    ctx.abortAfter(ms);
    return next(request, ctx);
  };
}

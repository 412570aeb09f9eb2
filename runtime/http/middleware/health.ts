import type { Context } from "../../context.js";
import { within } from "../../async.js";
import { readinessKey } from "../core.js";
import { requestContext } from "../request-context.js";
import { refuseUnknown } from "../../options.js";
import type { Handler, HttpResponse } from "../types.js";

function report(isUp: boolean, body: object): HttpResponse {
  const headers = { "content-type": "application/json", "cache-control": "no-store" };
  return { status: isUp ? 200 : 503, headers, body: JSON.stringify(body) };
}

/** Answers 200 while the process can answer at all. Mount it: `server.mount("/livez", liveness())`. */
export function liveness(): Handler {
  return () => report(true, { status: "ok" });
}

/**
 * Answers 200, or 503 once shutdown has begun or where a check throws, gives `false`, or takes longer than
 * `timeoutMs` (1,000). Why a check failed goes to the log only.
 *
 * @example server.mount("/readyz", readiness({ db: () => db.query("select 1") }));
 */
export function readiness(
  checks: Readonly<Record<string, (ctx: Context) => unknown>> = {},
  options: { readonly timeoutMs?: number } = {},
): Handler {
  refuseUnknown("readiness", options, ["timeoutMs"]);
  const { timeoutMs = 1000 } = options;
  const passes = async (name: string, ctx: Context): Promise<boolean> => {
    try {
      const late = (): Error => new Error(`It took more than ${timeoutMs} ms.`);
      return (await within(Promise.resolve(checks[name]?.(ctx)), timeoutMs, late)) !== false;
    } catch (error) {
      ctx.log.error("readiness check failed", { check: name, error });
      return false;
    }
  };
  const run = (ctx: Context): Promise<(readonly [string, boolean])[]> =>
    Promise.all(Object.keys(checks).map(async (name) => [name, await passes(name, ctx)] as const));
  const handler: Handler = async (_request, ctx) => {
    if (requestContext(ctx).request.source.lifecycle.draining) return report(false, { status: "draining" });
    const outcomes = await run(ctx);
    const isUp = outcomes.every(([, passed]) => passed);
    return report(isUp, { status: isUp ? "ok" : "failing", checks: Object.fromEntries(outcomes) });
  };
  const isReady = async (ctx: Context): Promise<boolean> => (await run(ctx)).every(([, passed]) => passed);
  return Object.assign(handler, { [readinessKey]: isReady });
}

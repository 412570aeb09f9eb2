import { timedOut } from "../errors/fault.js";
import { isThenable, type MaybePromise } from "../async.js";
import { isAbort, logSafely } from "./report.js";
import type { ServerContext } from "./server-context.js";

/** How a transport makes its replies. */
export interface Replies<Ctx, Reply> {
  /** Gives the reply for a thrown value, through `report`. */
  readonly fail: (thrown: unknown, ctx: Ctx) => Reply;
  /** Sees each reply, which may come from users' middleware. */
  readonly check?: (reply: Reply, ctx: Ctx) => Reply;
  /** Frees a reply that came after the deadline. */
  readonly discard?: (reply: Reply) => void;
}

/** Waits for a reply, unless time runs out first. */
function awaited<Ctx extends ServerContext, Reply>(
  pending: PromiseLike<Reply>,
  { fail, check, discard }: Replies<Ctx, Reply>,
  depth: number,
  ctx: Ctx,
): Promise<Reply> {
  return new Promise((settle) => {
    const resolve = (reply: Reply): void => {
      if (depth === 0 && !ctx.keepsDeadline) ctx.clearDeadline();
      settle(reply);
    };
    const waiting = (ctx.waiting ??= []);
    let isLate = false;
    const expire = (): void => {
      isLate = true;
      waiting[depth] = undefined;
      resolve((ctx.expired = fail(timedOut(), ctx)));
    };
    waiting[depth] = expire;
    const { lifecycle } = ctx;
    lifecycle.running++;
    pending.then(
      (reply) => {
        lifecycle.running--;
        if (waiting[depth] === expire) waiting[depth] = undefined;
        if (isLate) discard?.(reply);
        else resolve(check ? check(reply, ctx) : reply);
      },
      (error: unknown) => {
        lifecycle.running--;
        if (waiting[depth] === expire) waiting[depth] = undefined;
        if (!isLate) resolve(fail(error, ctx));
        else if (!isAbort(error)) logSafely(ctx, "error", "request failed after its deadline", { error });
      },
    );
  });
}

/**
 * Makes a step that always replies: with its own reply, with the error that it threw, or with a time-out when the
 * deadline passes. `depth` counts the guarded steps around it.
 */
export function guarded<Ctx extends ServerContext, Reply>(
  step: (ctx: Ctx) => MaybePromise<Reply>,
  replies: Replies<Ctx, Reply>,
  depth = 0,
): (ctx: Ctx) => MaybePromise<Reply> {
  const { fail, check } = replies;
  return (ctx) => {
    if (ctx.expired !== undefined) return ctx.expired as Reply;
    try {
      const reply = step(ctx);
      if (isThenable(reply)) return awaited(reply as PromiseLike<Reply>, replies, depth, ctx);
      return check ? check(reply, ctx) : reply;
    } catch (error) {
      return fail(error, ctx);
    }
  };
}

import { ServiceError } from "goats";
import type { ServerInterceptors, User } from "../gen/index.js";
import type { Database } from "./database.js";

const mostCached = 10_000;

/** A hit never reaches the query that checks the owner, so the user is part of the key. */
const keyOf = ({ userId }: User, id: number): string => `${userId}/${id}`;

export function createInterceptors(db: Database): ServerInterceptors {
  // Results are kept as JSON text, as a cache outside the process would keep them.
  const cached = new Map<string, { json?: string }>();

  return {
    async audit({ ctx, auth }, next) {
      const start = performance.now();
      let outcome = "ok";
      try {
        return await next();
      } catch (error) {
        outcome = error instanceof ServiceError ? error.name : "fault";
        throw error;
      } finally {
        const userId = (auth?.jwt ?? auth?.login)?.userId;
        ctx.log.info("audit", { userId, outcome, tookMs: Math.round(performance.now() - start) });
      }
    },

    transaction: (call, next) =>
      db.transaction(call.ctx, async () => {
        const result = await next();
        // A result that cannot be sent is a 500, so it must fail here, before the commit.
        call.encode?.(result);
        return result;
      }),

    async cache(call, next) {
      const key = keyOf(call.auth.jwt, call.payload.id);
      const hit = cached.get(key)?.json;
      if (hit) return call.respond(call.decode?.(JSON.parse(hit)));
      // The entry is made before the read, so a change that overtakes the read evicts it too.
      const entry: { json?: string } = {};
      cached.set(key, entry);
      const [oldest = key] = cached.keys();
      if (cached.size > mostCached) cached.delete(oldest);
      const result = await next();
      entry.json = JSON.stringify(call.encode?.(result));
      return result;
    },

    evict: (call, next) => next().finally(() => cached.delete(keyOf(call.auth.jwt, call.payload.id))),
  };
}

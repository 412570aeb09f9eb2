import { ServiceError } from "goats";
import type { ServerInterceptors, User } from "../gen/index.js";
import type { Database } from "./database.js";

const mostCached = 10_000;

/** A hit never reaches the query that checks the owner, so the user is part of the key. */
const keyOf = ({ userId }: User, id: number): string => `${userId}/${id}`;

export function createInterceptors(db: Database): ServerInterceptors {
  const cached = new Map<string, { result?: unknown }>();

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

    transaction: (call, next) => db.transaction(call.ctx, next),

    async cache(call, next) {
      const key = keyOf(call.auth.jwt, call.payload.id);
      const hit = cached.get(key)?.result;
      if (hit) return call.respond(hit);
      // The entry is made before the read, so a change that overtakes the read evicts it too.
      const entry: { result?: unknown } = {};
      cached.set(key, entry);
      const [oldest = key] = cached.keys();
      if (cached.size > mostCached) cached.delete(oldest);
      const result = await next();
      entry.result = result;
      return result;
    },

    evict: (call, next) => next().finally(() => cached.delete(keyOf(call.auth.jwt, call.payload.id))),
  };
}

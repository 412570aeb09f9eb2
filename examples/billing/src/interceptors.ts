import { ServiceError } from "goats";
import type { ServerInterceptors } from "../gen/index.js";
import { Transaction, type Database } from "./database.js";

export function createInterceptors(db: Database): ServerInterceptors {
  return {
    tenant({ auth, payload }, next) {
      if (auth.apiKey.org === payload.org) return next();
      throw new ServiceError("forbidden", "this API key is another organization's", { status: 403 });
    },

    transaction: (call, next) =>
      db.transaction(async (sql) => {
        call.ctx.set(Transaction, sql);
        const result = await next();
        // Both throw before the commit: for a result that cannot be sent, and for a call that has lost its key.
        call.encode?.(result);
        call.ctx.signal.throwIfAborted();
        return result;
      }),
  };
}

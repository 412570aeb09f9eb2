import { AsyncLocalStorage } from "node:async_hooks";
import type { Context } from "../context.js";
import { withObserver } from "../endpoint/rpc.js";
import type { Middleware } from "../http/types.js";

const storage = new AsyncLocalStorage<Context>();

/** Makes `currentContext` work. It is not the default because it slows every promise in the process. */
export function contextStorage(): Middleware {
  const middleware: Middleware = (next) => (request, ctx) => storage.run(ctx, next, request, ctx);
  return withObserver(middleware, (ctx, proceed) => storage.run(ctx, proceed));
}

/** The context of the request that this code runs for, or undefined outside `contextStorage()`. */
export function currentContext(): Context | undefined {
  return storage.getStore();
}

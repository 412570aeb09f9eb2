import { findCore, type ServerCore } from "./core.js";
import { Route, type Answer } from "./routing/router.js";
import type { Handler } from "./types.js";

/** The inner server routes on what follows the mount's path. */
function innerAnswer(inner: ServerCore, depth: number): Answer {
  return (ctx) => {
    const { source, method, path, search } = ctx.request;
    const rest = path
      .split("/")
      .slice(depth + 1)
      .join("/");
    return inner.respond(inner.open(source, method, `/${rest}?${search}`, ctx));
  };
}

/** The routes that give a path, and all under it, to a handler or another server. */
export function mountRoutes(path: string, target: unknown): Route[] {
  if (!path.startsWith("/") || /[?#*]|\/\//.test(path)) {
    throw new TypeError(`Nothing can be mounted at "${path}". Write a path such as "/docs"; it covers all under it.`);
  }
  const base = path.replace(/\/$/, "");
  const inner = findCore(target);
  if (!inner && typeof target !== "function") throw new TypeError("mount takes a handler or a goats server.");
  const answer: Answer = inner
    ? innerAnswer(inner, base.split("/").length - 1)
    : (ctx) => (target as Handler)(ctx.request, ctx);
  return [...(base ? [base] : []), `${base}/{*path}`].map((pattern) => new Route({ pattern, prepare: () => answer }));
}

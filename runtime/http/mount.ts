import { findCore, readinessKey, type ServerCore } from "./core.js";
import { Route, type RouteHandler } from "./routing/router.js";
import type { Handler } from "./types.js";

/** The inner server routes on what follows the mount's path. */
function innerHandler(inner: ServerCore, depth: number): RouteHandler {
  return (ctx) => {
    const { source, method, path, search } = ctx.request;
    const rest = path
      .split("/")
      .slice(depth + 1)
      .join("/");
    return inner.respond(inner.open(source, method, `/${rest}?${search}`, ctx));
  };
}

/** Gives a path, and all under it, to a handler or another server. */
export function mount(core: ServerCore, path: string, target: unknown): void {
  if (!path.startsWith("/") || /[?#*]|\/\//.test(path)) {
    throw new TypeError(`Nothing can be mounted at "${path}". Write a path such as "/docs"; it covers all under it.`);
  }
  const base = path.replace(/\/$/, "");
  const inner = findCore(target);
  if (!inner && typeof target !== "function") throw new TypeError("mount takes a handler or a goats server.");
  const handler: RouteHandler = inner
    ? innerHandler(inner, base.split("/").length - 1)
    : (ctx) => (target as Handler)(ctx.request, ctx);
  const checks = (target as { [readinessKey]?: ServerCore["readiness"][number] })[readinessKey];
  core.readiness.push(...(inner?.readiness ?? (checks ? [checks] : [])));
  // A transport with a port of its own is not served through a mount.
  const exposures = inner?.exposures.filter((exposure) => exposure.path !== undefined) ?? [];
  core.expose(exposures.map((exposure) => ({ ...exposure, base: base + (exposure.base ?? "") })));
  for (const pattern of [...(base ? [base] : []), `${base}/{*path}`]) {
    core.router.add(new Route({ pattern, prepare: () => handler }));
  }
}

import type { HttpMapping } from "../../model/http.js";
import type { Context } from "../context.js";
import type { At } from "../diagnostics/at.js";
import type { MethodOptions } from "../options/method.js";
import { compact } from "../plain-data.js";
import type { Scope } from "../scope.js";
import { parseRoute } from "./paths.js";
import { resolveRoutes } from "./request.js";
import { resolveSuccesses, statusField } from "./response.js";
import { resolveStream, type Messages } from "./stream.js";

export function resolveHttp(
  given: MethodOptions["http"],
  method: Messages,
  scope: Scope,
  context: Context,
  at: At,
): HttpMapping {
  const http = typeof given === "string" ? { route: [given] } : (given ?? {});
  const { consumes, produces } = scope;
  const parsed = (http.route ?? []).flatMap((route) => parseRoute(route, scope.path, context, at) ?? []);
  const routes = resolveRoutes({ payload: method.payload, routes: parsed, http, consumes }, context, at);
  const stream = resolveStream(method, http, parsed, context, at);
  const isHeadOnly = parsed.length > 0 && parsed.every(({ verb }) => verb === "HEAD");
  const successes = stream
    ? [{ status: stream.kind === "sse" ? 200 : 101, parameters: [] }]
    : resolveSuccesses({ ...method, http, produces, isHeadOnly }, context, at);
  if (http.contentType && routes.length > 0 && !routes.some((route) => route.body) && !at.isFaulty()) {
    const remedy = "Remove it. The result's media type is response: { contentType }.";
    at.report("conflicting-options", { first: "contentType", second: "a request that has no body", remedy });
  }
  return compact({ routes, successes, statusBy: statusField(http), stream, bodyLimit: http.bodyLimit });
}

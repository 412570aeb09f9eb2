import type { Security } from "../../../model/api.js";
import type { HttpMapping, Route } from "../../../model/http.js";
import type { Context } from "../../../resolve/context.js";
import type { At } from "../../../resolve/diagnostics/at.js";
import type { MethodOptions } from "../../../resolve/options/method.js";
import { compact } from "../../../resolve/plain-data.js";
import type { Scope } from "../../../resolve/scope.js";
import { parseRoute } from "../../../resolve/routes.js";
import { resolveRoutes } from "./request.js";
import { resolveSuccesses, statusField } from "./response.js";
import { resolveStream, type Messages } from "./stream.js";

/** A field beside a credential of the same name would make the client send that query key twice. */
function checkQueryCredentials(routes: readonly Route[], security: Security, at: At): void {
  for (const { scheme } of security.flat().filter((each) => each.scheme.in === "query")) {
    const parameters = routes.flatMap((route) => route.parameters);
    if (!parameters.some((each) => each.in === "query" && each.name === scheme.key)) continue;
    const problem = `is where the scheme "${scheme.name}" has its credential`;
    at.report("invalid-wire-name", { place: "query", name: scheme.key, problem });
  }
}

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
  const params = scope.params.map(({ value }) => value);
  const routes = resolveRoutes({ payload: method.payload, routes: parsed, http, consumes, params }, context, at);
  checkQueryCredentials(routes, scope.security, at);
  const stream = resolveStream(method, http, parsed, context, at);
  const isHeadOnly = parsed.length > 0 && parsed.every(({ verb }) => verb === "HEAD");
  const successes = stream
    ? [{ status: stream.kind === "websocket" ? 101 : 200, parameters: [] }]
    : resolveSuccesses({ http, produces, isHeadOnly, ...method }, context, at);
  if (http.contentType && routes.length > 0 && !routes.some((route) => route.body) && !at.isFaulty()) {
    const remedy = "Remove it. The result's media type is response: { contentType }.";
    at.report("conflicting-options", { first: "contentType", second: "a request that has no body", remedy });
  }
  if (http.response?.contentType && !stream && !successes.some((success) => success.body) && !at.isFaulty()) {
    const remedy = "Remove it, or give the method a result.";
    at.report("conflicting-options", { first: "response.contentType", second: "a response that has no body", remedy });
  }
  if (http.arrayFormat && http.objectFormat) {
    const remedy = "Remove one. With objectFormat, every array repeats its key.";
    at.report("conflicting-options", { first: "arrayFormat", second: "objectFormat", remedy });
  }
  return compact({
    routes,
    successes,
    statusBy: statusField(http),
    stream,
    arrayFormat: http.arrayFormat,
    objectFormat: http.objectFormat,
    bodyLimit: http.bodyLimit,
  });
}

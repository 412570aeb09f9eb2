// What handlers that serve pages and files have in common.
import { methodNotAllowed } from "../../http/errors.js";
import type { HttpRequest, HttpResponse } from "../../http/types.js";

export function requireRead(request: HttpRequest): void {
  if (request.method !== "GET" && request.method !== "HEAD") throw methodNotAllowed("GET, HEAD");
}

/** What the route's `{*rest}` took, decoded. */
export function restOf({ route = "", params }: HttpRequest): string {
  return params[/\{\*(.*)\}$/.exec(route)?.[1] ?? ""] ?? "";
}

/** A page's relative links need the last `/`. The redirect is relative too, so it holds under any prefix. */
export function toFolder({ path, query }: HttpRequest): HttpResponse {
  const name = path.slice(path.lastIndexOf("/") + 1).replace(/[^!-~]+|\\/g, encodeURIComponent);
  return { status: 308, headers: { location: `./${name}/${query.size > 0 ? `?${query.toString()}` : ""}` } };
}

import { requestContext } from "./request-context.js";
import type { ServerRequest } from "./request.js";
import type { Handler } from "./types.js";

/** The query without the route's credentials, which are not for another host. */
function publicQuery({ search, target }: ServerRequest): string {
  const keys = (target.security ?? []).flat().flatMap(({ scheme }) => (scheme.in === "query" ? [scheme.key] : []));
  const isCredential = (pair: string): boolean => keys.some((key) => new URLSearchParams(pair).has(key));
  return search
    .split("&")
    .filter((pair) => !isCredential(pair))
    .join("&");
}

/** Answers with a redirect whose target may use the route's `{parameters}`. The query is kept. */
export function redirect(to: string, status: number): Handler {
  const staysHere = !/^([a-z][a-z\d+.-]*:|\/\/)/i.test(to);
  return (request, ctx) => {
    const served = requestContext(ctx).request;
    const search = staysHere ? served.search : publicQuery(served);
    const filled = to.replace(/\{\*?([^{}]+)\}/g, (_, name: string) => {
      const value = encodeURIComponent(request.params[name] ?? "");
      return request.route?.endsWith(`{*${name}}`) ? value.replaceAll("%2F", "/") : value;
    });
    // `//host` would lead to a host of the caller's choice.
    const target = to.startsWith("//") ? filled : filled.replace(/^\/+/, "/");
    const location = search ? target.replace(/(?=#)|$/, () => (/^[^#]*\?/.test(target) ? "&" : "?") + search) : target;
    return { status, headers: { location: location.replace(/[^!-~]+/g, encodeURIComponent) } };
  };
}

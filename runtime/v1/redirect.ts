import { requestContext } from "../http/request-context.js";
import type { Handler } from "../http/types.js";

/** Answers with a redirect whose target may use the route's `{parameters}`. The query is kept. */
export function redirect(to: string, status: number): Handler {
  return (request, ctx) => {
    const { search } = requestContext(ctx).request;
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

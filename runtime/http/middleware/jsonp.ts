import { ServiceError } from "../../errors/service-error.js";
import { essence, isJson } from "../../wire/codec.js";
import { middlewareQueryKeys, requestContext } from "../request-context.js";
import { refuseUnknown } from "../../options.js";
import type { HttpResponse, Middleware } from "../types.js";
import { after, headerText, withoutHeaders } from "./responses.js";

const callbackName = /^(?=.{1,128}$)[A-Za-z_$][\w$]*(\.[A-Za-z_$][\w$]*)*$/;

/** JSON as an expression that means the same in a script of any charset. */
function expression(json: string): string {
  return json
    .replace(/[^ -;=-~\n\r\t]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`)
    .replace(/([{,]\s*)"__proto__"(?=\s*:)/g, '$1["__proto__"]');
}

function jsonOf(response: HttpResponse): string | undefined {
  const { body } = response;
  if (body === undefined) return "null";
  return typeof body === "string" && isJson(essence(headerText(response, "content-type") ?? "")) ? body : undefined;
}

/**
 * Wraps the JSON answer to a GET with `?callback=` or `?jsonp=` in a call, always with status 200. `envelope` passes
 * `{ meta: { status }, data }`. Any page can load a script, so calls with a cookie or basic credential stay JSON.
 */
export function jsonp(options: { readonly envelope?: boolean } = {}): Middleware {
  refuseUnknown("jsonp", options, ["envelope"]);
  const { envelope = false } = options;
  return (next) => (request, ctx) => {
    const inside = requestContext(ctx);
    const isAsked = request.method === "GET" && inside.request.search !== "";
    const callback = isAsked ? (request.query.get("callback") ?? request.query.get("jsonp")) : null;
    if (callback === null) return next(request, ctx);
    if (!callbackName.test(callback)) {
      throw new ServiceError("invalid_pattern", "query.callback must be a function's name, such as app.onData");
    }
    ctx.set(middlewareQueryKeys, ["callback", "jsonp"]);
    return after(next(request, ctx), (response) => {
      const json = inside.hasBrowserCredential ? undefined : jsonOf(response);
      if (json === undefined) return response;
      const data = envelope ? `{"meta":{"status":${response.status}},"data":${expression(json)}}` : expression(json);
      const headers = {
        ...withoutHeaders(response.headers, /^(content-length|etag|location|www-authenticate)$/),
        "content-type": "text/javascript; charset=utf-8",
        "x-content-type-options": "nosniff",
      };
      return { ...response, status: 200, headers, body: `/**/${callback}(${data});` };
    });
  };
}

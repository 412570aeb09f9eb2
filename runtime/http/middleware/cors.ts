import { requestContext } from "../request-context.js";
import type { ServerRequest } from "../request.js";
import { allowedVerbs, anyVerb, type Route } from "../routing/router.js";
import { refuseUnknown } from "../../options.js";
import { checkedOrigin } from "../settings.js";
import type { HttpResponse, Middleware } from "../types.js";
import { after, varyBy, withHeaders } from "./responses.js";

interface CorsOptions {
  /** Whose pages may call: any (`"*"`, the default), these origins, or those that pass a test. */
  readonly origins?: "*" | readonly string[] | ((origin: string) => boolean);
  /** Lets pages send cookies. It needs `origins`; for writes, name them in the server's `trustedOrigins` too. */
  readonly credentials?: boolean;
  /** Request headers beyond the designed ones and those of goats. */
  readonly allowHeaders?: readonly string[];
  /** Response headers beyond the designed ones and those of goats. */
  readonly exposeHeaders?: readonly string[];
  /** Seconds for which a browser keeps a preflight's answer. Default: 600. */
  readonly maxAge?: number;
}

const ownRequestHeaders =
  "accept baggage content-encoding content-type if-match if-none-match last-event-id traceparent tracestate x-request-id".split(
    " ",
  );
const ownResponseHeaders = [
  ..."content-disposition etag retry-after www-authenticate x-request-id".split(" "),
  ..."goa-attribute-id goa-attribute-message goa-error goa-view goats-heartbeat goats-status goats-stream".split(" "),
];
const exposedWhenSent = ["deprecation", "idempotent-replayed", "sunset", "ratelimit", "ratelimit-policy"];

const joined = (names: readonly string[]): string => [...new Set(names.map((name) => name.toLowerCase()))].join(", ");

function takesKey({ binding, procedures = [] }: Route): boolean {
  return [binding, ...procedures.map(({ descriptor }) => descriptor)].some((each) => each?.idempotencyKey);
}

function requestHeaders(route: Route): string[] {
  const { binding, requestHeaders: own = [], security = [] } = route;
  const mapped = binding?.routes.flatMap(({ headers }) => Object.values(headers ?? {})) ?? [];
  if (takesKey(route)) mapped.push("idempotency-key");
  return [...mapped, ...own, ...security.flat().flatMap(({ scheme }) => (scheme.in === "header" ? [scheme.key] : []))];
}

function responseHeaders({ binding, procedures }: Route, { error, headers: sent }: HttpResponse): string[] {
  const errors = binding?.errors ?? procedures?.flatMap(({ descriptor }) => descriptor.errors ?? []) ?? [];
  const designed = [...(binding?.responses ?? []), ...errors.map(({ design }) => design)];
  return [
    ...designed.flatMap(({ headers }) => Object.values(headers ?? {})),
    ...Object.keys(error?.headers ?? {}),
    ...exposedWhenSent.filter((name) => name in sent),
  ];
}

function preflightHeaders(request: ServerRequest, verb: string, options: CorsOptions): HttpResponse["headers"] {
  const routes = request.router.at(request.path);
  // What a mount takes is not known here.
  const isMounted =
    request.router.find(verb, request.path, []).verb === anyVerb && routes.some((route) => route.verb === anyVerb);
  const asked = isMounted ? (request.header("access-control-request-headers")?.match(/[^\s,]+/g) ?? []) : [];
  return {
    "access-control-allow-methods": isMounted
      ? verb
      : allowedVerbs(routes)
          .filter((known) => known !== anyVerb)
          .join(", "),
    "access-control-allow-headers": joined([
      ...ownRequestHeaders,
      ...routes.flatMap(requestHeaders),
      ...(options.allowHeaders ?? []),
      ...asked,
    ]),
    "access-control-max-age": String(options.maxAge ?? 600),
  };
}

/** Lets pages of other origins call the API. Preflights are answered from the routes, before any guard inside it. */
export function cors(options: CorsOptions = {}): Middleware {
  refuseUnknown("cors", options, ["origins", "credentials", "allowHeaders", "exposeHeaders", "maxAge"]);
  const { origins = "*", credentials = false, exposeHeaders = [] } = options;
  if (origins !== "*" && typeof origins !== "function" && !Array.isArray(origins)) {
    throw new TypeError('cors takes as origins "*", a test, or a list: ["https://app.example.com"].');
  }
  if (origins === "*" && credentials)
    throw new TypeError("cors with credentials needs origins: list the trusted ones.");
  const listed = typeof origins === "object" ? origins.map((origin: string) => checkedOrigin(origin, "origins")) : [];
  const isAllowed = typeof origins === "function" ? origins : (origin: string) => listed.includes(origin);

  return (next) => (request, ctx) => {
    const origin = request.header("origin");
    const allowed = origins === "*" ? "*" : origin !== undefined && isAllowed(origin) ? origin : undefined;
    const inside = requestContext(ctx).request;
    const marked = (response: HttpResponse, more: HttpResponse["headers"]): HttpResponse =>
      withHeaders(response, {
        ...(origins !== "*" && { vary: varyBy(response, "Origin") }),
        ...(allowed !== undefined && { "access-control-allow-origin": allowed, ...more }),
        ...(allowed !== undefined && credentials && { "access-control-allow-credentials": "true" }),
      });

    const verb = request.method === "OPTIONS" && origin ? request.header("access-control-request-method") : undefined;
    if (verb) return marked({ status: 204, headers: {} }, preflightHeaders(inside, verb, options));
    return after(next(request, ctx), (response) => {
      const exposed = joined([...ownResponseHeaders, ...responseHeaders(inside.target, response), ...exposeHeaders]);
      return marked(response, { "access-control-expose-headers": exposed });
    });
  };
}

import {
  context,
  propagation,
  ROOT_CONTEXT,
  SpanKind,
  SpanStatusCode,
  type Attributes,
  type Span,
} from "@opentelemetry/api";
import { withObserver } from "../endpoint/rpc.js";
import { after } from "../http/middleware/responses.js";
import { whenSent } from "../http/middleware/when-sent.js";
import { requestContext, type RequestContext } from "../http/request-context.js";
import { withoutCredentials } from "../endpoint/security/secrets.js";
import type { HttpResponse, Middleware } from "../http/types.js";
import { unescaped } from "../wire/text.js";
import { durations, spanName, tracer, verbLabel } from "./conventions.js";
import { activate, callTelemetry, headers } from "./rpc.js";

/** Notes how a request ended, and gives the attributes that say so. A caller's mistake is not the server's error. */
function outcome(span: Span, { status, error }: HttpResponse, failure: unknown, ctx: RequestContext): Attributes {
  const attributes: Attributes = { "http.response.status_code": status };
  if (status >= 500 || failure !== undefined) {
    const cause = failure ?? error?.cause ?? error;
    if (cause instanceof Error) span.recordException(withoutCredentials(cause, ctx));
    span.setStatus({ code: SpanStatusCode.ERROR });
    attributes["error.type"] = status >= 500 ? String(status) : "_OTHER";
  }
  span.setAttributes(attributes);
  return attributes;
}

/** Express takes the path at which a handler is mounted off the URL, and keeps it here. */
interface ExpressRequest {
  readonly baseUrl?: unknown;
  readonly params?: Readonly<Record<string, unknown>>;
}

function hostRequest({ request }: RequestContext): ExpressRequest {
  return (request.source as { req?: ExpressRequest }).req ?? {};
}

const mostPrefixes = 100;

/**
 * The host's prefix, with `{name}` for its parameters. Express gives the caller's text and not its pattern, so only
 * the first `mostPrefixes` are kept in `known`: a caller must not be able to make ever more time series.
 */
function hostPrefix({ baseUrl, params = {} }: ExpressRequest, known: Set<string>): string {
  if (typeof baseUrl !== "string" || baseUrl === "") return "";
  const segments = baseUrl.split("/");
  let end = segments.length;
  for (const [name, value] of Object.entries(params).reverse()) {
    const at = segments.slice(0, end).findLastIndex((segment) => unescaped(segment) === value);
    if (at > 0) segments[(end = at)] = `{${name}}`;
  }
  const prefix = segments.join("/");
  if (known.size < mostPrefixes) known.add(prefix);
  return known.has(prefix) ? prefix : "/{*prefix}";
}

/** The route from the host's root, through the servers that mount this one and those that the request has entered. */
function wholeRoute(ctx: RequestContext, prefix: string): string | undefined {
  let deepest = ctx;
  while (deepest.inner?.request.route !== undefined) deepest = deepest.inner;
  let { route } = deepest.request;
  if (route === undefined) return undefined;
  for (let { outer } = deepest; outer; outer = outer.outer) {
    route = (outer.request.route ?? "").replace("/{*path}", "") + (route === "/" ? "" : route) || "/";
  }
  return prefix && route === "/" ? prefix : prefix + route;
}

function wholePath(ctx: RequestContext): string {
  if (ctx.outer) return wholePath(ctx.outer);
  const { baseUrl } = hostRequest(ctx);
  return typeof baseUrl === "string" ? baseUrl + ctx.request.path : ctx.request.path;
}

/** A server span and a duration for each request, labelled by route, and for each call on another transport. */
export function telemetry(): Middleware {
  const record = durations("http.server.request.duration", "Duration of HTTP server requests.");
  const prefixes = new Set<string>();
  const middleware: Middleware = (next) => (request, ctx) => {
    const start = performance.now();
    const inside = requestContext(ctx);
    const prefix = request.route === undefined ? "" : hostPrefix(hostRequest(inside), prefixes);
    const route = wholeRoute(inside, prefix);
    const labels: Attributes = {
      "http.request.method": verbLabel(request.method),
      "url.scheme": inside.request.scheme === "https" ? "https" : "http",
      ...(route !== undefined && { "http.route": route }),
    };
    const attributes = {
      ...labels,
      "url.path": wholePath(inside),
      "client.address": request.remoteAddress,
      "user_agent.original": request.header("user-agent"),
    };
    const parent = propagation.extract(ROOT_CONTEXT, request, headers);
    const span = tracer().startSpan(spanName(request.method, route), { kind: SpanKind.SERVER, attributes }, parent);
    const active = activate(span, parent, ctx);

    return after(context.with(active, next, undefined, request, ctx), (response) =>
      whenSent(response, (_bytes, failure) => {
        // A mounted server has chosen its route only by this time.
        if (inside.inner) {
          const reached = wholeRoute(inside, prefix);
          labels["http.route"] = reached;
          span.setAttributes(labels).updateName(spanName(request.method, reached));
        }
        record(start, { ...labels, ...outcome(span, response, failure, inside) });
        span.end();
      }),
    );
  };
  return withObserver(middleware, callTelemetry());
}

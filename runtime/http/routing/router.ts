import type { Encoded } from "../../endpoint/encode.js";
import type { Procedure } from "../../endpoint/procedure.js";
import type { MaybePromise } from "../../async.js";
import type { Binding, BodyBinding, RequirementBinding } from "../../wire/binding.js";
import { fieldShape, present } from "../../wire/shape.js";
import { badPath, methodNotAllowed, routeNotFound } from "../errors.js";
import type { RequestContext } from "../request-context.js";
import type { ServerRequest } from "../request.js";
import type { HttpResponse } from "../types.js";
import { parameterNames } from "./pattern.js";
import { Branch, walk } from "./tree.js";

export type RouteHandler = (ctx: RequestContext) => MaybePromise<HttpResponse>;

/** The verb of a mount, which takes them all. */
export const anyVerb = "*";

interface RouteOptions {
  readonly verb?: string;
  readonly pattern?: string | undefined;
  readonly service?: string;
  readonly method?: string;
  readonly binding?: Binding;
  /** The methods that another transport calls through this route. */
  readonly procedures?: readonly Procedure[];
  /** For every response, errors too. */
  readonly headers?: HttpResponse["headers"] | undefined;
  /** The request headers of that transport's protocol. */
  readonly requestHeaders?: readonly string[] | undefined;
  readonly body?: BodyBinding | undefined;
  readonly security?: readonly RequirementBinding[] | undefined;
  /** Throws where a result of the route's method could not be sent. */
  readonly checkResult?: ((result: unknown, request: ServerRequest) => Encoded | undefined) | undefined;
  /** Called at the route's first request, so that a server with many routes starts quickly. */
  readonly prepare: () => RouteHandler;
}

/** What answers a request. A refusal is one too, so that middleware runs around it. */
export class Route {
  readonly verb: string;
  readonly pattern: string | undefined;
  readonly service: string;
  readonly method: string;
  readonly binding: Binding | undefined;
  readonly procedures: readonly Procedure[] | undefined;
  readonly headers: RouteOptions["headers"];
  readonly requestHeaders: readonly string[] | undefined;
  readonly body: BodyBinding | undefined;
  readonly security: readonly RequirementBinding[] | undefined;
  readonly checkResult: RouteOptions["checkResult"];
  readonly #prepare: () => RouteHandler;
  #names: readonly string[] | undefined;
  #extensions: readonly number[] | undefined;
  #handler: RouteHandler | undefined;

  constructor(options: RouteOptions) {
    this.verb = options.verb ?? anyVerb;
    this.pattern = options.pattern;
    this.service = options.service ?? "";
    this.method = options.method ?? "";
    this.binding = options.binding;
    this.procedures = options.procedures;
    this.headers = options.headers;
    this.requestHeaders = options.requestHeaders;
    this.body = options.body;
    this.security = options.security;
    this.checkResult = options.checkResult;
    this.#prepare = options.prepare;
  }

  /** Of its parameters, in order. */
  get names(): readonly string[] {
    return (this.#names ??= parameterNames(this.pattern ?? ""));
  }

  /** `{name}.{ext}` is cut at its first dot, and here at its last where `ext` is one of some values that have none. */
  recut(captures: string[]): void {
    this.#extensions ??= this.names.flatMap((name, index) => (this.#isExtension(name) ? index : []));
    for (const index of this.#extensions) {
      const whole = `${captures[index - 1] ?? ""}.${captures[index] ?? ""}`;
      const at = whole.lastIndexOf(".");
      captures.splice(index - 1, 2, whole.slice(0, at), whole.slice(at + 1));
    }
  }

  #isExtension(name: string): boolean {
    if (!this.pattern?.includes(`}.{${name}}`)) return false;
    const shape = present(fieldShape(this.binding?.payload ?? "unknown", name) ?? "unknown");
    return typeof shape === "object" && "enum" in shape && shape.enum.every((value) => !String(value).includes("."));
  }

  handle(ctx: RequestContext): MaybePromise<HttpResponse> {
    return (this.#handler ??= this.#prepare())(ctx);
  }
}

function refusal(error: (ctx: RequestContext) => Error): RouteHandler {
  return (ctx) => {
    throw error(ctx);
  };
}

function byVerb(verbs: ReadonlyMap<string, Route>, verb: string): Route | undefined {
  return verbs.get(verb) ?? (verb === "HEAD" ? verbs.get("GET") : undefined) ?? verbs.get(anyVerb);
}

const dotSegment = /\/\.\.?(\/|$)/;
const badEscape = new Route({
  prepare: () => refusal(() => badPath("a percent-escape that is not UTF-8; write % as %25")),
});
const badDots = new Route({ prepare: () => refusal(() => badPath("a . or .. segment")) });

function pathFault(path: string, hasEscapes: boolean): Route | undefined {
  if (!hasEscapes) return path.includes("/.") && dotSegment.test(path) ? badDots : undefined;
  try {
    decodeURIComponent(path);
  } catch {
    return badEscape;
  }
  return dotSegment.test(path.replace(/%2e/gi, ".")) ? badDots : undefined;
}

/** `{*rest}` is read as a path, so `a%2F..%2Fb` must not bring a dot segment into it. */
function hidesDots(route: Route, captures: readonly string[]): boolean {
  return route.pattern?.includes("{*") === true && dotSegment.test(`/${decodeURIComponent(captures.at(-1) ?? "")}`);
}

export class Router {
  readonly routes: Route[] = [];
  /** Answers a path that no route has. */
  notFound = new Route({ prepare: () => refusal(({ request }) => routeNotFound(this.#slashHint(request.path))) });
  readonly #root = new Branch<Route>();
  readonly #plain = new Map<string, Branch<Route>>();

  add(route: Route): void {
    const { verb, pattern = "/" } = route;
    const branch = pattern
      .split("/")
      .slice(1)
      .reduce((parent, text) => parent.grow(text), this.#root);
    if (branch.verbs.has(verb)) throw new Error(`Something is mounted at ${pattern} already. Choose another path.`);
    branch.verbs.set(verb, route);
    if (!/[{%]/.test(pattern)) this.#plain.set(pattern, branch);
    this.routes.push(route);
  }

  /** Always gives a route. `captures` is filled with its parameters. */
  find(verb: string, path: string, captures: string[]): Route {
    const plain = this.#plain.get(path)?.verbs.get(verb);
    if (plain) return plain;
    if (!path.startsWith("/")) return this.notFound;
    const hasEscapes = path.includes("%");
    const route =
      pathFault(path, hasEscapes) ?? walk(this.#root, 1, { path, hasEscapes, captures, verb, choose: byVerb });
    if (!route) return this.#otherVerbs(verb, path, captures);
    if (captures.length > 1) route.recut(captures);
    return hasEscapes && hidesDots(route, captures) ? badDots : route;
  }

  /** The routes that have a path, whatever their verbs, the best first. */
  at(path: string): Route[] {
    const routes: Route[] = [];
    const hasEscapes = path.includes("%");
    const choose = (verbs: ReadonlyMap<string, Route>): undefined => void routes.push(...verbs.values());
    if (!pathFault(path, hasEscapes)) walk(this.#root, 1, { path, hasEscapes, captures: [], verb: "", choose });
    return routes;
  }

  #slashHint(path: string): string | undefined {
    const hasSlash = path.endsWith("/");
    if (!path.startsWith("/") || this.at(hasSlash ? path.slice(0, -1) : `${path}/`).length === 0) return undefined;
    return hasSlash ? "one has it without the last /" : "one has it with a / at the end";
  }

  #otherVerbs(verb: string, path: string, captures: string[]): Route {
    const routes = this.at(path);
    const [best] = routes;
    if (!best) return this.notFound;
    this.find(best.verb, path, captures);
    const allow = allowedVerbs(routes).join(", ");
    const answer =
      verb === "OPTIONS" ? () => ({ status: 204, headers: { allow } }) : refusal(() => methodNotAllowed(allow));
    return new Route({ pattern: best.pattern, service: best.service, prepare: () => answer });
  }
}

export function allowedVerbs(routes: readonly Route[]): string[] {
  return [...new Set([...routes.flatMap(({ verb }) => (verb === "GET" ? ["GET", "HEAD"] : verb)), "OPTIONS"])];
}

import { CallContext } from "../call-context.js";
import type { Context, ContextKey } from "../context.js";
import type { ResultContext } from "../endpoint/result-json.js";
import type { LogAdapter } from "../log/adapter.js";
import { RedactingLogger } from "../log/redact.js";
import { randomId } from "../random-id.js";
import type { Binding } from "../wire/binding.js";
import type { ServerRequest } from "./request.js";
import type { Credential } from "./security/credentials.js";
import { mayHaveCredentials, RequestMasks } from "./security/secrets.js";
import type { HttpRequest, HttpResponse } from "./types.js";

/** The context of one HTTP request. */
export class RequestContext extends CallContext implements ResultContext {
  readonly request: ServerRequest;
  /** A cookie or basic credential, which browsers send by themselves, let the caller in. */
  isAmbient = false;
  /** The 504 that was given when time ran out. */
  expired: HttpResponse | undefined;
  /** A WebSocket's method is running already, so the response's head does not end its deadline. */
  keepsDeadline = false;
  /** By depth in the chain of middleware: how to answer for a layer that has not answered yet. */
  waiting: ((() => void) | undefined)[] | undefined;
  readonly #outer: RequestContext | undefined;
  // These are private so that a dump of the context shows no credential.
  #inner: RequestContext | undefined;
  #credentials: readonly (Credential | undefined)[] | undefined;
  #masks: RequestMasks | undefined;

  /** `outer` is the request's context in the server that mounts this one. */
  constructor(request: ServerRequest, outer?: RequestContext) {
    super();
    this.request = request;
    this.service = request.target.service;
    this.method = request.target.method;
    this.#outer = outer;
    if (outer) outer.inner = this;
  }

  get outer(): RequestContext | undefined {
    return this.#outer;
  }

  /** The request's context in a mounted server, once it has got there. */
  get inner(): RequestContext | undefined {
    return this.#inner;
  }

  set inner(ctx: RequestContext | undefined) {
    this.#inner = ctx;
  }

  /** Those that the authenticators are checking, or that let the caller in. */
  get credentials(): readonly (Credential | undefined)[] | undefined {
    return this.#credentials;
  }

  set credentials(credentials: readonly (Credential | undefined)[] | undefined) {
    this.#credentials = credentials;
  }

  get masks(): RequestMasks {
    return (this.#masks ??= new RequestMasks(this));
  }

  get binding(): Binding | undefined {
    return this.request.target.binding;
  }

  get checkResult(): ResultContext["checkResult"] {
    const { request } = this;
    return (result) => request.target.checkResult?.(result, request);
  }

  protected override guardedLog(log: Required<LogAdapter>): Required<LogAdapter> {
    return log instanceof RedactingLogger || !mayHaveCredentials(this.request)
      ? log
      : new RedactingLogger(log, this.masks);
  }

  markAmbient(): void {
    this.isAmbient = true;
    this.#outer?.markAmbient();
  }

  protected newRequestId(): string {
    if (this.#outer) return this.#outer.requestId;
    const given = this.request.source.header("x-request-id");
    return given !== undefined && /^[\w.-]{1,128}$/.test(given) ? given : randomId(12);
  }

  protected baseLog(): LogAdapter {
    return this.request.settings.log;
  }

  protected inherited(key: object): unknown {
    const { values } = this.request.settings;
    return values.has(key) ? values.get(key) : this.#outer?.get(key as ContextKey<unknown>);
  }

  protected watchCaller(): void {
    const outer = this.#outer?.signal;
    if (!outer) this.request.source.onGone(() => this.abort(new DOMException("The caller left.", "AbortError")));
    else if (outer.aborted) this.abort(outer.reason);
    else outer.addEventListener("abort", () => this.abort(outer.reason));
  }

  /** The deepest layer answers, so that the middleware around it sees the 504. */
  protected expire(): void {
    this.waiting?.findLast(Boolean)?.();
    this.abort(new DOMException("The call ran out of time.", "TimeoutError"));
  }
}

/** By shape, since the context may come from another copy of this package. */
export function isRequestContext(ctx: Context | undefined): ctx is RequestContext {
  return (ctx as Partial<RequestContext> | undefined)?.request?.source !== undefined;
}

/** The inside of a context that a server made. Middleware of goats reads more than users' can. */
export function requestContext(ctx: Context): RequestContext {
  if (isRequestContext(ctx)) return ctx;
  throw new TypeError("This context is not that of an HTTP request. Pass the one that the server gave.");
}

/** The request of a call: the caller's address, a header, or the raw bytes for a webhook's signature. */
export function httpRequest(ctx: Context): HttpRequest {
  return requestContext(ctx).request;
}

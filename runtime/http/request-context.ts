import type { Encoded } from "../endpoint/encode.js";
import { contextKey, type Context } from "../context.js";
import type { MethodDescriptor, RequirementBinding, SchemeBinding } from "../endpoint/descriptor.js";
import type { Lifecycle } from "../endpoint/lifecycle.js";
import type { CallObserver } from "../endpoint/rpc.js";
import type { SentCredential } from "../endpoint/security/credentials.js";
import { ServerContext } from "../endpoint/server-context.js";
import { cookieFields } from "../wire/binding.js";
import type { ServerRequest } from "./request.js";
import { isCsrf, sentCredential } from "./security.js";
import type { Settings } from "./settings.js";
import type { HttpRequest } from "./types.js";

/** The context of one HTTP request. */
export class RequestContext extends ServerContext {
  readonly request: ServerRequest;
  /** Those of the middleware that the request has passed, for the calls that its body may hold. */
  observers: CallObserver[] | undefined;
  #inner: RequestContext | undefined;

  /** `outer` is the request's context in the server that mounts this one. */
  constructor(request: ServerRequest, outer?: RequestContext) {
    super(outer);
    this.request = request;
    this.service = request.target.service;
    this.method = request.target.method;
    if (outer) {
      outer.inner = this;
      this.observers = outer.observers?.slice();
    }
  }

  override get outer(): RequestContext | undefined {
    return super.outer as RequestContext | undefined;
  }

  /** The request's context in a mounted server, once it has got there. */
  get inner(): RequestContext | undefined {
    return this.#inner;
  }

  set inner(ctx: RequestContext | undefined) {
    this.#inner = ctx;
  }

  get transport(): string {
    return "http";
  }

  get settings(): Settings {
    return this.request.settings;
  }

  get lifecycle(): Lifecycle {
    return this.request.source.lifecycle;
  }

  get descriptor(): MethodDescriptor | undefined {
    return this.request.target.binding;
  }

  get cookieFields(): string[] {
    const { binding } = this.request.target;
    return binding ? cookieFields(binding) : [];
  }

  get security(): readonly RequirementBinding[] | undefined {
    return this.request.target.security;
  }

  get remoteAddress(): string | undefined {
    return this.request.remoteAddress;
  }

  get isGone(): boolean {
    return this.request.source.isGone;
  }

  /** A middleware that runs twice, as one outside it retries, observes each call once. */
  observe(observer: CallObserver): void {
    if (!this.observers?.includes(observer)) (this.observers ??= []).push(observer);
  }

  header(name: string): string | undefined {
    return this.request.header(name);
  }

  sentCredential(scheme: SchemeBinding): SentCredential {
    return sentCredential(scheme, this.request);
  }

  isCsrf(): boolean {
    return isCsrf(this.request);
  }

  checkResult(result: unknown): Encoded | undefined {
    return this.request.target.checkResult?.(result, this.request);
  }

  protected onGone(listener: () => void): void {
    this.request.source.onGone(listener);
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

/** Query keys that middleware reads, and a strict query therefore lets pass. */
export const middlewareQueryKeys = /* @__PURE__ */ contextKey<readonly string[]>("middleware's query keys");

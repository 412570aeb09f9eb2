// A call that is no plain HTTP request. HTTP's middleware cannot see it, so observers log and trace it.
import type { ServiceError } from "../errors/service-error.js";
import { isThenable, type MaybePromise } from "../async.js";
import type { MethodDescriptor, RequirementBinding } from "./descriptor.js";
import { encodeResult, type Encoded } from "./encode.js";
import { guarded } from "./guarded.js";
import { withHeaderParams } from "./header-params.js";
import { invoke, type Exchange } from "./invoke.js";
import type { CallSettings, Procedure } from "./procedure.js";
import { logSafely, report, type FailureWriter } from "./report.js";
import { ServerContext } from "./server-context.js";

export abstract class RpcContext extends ServerContext {
  /** The method's name on the wire, for spans and metrics. */
  rpcMethod: string;
  /** The transport's own code for the outcome, where it has one. */
  statusCode: string | undefined;
  /** More attributes for the call's span. */
  attributes: Readonly<Record<string, string>> | undefined;
  /** What the caller was told, if the call failed. */
  error: ServiceError | undefined;
  readonly #procedure: Procedure;
  #endListeners: (() => void)[] | undefined;
  #isOver = false;

  constructor(procedure: Procedure, outer?: ServerContext) {
    super(outer);
    this.#procedure = procedure;
    this.service = procedure.descriptor.service;
    this.method = procedure.descriptor.method;
    this.rpcMethod = procedure.name;
  }

  get procedure(): Procedure {
    return this.#procedure;
  }

  get settings(): CallSettings {
    return this.#procedure.settings;
  }

  get descriptor(): MethodDescriptor {
    return this.#procedure.descriptor;
  }

  get security(): readonly RequirementBinding[] | undefined {
    return this.descriptor.security;
  }

  /** Where the call has reply headers of its own, and not those of an HTTP request around it. */
  setReplyHeader?(name: string, value: string): void;

  checkResult(result: unknown): Encoded {
    return encodeResult(this.#procedure, result);
  }

  onEnd(listener: () => void): void {
    if (this.#isOver) listener();
    else (this.#endListeners ??= []).push(listener);
  }

  /** `serveCall` calls it, except for a stream that has opened. Its transport does when the stream is over. */
  end(): void {
    if (this.#isOver) return;
    this.#isOver = true;
    this.clearDeadline();
    for (const listener of this.#endListeners?.reverse() ?? []) {
      try {
        listener();
      } catch (error) {
        logSafely(this, "error", "the end of a call could not be recorded", { error });
      }
    }
  }

  /** The calls of a batch share one outer signal, which must not collect their listeners. */
  protected override follow(outer: AbortSignal, listener: () => void): void {
    super.follow(outer, listener);
    this.onEnd(() => outer.removeEventListener("abort", listener));
  }
}

/** Runs around one call, and learns of its outcome through `ctx.onEnd`. */
export type CallObserver = <Reply>(ctx: RpcContext, proceed: () => Reply) => Reply;

const observerKey = Symbol.for("goats.observer");

/** Gives a middleware the observer that does its job for calls on other transports. */
export function withObserver<Middleware extends object>(middleware: Middleware, observer?: CallObserver): Middleware {
  return Object.assign(middleware, { [observerKey]: observer });
}

export function observerOf(middleware: object): CallObserver | undefined {
  return (middleware as { [observerKey]?: CallObserver })[observerKey];
}

export interface RpcExchange<Ctx, Reply> extends Exchange<Ctx, Reply> {
  readonly writeFailure: FailureWriter<Ctx, Reply>;
}

/** `report`, which also keeps the error for the observers. */
export function reportCall<Ctx extends RpcContext, Reply>(
  thrown: unknown,
  ctx: Ctx,
  write: FailureWriter<Ctx, Reply>,
): Reply {
  return report(thrown, ctx, (failure) => {
    ctx.error = failure.error;
    return write(failure, ctx);
  });
}

function readingHeaders<Ctx extends RpcContext, Reply>(exchange: Exchange<Ctx, Reply>): Exchange<Ctx, Reply> {
  const decode: typeof exchange.decode = (ctx) => {
    const decoded = exchange.decode(ctx);
    if (!isThenable(decoded)) return withHeaderParams(decoded, ctx.descriptor, ctx);
    return decoded.then((arrived) => withHeaderParams(arrived, ctx.descriptor, ctx));
  };
  return { ...exchange, decode };
}

/** Serves one call inside its observers, the first outermost. Every outcome is a reply. */
export function serveCall<Ctx extends RpcContext, Reply>(
  ctx: Ctx,
  exchange: RpcExchange<Ctx, Reply>,
  observers: readonly CallObserver[],
): MaybePromise<Reply> {
  const whole = ctx.descriptor.params ? readingHeaders(exchange) : exchange;
  const step = guarded(() => invoke(ctx.procedure, whole, ctx), {
    fail: (thrown, failed: Ctx) => reportCall(thrown, failed, exchange.writeFailure),
  });
  const finish = (reply: Reply): Reply => {
    if (!exchange.stream || ctx.error) ctx.end();
    return reply;
  };
  const serve = (): MaybePromise<Reply> => {
    const reply = step(ctx);
    return isThenable(reply) ? reply.then(finish) : finish(reply);
  };
  return observers.reduceRight((proceed, observe) => () => observe(ctx, proceed), serve)();
}

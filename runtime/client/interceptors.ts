import { CallContext } from "../call-context.js";
import type { ContextKey } from "../context.js";
import type { MethodDescriptor } from "../endpoint/descriptor.js";
import type { StreamingInput } from "../endpoint/endpoint.js";
import { intercept, type InterceptorDesign } from "../endpoint/intercept.js";
import type { ResultContext } from "../endpoint/result-json.js";
import type { LogAdapter } from "../log/adapter.js";
import { randomId } from "../random-id.js";
import type { Values } from "../wire/values.js";
import type { ClientCall, ClientFeatures } from "./features.js";
import { failure } from "./request/request.js";
import { callSignal, timeoutOf, untilAborted } from "./retry.js";

const silent: LogAdapter = { info: () => undefined, error: () => undefined, child: () => silent };

/** What client interceptors get as `call.ctx`. It inherits from the call's `context` option. */
class ClientContext extends CallContext implements ResultContext {
  readonly #call: ClientCall;
  readonly #deadline = new AbortController();
  readonly #signal: AbortSignal;

  constructor(call: ClientCall) {
    super();
    this.#call = call;
    this.#signal = callSignal(call, this.#deadline.signal);
    this.service = call.binding.service;
    this.method = call.binding.method;
  }

  override get signal(): AbortSignal {
    return this.#signal;
  }

  get descriptor(): MethodDescriptor {
    return this.#call.binding;
  }

  protected newRequestId(): string {
    return this.#call.options.context?.requestId ?? randomId(12);
  }

  protected baseLog(): LogAdapter {
    const { log, context } = this.#call.options;
    return log ?? context?.log ?? silent;
  }

  protected inherited(key: object): unknown {
    return this.#call.options.context?.get(key as ContextKey<unknown>);
  }

  protected watchCaller(): void {
    // `signal` follows the caller's from the start.
  }

  protected expire(): void {
    this.#deadline.abort(failure(this.#call, "timeout", "timeout"));
  }
}

/** Wraps a method's calls in its client interceptors, the first outermost. */
export function intercepted(
  implementations: object | undefined,
  ...designs: readonly InterceptorDesign[]
): NonNullable<ClientFeatures["interceptors"]> {
  const missing = designs.find(({ name }) => typeof (implementations as Values | undefined)?.[name] !== "function");
  if (missing) throw new TypeError(`The design has the client interceptor ${missing.name}. Pass it in interceptors.`);

  return async (call, perform) => {
    const { views, streamingPayload, streamingResult } = call.binding;
    const traits = { views: !!views, streamingPayload: !!streamingPayload, streamingResult: !!streamingResult };
    const ctx = new ClientContext(call);
    const options = { ...call.options, signal: ctx.signal };
    const innermost = (input: unknown): Promise<unknown> =>
      perform({ ...call, options, ...(streamingPayload ? (input as StreamingInput) : { payload: input }) });
    const endpoint = intercept(innermost, designs, implementations ?? {}, traits);
    const { payload, messages } = call;
    // Messages may flow for as long as they like, and raw bodies have their own rule: both are timed further in.
    if (!streamingPayload && !call.features.bodies?.convertible) ctx.abortAfter(timeoutOf(call));
    try {
      return await untilAborted(
        ctx.signal,
        async () => await endpoint(streamingPayload ? { payload, messages } : payload, ctx),
      );
    } finally {
      ctx.clearDeadline();
    }
  };
}

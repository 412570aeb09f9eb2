import { CallContext } from "../call-context.js";
import type { ContextKey } from "../context.js";
import type { MethodDescriptor } from "../endpoint/descriptor.js";
import type { StreamingInput } from "../endpoint/endpoint.js";
import { intercept } from "../endpoint/intercept.js";
import type { InterceptorDesign } from "../endpoint/interceptor-call.js";
import type { ResultContext } from "../endpoint/result-json.js";
import type { LogAdapter } from "../log/adapter.js";
import { randomId } from "../random-id.js";
import { present, type Shape } from "../wire/shape.js";
import type { Values } from "../wire/values.js";
import type { ClientCall, ClientFeatures } from "./call.js";
import { callError } from "./errors.js";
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
    this.service = call.descriptor.service;
    this.method = call.descriptor.method;
  }

  override get signal(): AbortSignal {
    return this.#signal;
  }

  get descriptor(): MethodDescriptor {
    return this.#call.descriptor;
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
    this.#deadline.abort(callError(this.#call, "timeout", "timeout"));
  }
}

function uploadsStream({ payload = "unknown" }: MethodDescriptor): boolean {
  const shape = present(payload);
  const parts = typeof shape === "object" && "fields" in shape ? (Object.values(shape.fields) as Shape[]) : [shape];
  return parts.some((part) => present(part) === "byteStream");
}

/** Wraps a method's calls in its client interceptors, the first outermost. */
export function intercepted(
  implementations: object | undefined,
  ...designs: readonly InterceptorDesign[]
): NonNullable<ClientFeatures["interceptors"]> {
  const missing = designs.find(({ name }) => typeof (implementations as Values | undefined)?.[name] !== "function");
  if (missing) throw new TypeError(`The design has the client interceptor ${missing.name}. Pass it in interceptors.`);

  return async (call, perform) => {
    const { views, streamingPayload, streamingResult } = call.descriptor;
    const traits = { views: !!views, streamingPayload: !!streamingPayload, streamingResult: !!streamingResult };
    const ctx = new ClientContext(call);
    const options = { ...call.options, signal: ctx.signal };
    const innermost = (input: unknown): Promise<unknown> =>
      perform({ ...call, options, ...(streamingPayload ? (input as StreamingInput) : { payload: input }) });
    const endpoint = intercept(innermost, designs, implementations ?? {}, traits);
    const { payload, messages } = call;
    // Sending messages or a byte stream may take any time, so only the inner time-out applies to those.
    if (!streamingPayload && !uploadsStream(call.descriptor)) ctx.abortAfter(timeoutOf(call));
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

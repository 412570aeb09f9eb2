import type { Context } from "../context.js";

/**
 * A method with its interceptors, apart from any transport. The input is the payload; for a method with a
 * `streamingPayload` it is `{ payload, messages }`.
 */
export type Endpoint<Input = unknown, Result = unknown> = (input: Input, ctx: Context) => Result | Promise<Result>;

/** Wraps every endpoint of a server, outside the design's interceptors. */
export type EndpointMiddleware = (next: Endpoint) => Endpoint;

/** Any generated endpoint, whatever its payload and its context. */
export type TypedEndpoint = (input: never, ctx: never) => unknown;

/** An endpoint for each method of a service. */
export type Endpoints<Service> = { readonly [Method in keyof Service]: TypedEndpoint };

export interface StreamingInput<Payload = unknown, Message = unknown> {
  readonly payload: Payload;
  readonly messages: AsyncIterable<Message>;
}

/** A caller who has been told that time ran out must not find later that the method began. */
export function throwIfOverdue(ctx: Context): void {
  if ((ctx as { isOverdue?: boolean }).isOverdue) ctx.signal.throwIfAborted();
}

/** Wraps an endpoint in middleware, the first outermost. */
export function withMiddleware(endpoint: Endpoint, middleware: readonly EndpointMiddleware[]): Endpoint {
  return middleware.reduceRight<Endpoint>(
    (inner, wrap) =>
      wrap((input, ctx) => {
        throwIfOverdue(ctx);
        return inner(input, ctx);
      }),
    endpoint,
  );
}

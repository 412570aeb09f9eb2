import { isThenable, type MaybePromise } from "../async.js";
import { encodeResult, type Encoded } from "./encode.js";
import { throwIfOverdue } from "./endpoint.js";
import type { Procedure, SentKey } from "./procedure.js";
import { authenticate } from "./security/authenticate.js";
import type { ServerContext } from "./server-context.js";
import { validate, type BodyCost, type Decoded } from "./validate.js";

/** A transport's part in a call. */
export interface Exchange<Ctx, Reply> {
  /** Refuses a request by throwing. Called once the caller is in, whether or not the method has a payload. */
  readonly precheck?: ((ctx: Ctx) => void) | undefined;
  /** Called only once the caller is in, and only for a method that has a payload. */
  readonly decode: (ctx: Ctx) => MaybePromise<Decoded>;
  /** Calls `decode` for a method with no payload too, since it has a message all the same. */
  readonly decodesEmpty?: boolean;
  readonly write: (result: Encoded, ctx: Ctx) => Reply;
  /** See `encodeResult`. */
  readonly unwrap?: ((value: unknown) => unknown) | undefined;
  /** Where the idempotency key is not in `ctx.header`. Called only for a method that takes one. */
  readonly sentKey?: (() => SentKey) | undefined;
  /** For a method with streams, in place of `write`: runs `procedure.endpoint` with the parts in `streams/`. */
  readonly stream?: ((payload: unknown, ctx: Ctx) => MaybePromise<Reply>) | undefined;
}

const readNothing = (): undefined => undefined;

function payloadOf({ served, settings }: Procedure, decoded: Decoded | undefined, ctx: ServerContext): unknown {
  return decoded && validate(decoded, served.read ?? readNothing, settings, (ctx as { request?: BodyCost }).request);
}

function run<Ctx extends ServerContext, Reply>(
  procedure: Procedure,
  exchange: Exchange<Ctx, Reply>,
  decoded: Decoded | undefined,
  ctx: Ctx,
): MaybePromise<Reply> {
  const { write, unwrap, stream } = exchange;
  const { served, keyed } = procedure;
  if (stream) return stream(payloadOf(procedure, decoded, ctx), ctx);
  const result = keyed
    ? keyed(() => payloadOf(procedure, decoded, ctx), ctx, served.read && decoded?.value, exchange.sentKey?.())
    : procedure.endpoint(payloadOf(procedure, decoded, ctx), ctx);
  if (!isThenable(result)) return write(encodeResult(procedure, result, unwrap), ctx);
  return Promise.resolve(result).then((settled) => write(ctx.stored ?? encodeResult(procedure, settled, unwrap), ctx));
}

function validateAndRun<Ctx extends ServerContext, Reply>(
  procedure: Procedure,
  exchange: Exchange<Ctx, Reply>,
  ctx: Ctx,
): MaybePromise<Reply> {
  exchange.precheck?.(ctx);
  if (!procedure.served.read && !exchange.decodesEmpty) return run(procedure, exchange, undefined, ctx);
  const decoded = exchange.decode(ctx);
  if (!isThenable(decoded)) return run(procedure, exchange, decoded, ctx);
  return decoded.then((arrived) => {
    throwIfOverdue(ctx);
    return run(procedure, exchange, arrived, ctx);
  });
}

/**
 * One call, on any transport: deadline, authenticate, validate, interceptors, method, encode. It makes no promise where
 * every step is synchronous. Run it inside `guarded`, which reports what it throws and replies when time runs out.
 */
export function invoke<Ctx extends ServerContext, Reply>(
  procedure: Procedure,
  exchange: Exchange<Ctx, Reply>,
  ctx: Ctx,
): MaybePromise<Reply> {
  const { policy, descriptor } = procedure;
  if (descriptor.timeout !== undefined) ctx.abortAfter(descriptor.timeout);
  if (!policy) return validateAndRun(procedure, exchange, ctx);
  return authenticate(policy, ctx, () => validateAndRun(procedure, exchange, ctx));
}

// Turns what a call threw into the error that its caller may see, and tells the log and `onError`.
import type { ErrorDesign } from "../errors/designed-error.js";
import { callerLeft, copyError, faultFrom, isMeantForCaller, timedOut } from "../errors/fault.js";
import { checkStatus } from "../errors/ranged.js";
import type { ServiceError } from "../errors/service-error.js";
import { derivedBody, standardBody } from "../errors/standard-body.js";
import type { Fields } from "../log/adapter.js";
import { isThenable } from "../async.js";
import { randomId } from "../random-id.js";
import { convert, ShapeError } from "../wire/convert.js";
import { mayHaveCredentials, redactedParts, withoutCredentials } from "./security/secrets.js";
import type { ServerContext } from "./server-context.js";

/** An error that is ready to be written. */
export interface Failure {
  readonly error: ServiceError;
  readonly design: ErrorDesign | undefined;
  /** Its `body` where the design gives it one, and else its `meta`, in the wire form. */
  readonly data: unknown;
}

/** A transport's reply for an error. If it throws, it is called again with a fault. */
export type FailureWriter<Ctx, Reply> = (failure: Failure, ctx: Ctx) => Reply;

const sent = new WeakSet<ServiceError>();

export function logSafely(ctx: ServerContext, level: "debug" | "error", message: string, fields: Fields): void {
  try {
    // Also a request with no credential can fail with an error that leads to those of others.
    const isGuarded = level === "debug" || mayHaveCredentials(ctx);
    ctx.log[level](message, isGuarded ? fields : withoutCredentials(fields, ctx));
  } catch {
    // A broken logger has nowhere to be reported, and must not break the request.
  }
}

/** Whether an error only says that a signal fired. */
export function isAbort(thrown: unknown): boolean {
  const isNamedSo = (error: unknown): boolean => error instanceof Error && /^(Abort|Timeout)Error$/.test(error.name);
  return isNamedSo(thrown) || (thrown instanceof Error && isNamedSo(thrown.cause));
}

/** An error for the caller, with no credential in its message, its data or its cause. */
export function redactedError(error: ServiceError, ctx: ServerContext): ServiceError {
  const changes = redactedParts(error, ctx);
  return changes ? copyError(error, changes) : error;
}

/** What the caller may learn of a thrown value. */
function forCaller(thrown: unknown, ctx: ServerContext): ServiceError {
  if (!isMeantForCaller(thrown)) {
    if (ctx.isGone && !ctx.outlivesCaller && isAbort(thrown)) return callerLeft();
    return ctx.isOverdue && isAbort(thrown) ? timedOut() : redactedError(faultFrom(thrown), ctx);
  }
  // An error kept in a constant is thrown many times, and each occurrence needs its own id.
  if (sent.has(thrown)) return redactedError(copyError(thrown, { id: randomId(8) }), ctx);
  sent.add(thrown);
  return redactedError(thrown, ctx);
}

function announce(error: ServiceError, ctx: ServerContext): void {
  const { id, status } = error;
  if (status < 500) logSafely(ctx, "debug", "request refused", { id, status, error: error.name });
  else
    logSafely(ctx, "error", "request failed", { id, status, error: (error.name === "fault" && error.cause) || error });

  const failed = (failure: unknown): void => logSafely(ctx, "error", "onError failed", { id, error: failure });
  try {
    const outcome = ctx.settings.onError?.(error, ctx);
    if (isThenable(outcome)) outcome.then(undefined, failed);
  } catch (failure) {
    failed(failure);
  }
}

function failureOf(error: ServiceError, ctx: ServerContext, design?: ErrorDesign): Failure {
  const { status } = error;
  if (!Number.isInteger(status) || status < 300 || status > 599) throw new RangeError("Its status is not 300 to 599.");
  if (!design) return { error, design, data: error.meta };
  if (design.range) checkStatus(design, status, ctx.descriptor?.errors);
  const shape = design.body ?? design.meta;
  const data = design.body ? (error as { body?: unknown }).body : (error.meta ?? {});
  return { error, design, data: shape && convert(data, shape, "write") };
}

/** Callers tell errors by name, so a plain error with a designed name is sent as designed where it fits. */
function asDesigned(error: ServiceError, ctx: ServerContext): Failure | undefined {
  const design = ctx.descriptor?.errors?.find((known) => known.design.name === error.name)?.design;
  if (!design) return undefined;
  const body = design.body && !("body" in error) ? { body: derivedBody(error, design.body) } : {};
  return failureOf(copyError(error, { status: design.range ? error.status : design.status, ...body }), ctx, design);
}

/** Hands `send` what the caller may see of a thrown value. If `send` throws, it is called again with a fault. */
export function failureFor<Reply>(thrown: unknown, ctx: ServerContext, send: (failure: Failure) => Reply): Reply {
  try {
    const error = forCaller(thrown, ctx);
    const { design } = error.constructor as { design?: ErrorDesign };
    try {
      const designed = design ? undefined : asDesigned(error, ctx);
      if (designed) return send(designed);
    } catch {
      // It does not fit, and goes as a standard error.
    }
    return send(failureOf(error, ctx, design));
  } catch (problem) {
    const reason = problem instanceof ShapeError ? problem.describe("its data") : String(problem);
    return send(failureOf(faultFrom(new TypeError(`An error could not be sent: ${reason}`, { cause: thrown })), ctx));
  }
}

/** Gives the reply for a thrown value, and tells the log and `onError`. It never throws. */
export function report<Ctx extends ServerContext, Reply>(
  thrown: unknown,
  ctx: Ctx,
  write: FailureWriter<Ctx, Reply>,
): Reply {
  return failureFor(thrown, ctx, (failure) => {
    const reply = write(failure, ctx);
    announce(failure.error, ctx);
    return reply;
  });
}

/** The error's designed body, or else the standard one, as JSON data. Undefined where the design gives it none. */
export function errorBody({ error, design, data }: Failure, ctx: ServerContext): unknown {
  if (design?.body === null) return undefined;
  return design?.body ? data : standardBody(error, data, ctx.settings.isProblemFormat, design);
}

/** Beside a designed body HTTP sends no message, so the thrower's may be meant for the log alone. */
export function messageOf({ error, design }: Failure): string {
  return design?.body ? (design.message ?? design.name) : error.message;
}

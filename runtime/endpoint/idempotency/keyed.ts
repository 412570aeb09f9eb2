// A call with an idempotency key. The key is claimed outside the interceptors, so that the store never waits for a
// connection that this call's own transaction holds. What the store says then takes the place of the method alone.
import { contextKey, type Context } from "../../context.js";
import { copyError } from "../../errors/fault.js";
import { ServiceError } from "../../errors/service-error.js";
import { own, type Values } from "../../wire/values.js";
import type { Endpoint } from "../endpoint.js";
import type { KeyedEndpoint, KeyFeature, Procedure, SentKey } from "../procedure.js";
import { failureFor, isAbort } from "../report.js";
import { resultJson, storeName, type ResultContext } from "../result-json.js";
import type { ServerContext } from "../server-context.js";
import { digest, flatShape, readKey } from "./key.js";
import { Lease, storeUnavailable } from "./lease.js";
import { idempotencySettings, type IdempotencySettings } from "./options.js";
import {
  readEncoded,
  restoredError,
  storedError,
  writeEncoded,
  writeOutcome,
  type KeyRecord,
  type Outcome,
} from "./record.js";

/** Runs where the method would. `unwritten` names the fields of the result that interceptors write. */
type Substitute = (method: () => unknown, unwritten: readonly string[]) => unknown;

const substitute = contextKey<Substitute>("idempotency");

/** A procedure whose endpoint is among these has no interceptor and no middleware. */
const bareEndpoints = new WeakSet<Endpoint>();

/** One call with a key. */
interface KeyedCall {
  readonly procedure: Procedure;
  readonly payload: unknown;
  readonly ctx: ServerContext;
  /** The hash of the result's shape, unless cookies or a raw body make what is sent differ from what is stored. */
  readonly shape: string | undefined;
}

/** A stored cookie would let whoever has the key into a session. */
function withoutCookies(json: unknown, ctx: ServerContext): unknown {
  for (const name of (ctx as ResultContext).cookieFields ?? []) {
    Reflect.deleteProperty(Object(ctx.descriptor?.views ? (Object(json) as Values).value : json) as object, name);
  }
  return json;
}

function storedResult(result: unknown, { procedure, ctx, shape }: KeyedCall, unwritten: readonly string[]): string {
  const encoded = shape && unwritten.length === 0 ? ctx.checkResult(result) : undefined;
  if (shape && encoded) {
    if (bareEndpoints.has(procedure.endpoint)) ctx.stored = encoded;
    return writeEncoded(encoded, shape);
  }
  const json = resultJson(result, ctx, unwritten, "write", procedure.served.convert, storeName);
  return writeOutcome({ result: withoutCookies(json, ctx) });
}

function errorOutcome(thrown: unknown, ctx: ServerContext): { error: ServiceError; outcome: string | undefined } {
  return failureFor(thrown, ctx, (failure) => {
    const { error } = failure;
    // Data that JSON cannot hold throws here, and the error becomes a fault, as it does on its way to a caller.
    const outcome = writeOutcome({ error: storedError(failure) });
    // An error that is reported twice gets a new id, and its copy does not.
    return { error: copyError(error, {}), outcome: error.temporary ? undefined : outcome };
  });
}

/** The call that holds the key. */
async function runFirst(call: KeyedCall, lease: Lease): Promise<unknown> {
  const { procedure, payload, ctx } = call;
  const method: { began?: Promise<unknown>; isRunning?: boolean; returned?: string | undefined } = {};
  let isOver = false;
  ctx.set(substitute, (run, unwritten) => {
    if (isOver) throw new TypeError("An interceptor called next after it had returned, when the key was not held.");
    ctx.signal.throwIfAborted();
    return (method.began = (async () => {
      method.isRunning = true;
      method.returned = undefined;
      try {
        const result = await run();
        // What the method gave is stored, and not what the interceptors made of it, since they run again on a replay.
        method.returned = storedResult(result, call, unwritten);
        return result;
      } finally {
        method.isRunning = false;
      }
    })());
  });

  const settle = async (outcome: string | undefined): Promise<void> => {
    isOver = true;
    const finish = (): Promise<void> => (method.began && outcome ? lease.complete(outcome) : lease.release());
    // An interceptor that stopped waiting has left the method running, and the key is in use until it ends.
    if (method.isRunning) void method.began?.then(finish, finish);
    else await finish();
  };

  try {
    const result = await procedure.endpoint(payload, ctx);
    // Where an interceptor made up for the method's error, its result is all that there is to store.
    await settle(method.began && (method.returned ?? storedResult(result, call, [])));
    return result;
  } catch (thrown) {
    if (lease.isLost || !method.began) {
      await settle(undefined);
      throw lease.isLost && isAbort(thrown) ? storeUnavailable("the call lost its idempotency key", thrown) : thrown;
    }
    const { error, outcome } = errorOutcome(thrown, ctx);
    await settle(outcome);
    // Past the deadline the caller has its reply, and only the log is told.
    throw ctx.isOverdue ? thrown : error;
  }
}

async function replay({ procedure, payload, ctx, shape }: KeyedCall, outcome: Outcome): Promise<unknown> {
  const method = { isReached: false };
  ctx.isReplay = true;
  // The design is the same, and nothing looks at the result, so it need not be read and encoded again.
  const isUnseen = bareEndpoints.has(procedure.endpoint) && !procedure.settings.validateResults;
  if (isUnseen && shape && "shape" in outcome && outcome.shape === shape) {
    ctx.stored = readEncoded(outcome, procedure.descriptor);
    return undefined;
  }
  ctx.set(substitute, (_run, unwritten) => {
    method.isReached = true;
    if ("error" in outcome) throw restoredError(outcome.error, procedure.descriptor);
    // A field may have become a cookie since it was stored.
    return resultJson(withoutCookies(outcome.result, ctx), ctx, unwritten, "read", procedure.served.convert, storeName);
  });
  try {
    return await procedure.endpoint(payload, ctx);
  } catch (thrown) {
    // An interceptor's refusal must not tell the caller that the key has an outcome.
    ctx.isReplay = method.isReached;
    if (!method.isReached || ctx.isOverdue) throw thrown;
    throw failureFor(thrown, ctx, ({ error }) =>
      copyError(error, { headers: { ...error.headers, "idempotent-replayed": "true" } }),
    );
  }
}

function conflict(other: KeyRecord, fingerprint: string): ServiceError {
  if (other.fingerprint !== fingerprint) {
    const message = "this idempotency key was used with another payload: send a new key for a new call";
    return new ServiceError("idempotency_key_reused", message, { status: 422 });
  }
  const options = { status: 409, temporary: true, headers: { "retry-after": "1" } };
  return new ServiceError(
    "idempotency_key_in_use",
    "the first call with this idempotency key is still running",
    options,
  );
}

async function scopeOf({ scope }: IdempotencySettings, ctx: Context): Promise<string> {
  const owner: unknown = await scope(ctx);
  if (typeof owner === "string" || Number.isFinite(owner)) return String(owner);
  // Spelling `undefined` or an object as text would put all callers in one scope.
  throw new TypeError(
    `idempotency.scope must give a string or a number, and gave ${owner ? typeof owner : String(owner)}.`,
  );
}

function aroundCall(procedure: Procedure): KeyedEndpoint {
  const settings = idempotencySettings(procedure.settings.idempotency, procedure.name);
  const { service, method, idempotencyKey, params = {}, result, views } = procedure.descriptor;
  let shapeHash: Promise<string> | undefined;

  async function withKey(read: () => unknown, ctx: ServerContext, wire: unknown, key: string): Promise<unknown> {
    ctx.idempotencyKey = key;
    for (let each: ServerContext | undefined = ctx; each; each = each.outer) each.outlivesCaller = true;
    // `read` may change the wire value, so the params are copied first, and `digest` takes it all down at once.
    const given = Object.keys(params).map(
      (name) => [name, structuredClone(own(Object(wire) as Values, name))] as const,
    );
    // The store lacks the key, so one who reads it cannot test guesses at a password in the payload.
    const hashing = digest([key, wire]);
    hashing.catch(() => undefined);
    const payload = read();
    const scope = await scopeOf(settings, ctx);
    const [id, fingerprint] = await Promise.all([
      digest([scope, service, method, Object.fromEntries(given), key]),
      hashing,
    ]);
    const isSentAsStored = !procedure.served.binary && !(ctx as ResultContext).cookieFields?.length;
    const shape = isSentAsStored ? await (shapeHash ??= digest(flatShape({ result, views }))) : undefined;
    const call = { procedure, payload, ctx, shape };
    const lease = new Lease(settings, id, fingerprint, ctx);
    const other = await lease.claim();
    if (!other) return runFirst(call, lease);
    if (other.outcome && other.fingerprint === fingerprint) return replay(call, other.outcome);
    // The interceptors run first, so that a caller whom they refuse learns nothing of the key.
    ctx.set(substitute, () => {
      throw conflict(other, fingerprint);
    });
    return procedure.endpoint(payload, ctx);
  }

  const start = (read: () => unknown, ctx: ServerContext, wire: unknown, sent: SentKey | undefined): unknown => {
    let key: string | undefined;
    try {
      key = readKey(
        sent ?? { value: ctx.header("idempotency-key"), place: "the header Idempotency-Key" },
        idempotencyKey === "required",
      );
    } catch (error) {
      // The payload's problems come first, as for a method with no key.
      read();
      throw error;
    }
    if (key !== undefined) return withKey(read, ctx, wire, key);
    ctx.set(substitute, (run) => run());
    return procedure.endpoint(read(), ctx);
  };
  // `procedure.ts` cannot name the server's context, which imports it.
  return start as KeyedEndpoint;
}

function aroundMethod(method: Endpoint, unwritten: readonly string[]): Endpoint {
  const endpoint: Endpoint = (input, ctx) => ctx.require(substitute)(() => method(input, ctx), unwritten);
  bareEndpoints.add(endpoint);
  return endpoint;
}

export const idempotency: KeyFeature = { aroundCall, aroundMethod };

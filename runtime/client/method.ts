import type { MethodDescriptor } from "../endpoint/descriptor.js";
import type { ClientCall, ClientFeatures, Transport } from "./call.js";
import { asRequestError } from "./errors.js";
import { mergeOptions, type CallOptions, type ClientOptions } from "./options.js";
import { withRetries } from "./retry.js";

/** The promise of a call. It knows the method's designed errors, for `attempt`. */
export interface CallPromise<Result, Errors = never> extends Promise<Result> {
  /** Never set: it ties the promise to its errors' type. */
  readonly "~errors": Errors;
}

/** In place of a constraint, which a compiler would check for every method, called or not. */
export type Listed<Args> = Args extends unknown[] ? Args : never;

export interface ClientMethod<Args, Returns, LinkArgs = Args> {
  (...args: [...Listed<Args>, options?: CallOptions]): Returns;
  /** The URL that the call would go to, without credentials. */
  url(...args: Listed<LinkArgs>): string;
}

/**
 * The `ClientMethod` of a payload and one answer. Most methods are one, and without a tuple of its own for each, a
 * compiler takes half as long over a client and its calls. `url` needs none of the fields in `NotInUrl`.
 */
export interface UnaryMethod<Payload, Result, Errors = never, NotInUrl = never> {
  (payload: Payload, options?: CallOptions): CallPromise<Result, Errors>;
  /** The URL that the call would go to, without credentials. */
  url(...args: UrlArgs<Payload, NotInUrl & PropertyKey>): string;
}

type UrlArgs<Payload, NotInUrl extends PropertyKey> = [NotInUrl] extends [never]
  ? [payload: Payload]
  : keyof Payload extends NotInUrl
    ? [payload?: WithOptional<Payload, NotInUrl>]
    : [payload: WithOptional<Payload, NotInUrl>];

/** A `UnaryMethod` whose payload may be left out. */
export interface OptionalUnaryMethod<Payload, Result, Errors = never> {
  (payload?: Payload, options?: CallOptions): CallPromise<Result, Errors>;
  /** The URL that the call would go to, without credentials. */
  url(payload?: Payload): string;
}

/** A type in which some fields may be left out. */
export type WithOptional<T, Key extends PropertyKey> = T extends unknown
  ? { [K in keyof T as Exclude<K, Key>]: T[K] } & { [K in keyof T as Extract<K, Key>]?: T[K] | undefined }
  : never;

export type ViewsWithOptional<T, Key extends PropertyKey> = T extends { view: infer View; value: infer Value }
  ? { view: View; value: WithOptional<Value, Key> }
  : never;

/** What `attempt` and `withResponse` read. Those of another copy of goats do too, so these names never change. */
export interface CallRecord {
  readonly binding: MethodDescriptor & { readonly responses?: readonly { readonly status: number }[] };
  readonly last: ClientCall["last"];
}

/** Where a call's promise keeps its `CallRecord`: in a closure, so that logging the promise shows no credential. */
export const callKey = Symbol.for("goats.promised");

/** Where a client's method keeps its `CallOf`, from which `query.ts` makes keys. */
export const callOfKey = Symbol.for("goats.callOf");

/** The call that a method would make with these arguments. */
export type CallOf = (args: unknown[]) => ClientCall;

async function send(call: ClientCall): Promise<unknown> {
  const { transport, params } = call.features;
  params?.require(call);
  if (!(call.descriptor.streamingPayload ?? call.descriptor.streamingResult))
    return withRetries(call, () => transport.unary(call));
  return (await withRetries(call, () => (transport as Required<Transport>).stream(call)))();
}

/** Runs a call through its interceptors and its transport. */
export function perform(given: ClientCall): Promise<unknown> {
  const { idempotencyKey, interceptors } = given.features;
  const call = idempotencyKey?.(given) ?? given;
  return interceptors ? interceptors(call, send) : send(call);
}

/** Turns a call into what its method returns: a promise, or the messages of a stream. */
export type Start = (call: ClientCall) => unknown;

const promised: Start = (call) =>
  Object.assign(perform(call), { [callKey]: (): CallRecord => ({ binding: call.descriptor, last: call.last }) });

/** One method of a client. Its type is the one that generated code declares for it. */
export function clientMethod(
  descriptor: MethodDescriptor,
  client: ClientOptions,
  features: ClientFeatures,
  start = promised,
): never {
  const callOf: CallOf = (args) => {
    // Where every field is optional, so is the payload.
    const [payload = {}] = descriptor.payload ? [args.shift()] : [];
    const messages = descriptor.streamingPayload && (args.shift() as AsyncIterable<unknown>);
    const options = mergeOptions(client, args[0] as CallOptions);
    const call = { descriptor, features, payload, messages, options, last: {} };
    return features.params?.fill(call) ?? call;
  };
  const url = (...args: unknown[]): string => {
    const call = callOf(args);
    return asRequestError(call, () => features.transport.url(call)).href;
  };
  return Object.assign((...args: unknown[]) => start(callOf(args)), { url, [callOfKey]: callOf }) as never;
}

/** The client of a service's methods. `make` may give some of them features of their own. */
export function clientOf(
  descriptors: readonly MethodDescriptor[],
  options: ClientOptions,
  features: ClientFeatures,
  make = clientMethod,
): never {
  return Object.fromEntries(
    descriptors.map((descriptor) => [descriptor.method, make(descriptor, options, features)]),
  ) as never;
}

import type { Binding } from "../wire/binding.js";
import type { ClientCall, ClientFeatures } from "./features.js";
import { mergeOptions, type CallOptions, type ClientOptions } from "./options.js";
import { plainResult } from "./response/read-result.js";
import { writing } from "./request/request.js";
import { withRetries } from "./retry.js";
import { send } from "./send.js";
import { buildUrl } from "./request/url.js";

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

/** A type in which some fields may be left out. */
export type WithOptional<T, Key extends PropertyKey> = T extends unknown
  ? { [K in keyof T as Exclude<K, Key>]: T[K] } & { [K in keyof T as Extract<K, Key>]?: T[K] | undefined }
  : never;

export type ViewsWithOptional<T, Key extends PropertyKey> = T extends { view: infer View; value: infer Value }
  ? { view: View; value: WithOptional<Value, Key> }
  : never;

/** Where a call's promise keeps the call: in a closure, since a dump of the promise must show no credential. */
export const callKey = Symbol.for("goats.promised");

/** Where a method keeps its client's options, in a closure for the same reason. */
export const optionsKey = Symbol();

/** What a generated client does with a call. */
export type Start = (call: ClientCall) => unknown;

function exchange(call: ClientCall): Promise<unknown> {
  return withRetries(call, async (request) =>
    (call.features.responses ?? plainResult)(call, await send(call, request)),
  );
}

export function perform(given: ClientCall): Promise<unknown> {
  const { idempotencyKey, interceptors, transport = exchange } = given.features;
  const call = idempotencyKey?.(given) ?? given;
  return interceptors ? interceptors(call, transport) : transport(call);
}

/** Makes one method. Its type is the one that generated code declares for it. */
export type MakeMethod = (binding: Binding, own?: ClientFeatures, start?: Start) => never;

const promised: Start = (call) => Object.assign(perform(call), { [callKey]: () => call });

/** Makes the methods of one service's client, which share these features. */
export function clientMethods(client: ClientOptions, shared?: ClientFeatures): MakeMethod {
  return (binding, own, start = promised) => {
    const features = { ...shared, ...own };
    const callOf = (args: unknown[]): ClientCall => {
      // Where every field is optional, so is the payload.
      const [payload = {}] = binding.payload ? [args.shift()] : [];
      const messages = binding.streamingPayload && (args.shift() as AsyncIterable<unknown>);
      const options = mergeOptions(client, args[0] as CallOptions);
      return { binding: features.route?.(binding, payload) ?? binding, features, payload, messages, options, last: {} };
    };
    const url = (...args: unknown[]): string => writing(callOf(args), buildUrl).href;
    const call = (...args: unknown[]): unknown => start(callOf(args));
    return Object.assign(call, { url, [optionsKey]: () => client }) as never;
  };
}

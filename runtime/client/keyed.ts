// The client's part in a method that is designed with `idempotencyKey`.
import { randomId } from "../random-id.js";
import type { ClientCall } from "./call.js";
import { keyHeader } from "./idempotency.js";
import type { Listed } from "./method.js";
import type { CallOptions } from "./options.js";

interface KeyedCallOptions extends CallOptions {
  /** The caller's own key, to repeat a call later or from another process. By default the client makes one. */
  readonly idempotencyKey?: string | undefined;
}

export interface KeyedMethod<Args, Returns, LinkArgs = Args> {
  (...args: [...Listed<Args>, options?: KeyedCallOptions]): Returns;
  /** The URL that the call would go to, without credentials. */
  url(...args: Listed<LinkArgs>): string;
}

/** A header loses its outer spaces, and a server takes a leading quote to start a quoted key. */
const headerText = (key: string): string => (/^[ "]| $/.test(key) ? JSON.stringify(key) : key);

/** Gives a call one key for all its tries, which makes it safe to repeat. */
export function keyed(call: ClientCall): ClientCall {
  const options: KeyedCallOptions = call.options;
  const given = Object.entries(options.headers ?? {});
  const inHeaders = given.findLast(([name]) => name.toLowerCase() === keyHeader)?.[1];
  const others = given.filter(([name]) => name.toLowerCase() !== keyHeader);
  const own = options.idempotencyKey;
  const key = own === undefined ? (inHeaders ?? randomId(32)) : headerText(own);
  return {
    ...call,
    descriptor: { ...call.descriptor, idempotent: true },
    options: { ...call.options, headers: { ...Object.fromEntries(others), [keyHeader]: key } },
  };
}

import type { MethodDescriptor } from "../endpoint/descriptor.js";
import type { ClientCall } from "./call.js";

export const keyHeader = "idempotency-key";

/** The part of a method's HTTP mapping that decides on retries. It does so on every transport. */
interface Routed extends MethodDescriptor {
  readonly routes?: readonly { readonly verb: string; readonly headers?: Readonly<Record<string, string>> }[];
}

/** The payload field that takes the idempotency key, if there is one. */
export function keyField({ routes }: Routed): string | undefined {
  return Object.entries(routes?.[0]?.headers ?? {}).find(([, name]) => name.toLowerCase() === keyHeader)?.[0];
}

/** Whether a call may be sent again. `lacksKey` says that it has a `keyField` and no key. */
export function isIdempotent({ routes, idempotent }: Routed, lacksKey?: boolean): boolean {
  return /^(GET|HEAD|PUT|DELETE)$/.test(routes?.[0]?.verb ?? "") || (!!idempotent && !lacksKey);
}

/** Gives a call one key for all its tries. The caller's own, in the payload or in `headers`, replaces it. */
export function idempotencyKey(call: ClientCall): ClientCall {
  // A page that is not served over HTTPS has no `randomUUID`.
  const key = (globalThis as { crypto?: { randomUUID?(): string } }).crypto?.randomUUID?.();
  return { ...call, options: { ...call.options, headers: { [keyHeader]: key, ...call.options.headers } } };
}

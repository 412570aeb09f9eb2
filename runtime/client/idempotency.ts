import { firstRoute } from "../wire/binding.js";
import type { ClientCall } from "./features.js";

const keyHeader = "idempotency-key";

/** Whether a request with these headers may be sent again. A POST that is designed with a key needs one. */
export function isSafeToRepeat({ binding }: ClientCall, headers: Headers | undefined): boolean {
  const route = firstRoute(binding);
  if (/^(GET|HEAD|PUT|DELETE)$/.test(route.verb)) return true;
  const takesKey = Object.values(route.headers ?? {}).some((name) => name.toLowerCase() === keyHeader);
  return binding.idempotent === true && (!takesKey || Boolean(headers?.get(keyHeader)));
}

/** Gives a call one key for all its tries. The caller's own, in the payload or in `headers`, replaces it. */
export function idempotencyKey(call: ClientCall): ClientCall {
  // A page that is not served over HTTPS has no `randomUUID`.
  const key = (globalThis as { crypto?: { randomUUID?(): string } }).crypto?.randomUUID?.();
  return { ...call, options: { ...call.options, headers: { [keyHeader]: key, ...call.options.headers } } };
}

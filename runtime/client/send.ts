import { firstRoute } from "../wire/binding.js";
import { infoKey } from "../call-info.js";
import type { ClientError } from "./client-error.js";
import type { ClientCall, Try } from "./features.js";
import { failure } from "./request/request.js";
import { timeoutOf } from "./retry.js";

export function noAnswer(call: ClientCall, cause: unknown): ClientError {
  return failure(call, "network", "the connection failed", { cause });
}

interface Dispatcher {
  dispatch(options: object, handler: unknown): boolean;
  readonly isMockActive?: boolean | undefined;
}

/** Node's `fetch` gives up by itself after 300 s with no headers or no more body. This lifts that to a longer time-out. */
function patientDispatcher(timeout: number): { dispatcher: Dispatcher } | undefined {
  const undici = (globalThis as { process?: { versions?: { undici?: string } } }).process?.versions?.undici;
  if (timeout <= 300_000 || !undici) return undefined;
  const key = Symbol.for(`undici.globalDispatcher.${parseInt(undici) < 8 ? 1 : 2}`);
  const usual = (globalThis as Record<symbol, Dispatcher | undefined>)[key];
  return (
    usual && {
      dispatcher: {
        dispatch: (options, handler) =>
          usual.dispatch({ ...options, headersTimeout: 0, bodyTimeout: timeout }, handler),
        isMockActive: usual.isMockActive,
      },
    }
  );
}

/** Sends one try, and resolves when the headers of its answer have come. */
export async function send(call: ClientCall, { url, retry, ...parts }: Try): Promise<Response> {
  const { binding, options, last } = call;
  const { verb, path } = firstRoute(binding);
  const about = { service: binding.service, method: binding.method, route: path, retry };
  const { context, fetch: custom, fetchOptions } = options;
  const init = {
    ...(patientDispatcher(timeoutOf(call)) as object),
    ...fetchOptions,
    method: verb,
    redirect: "manual",
    ...parts,
  } as const;
  // Kept, because Node forgets the signal of a request that has been collected.
  const request = (last.request = Object.assign(new Request(url, init), { [infoKey]: { ...about, context } }));
  const start = Date.now();
  let response: Response | undefined;
  try {
    // Options that only one platform knows do not survive in a `Request`.
    response = last.response = await (custom ? custom(request) : fetch(request, fetchOptions));
  } catch (cause) {
    throw noAnswer(call, cause);
  } finally {
    const fields = { ...about, requestId: context?.requestId, status: response?.status, ms: Date.now() - start };
    options.log?.[response ? "info" : "error"]("call", fields);
  }
  options.onResponse?.(response);
  return response;
}

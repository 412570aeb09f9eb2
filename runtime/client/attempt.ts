import { callKey, type CallPromise, type CallRecord } from "./method.js";

/** What `attempt` resolves to: a call's value or its error. */
export type Outcome<Result, Errors> = { error: undefined; value: Result } | { error: Errors; value: undefined };

/** What `withResponse` resolves to: a call's value, with the response's status and headers. */
export interface WithResponse<Result> {
  readonly value: Result;
  readonly status: number;
  readonly headers: Headers;
}

function callOf(promise: unknown, helper: string): CallRecord {
  const { [callKey]: getCall } = Object(promise) as { [callKey]?: () => CallRecord };
  if (getCall) return getCall();
  throw new TypeError(`${helper} takes the promise that a client's method returns, with no await or then between.`);
}

/**
 * Gives the method's designed errors as a value. All others are still thrown.
 *
 * @example const { error, value } = await attempt(client.storage.show({ id }));
 */
export async function attempt<Result, Errors>(call: CallPromise<Result, Errors>): Promise<Outcome<Result, Errors>> {
  const { errors } = callOf(call, "attempt").binding;
  try {
    return { error: undefined, value: await call };
  } catch (error) {
    if (errors?.some((designed) => error instanceof designed)) return { error: error as Errors, value: undefined };
    throw error;
  }
}

/**
 * Gives a call's result with the status and headers of its response. Where an interceptor answered in the server's
 * place, they are the designed status and no headers.
 *
 * @example const { value, status, headers } = await withResponse(client.storage.add({ bottle }));
 */
export function withResponse<Result, Errors>(
  promise: CallPromise<Result, Errors>,
): CallPromise<WithResponse<Result>, Errors> {
  const call = callOf(promise, "withResponse");
  const extended = promise.then((value) => {
    const { status, headers } = call.last.response ?? {
      status: 200,
      ...call.binding.responses?.[0],
      headers: new Headers(),
    };
    return { value, status, headers };
  });
  return Object.assign(extended, { [callKey]: () => call }) as never;
}

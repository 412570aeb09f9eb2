import type { ClientCall } from "../client/call.js";
import { timeoutOf } from "../client/retry.js";

interface Dispatcher {
  dispatch(options: object, handler: unknown): boolean;
  readonly isMockActive?: boolean | undefined;
}

/** Node's `fetch` gives up by itself after 300 s with no headers or no more body. This lifts that to a longer time-out. */
export function longTimeoutOptions(call: ClientCall): { dispatcher: Dispatcher } | undefined {
  const timeout = timeoutOf(call);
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

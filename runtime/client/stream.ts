import type { ClientCall } from "./call.js";
import { perform } from "./method.js";
import { callSignal, untilAborted } from "./retry.js";

const done = { done: true, value: undefined } as const;

function iterate(call: ClientCall): AsyncIterator<unknown> {
  const left = new AbortController();
  const signal = callSignal(call, left.signal);
  let opened: Promise<AsyncIterator<unknown>> | undefined;

  async function open(): Promise<AsyncIterator<unknown>> {
    const messages = await perform({ ...call, options: { ...call.options, signal } });
    return (messages as AsyncIterable<unknown>)[Symbol.asyncIterator]();
  }

  /** Waits for nothing, since the source may itself be waiting for a message. */
  function leave(): void {
    if (left.signal.aborted) return;
    left.abort();
    opened?.then((source) => source.return?.()).catch(() => undefined);
  }

  return {
    async next() {
      try {
        const step = await untilAborted(signal, async () => (await (opened ??= open())).next());
        if (step.done) leave();
        return step;
      } catch (error) {
        if (left.signal.aborted) return done;
        leave();
        throw error;
      }
    },
    return() {
      leave();
      return Promise.resolve(done);
    },
  };
}

/** The messages of a call. Each loop over them opens a stream, and leaving the loop closes it. */
export function streamed(call: ClientCall): AsyncIterable<unknown> {
  return { [Symbol.asyncIterator]: () => iterate(call) };
}

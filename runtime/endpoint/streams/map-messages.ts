import { endIterator, iteratorOf } from "../../async.js";
import { isRecord, type Values } from "../../wire/values.js";

/**
 * Passes each message through a function. Unlike a generator, it hands `return` on at once, so a source that is
 * waiting for its next message still learns that the reader has left.
 */
export function mapMessages(source: unknown, map: (message: unknown) => unknown): unknown {
  const iterator = iteratorOf(source);
  // The transport says what is wrong with it.
  if (!iterator) return source;
  const mapped: AsyncIterableIterator<unknown> = {
    [Symbol.asyncIterator]: () => mapped,
    async next() {
      const step = await iterator.next();
      if (step.done) return step;
      try {
        return { done: false, value: await map(step.value) };
      } catch (error) {
        await endIterator(iterator).catch(() => undefined);
        throw error;
      }
    },
    async return() {
      await endIterator(iterator);
      return { done: true, value: undefined };
    },
  };
  return mapped;
}

/** Maps a stream with views. A service gives one `{ view, value }` for all its messages, and a client one for each. */
export function mapViewedMessages(source: unknown, map: (message: unknown) => unknown): unknown {
  if (isRecord(source) && "view" in source) return { view: source.view, value: mapMessages(source.value, map) };
  return mapMessages(source, async (message) => {
    const { view, value } = message as Values;
    return { view, value: await map(value) };
  });
}

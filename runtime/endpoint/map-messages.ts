import { endIterator, iteratorOf } from "../iterators.js";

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

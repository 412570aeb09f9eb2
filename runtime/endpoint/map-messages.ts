/**
 * Passes each message through a function. Unlike a generator, it hands `return` on at once, so a source that is
 * waiting for its next message still learns that the reader has left.
 */
export function mapMessages(
  source: AsyncIterable<unknown>,
  map: (message: unknown) => unknown,
): AsyncIterable<unknown> {
  return {
    [Symbol.asyncIterator]() {
      const iterator = source[Symbol.asyncIterator]();
      const end = async (): Promise<IteratorResult<unknown>> =>
        (await iterator.return?.()) ?? { done: true, value: undefined };
      return {
        async next() {
          const step = await iterator.next();
          if (step.done) return step;
          try {
            return { done: false, value: await map(step.value) };
          } catch (error) {
            await end().catch(() => undefined);
            throw error;
          }
        },
        return: end,
      };
    },
  };
}

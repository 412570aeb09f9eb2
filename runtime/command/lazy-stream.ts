/** A stream that reads nothing until its own reader asks. */
export function lazyStream(chunks: AsyncIterable<Uint8Array>): ReadableStream<Uint8Array> {
  const iterator = chunks[Symbol.asyncIterator]();
  return new ReadableStream<Uint8Array>(
    {
      async pull(controller) {
        const step = await iterator.next();
        if (step.done) controller.close();
        else controller.enqueue(step.value);
      },
      // Not awaited: the source may itself be waiting for a chunk.
      cancel: () => void iterator.return?.().catch(() => undefined),
    },
    { highWaterMark: 0 },
  );
}

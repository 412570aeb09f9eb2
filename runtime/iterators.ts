export type AnyIterator = AsyncIterator<unknown> | Iterator<unknown>;

/** The iterator of whatever `for await` takes. */
export function iteratorOf(value: unknown): AnyIterator | undefined {
  const source = value as Partial<AsyncIterable<unknown> & Iterable<unknown>> | null | undefined;
  return source?.[Symbol.asyncIterator]?.() ?? source?.[Symbol.iterator]?.();
}

export async function endIterator(iterator: AnyIterator | undefined): Promise<void> {
  await iterator?.return?.();
}

/** A request whose every step is synchronous is answered without a promise. */
export type MaybePromise<T> = T | Promise<T>;

export function isThenable(value: unknown): value is PromiseLike<unknown> {
  return typeof (value as Partial<PromiseLike<unknown>> | null | undefined)?.then === "function";
}

/** Calls a function as if it were async, but passes its own promise on as it is. */
export function promised<Argument>(run: (argument: Argument) => unknown, argument: Argument): Promise<unknown> {
  try {
    return Promise.resolve(run(argument));
  } catch (error) {
    const thrown = error as Error;
    return Promise.reject(thrown);
  }
}

/** Rejects with `late()` where the work takes longer. */
export function within<T>(work: Promise<T>, ms: number, late: () => Error): Promise<T> {
  return new Promise((resolve, reject) => {
    const timer = setTimeout(() => reject(late()), ms);
    void work.then(resolve, reject).finally(() => clearTimeout(timer));
  });
}

/** Longer delays overflow `setTimeout`, which then fires at once. */
export const longestDelay = 2 ** 31 - 1;

export type AnyIterator = AsyncIterator<unknown> | Iterator<unknown>;

/** The iterator of whatever `for await` takes. */
export function iteratorOf(value: unknown): AnyIterator | undefined {
  const source = value as Partial<AsyncIterable<unknown> & Iterable<unknown>> | null | undefined;
  return source?.[Symbol.asyncIterator]?.() ?? source?.[Symbol.iterator]?.();
}

export async function endIterator(iterator: AnyIterator | undefined): Promise<void> {
  await iterator?.return?.();
}

import { networkError } from "../../client/errors.js";
import { watchSilence, wentSilent } from "../../client/stream-limits.js";
import type { HttpCall } from "./call.js";

/** The next chunk of a stream, or the error for a cut. Silence counts only here, since a busy reader reads nothing. */
export function nextChunk(
  call: HttpCall,
  reader: ReadableStreamDefaultReader<Uint8Array>,
  idle: number,
): Promise<{ done: boolean; value?: Uint8Array | undefined } | Error> {
  return new Promise((resolve) => {
    const stop = watchSilence(
      idle,
      () => 0,
      () => resolve(wentSilent(call, idle)),
    );
    void reader
      .read()
      .then(resolve, (cause: unknown) => resolve(networkError(call, cause)))
      .finally(stop);
  });
}

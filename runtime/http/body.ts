import { within } from "../async.js";
import { callerLeft } from "../errors/fault.js";
import { Chunks } from "./chunks.js";
import { tooLarge, tooSlow } from "./errors.js";
import type { BodyLimit } from "./source.js";

type Bytes = ReadableStream<Uint8Array>;

/** The same bytes, from a source that is left as it is when their reader gives up. */
export function uncancelled(source: Bytes): Bytes {
  return source.pipeThrough(new TransformStream<Uint8Array, Uint8Array>(), { preventCancel: true });
}

/** Deno fails the read of a body whose sender has left with errors of its own, and aborts no signal. */
export function readFailure<T>(error: T): T | Error {
  return error instanceof Error && /^(BadResource|Http)$/.test(error.name) ? callerLeft() : error;
}

/** Fails past a size, and when a chunk that was asked for takes longer than `stallMs`. */
export function bounded(source: Bytes, limit: BodyLimit, stallMs: number): Bytes {
  const reader = source.getReader();
  let size = 0;
  return new ReadableStream<Uint8Array>(
    {
      async pull(controller) {
        try {
          const { value } = await within(reader.read(), stallMs, () => tooSlow(stallMs, "limits.stallMs"));
          size += value?.length ?? 0;
          if (size > limit.bytes) throw tooLarge(limit);
          if (value) controller.enqueue(value);
          else controller.close();
        } catch (error) {
          reader.cancel(error).catch(() => undefined);
          throw readFailure(error);
        }
      },
      cancel: (reason) => reader.cancel(reason),
    },
    { highWaterMark: 0 },
  );
}

export async function collect(stream: Bytes, timeMs: number): Promise<Uint8Array> {
  const reader = stream.getReader();
  const readAll = async (): Promise<Uint8Array> => {
    const chunks = new Chunks();
    for (let step = await reader.read(); !step.done; step = await reader.read()) chunks.add(step.value);
    return chunks.join();
  };
  try {
    return await within(readAll(), timeMs, () => tooSlow(timeMs, "limits.bodyMs"));
  } catch (error) {
    reader.cancel(error).catch(() => undefined);
    throw error;
  }
}

export function streamOf(bytes: Promise<Uint8Array>): Bytes {
  return new ReadableStream<Uint8Array>({
    async pull(controller) {
      controller.enqueue(await bytes);
      controller.close();
    },
  });
}

/** Frees a body that will not be sent. */
export function discard(body: unknown): void {
  if (body instanceof ReadableStream) body.cancel().catch(() => undefined);
}

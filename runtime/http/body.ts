import { isServiceError, ServiceError } from "../errors/service-error.js";
import { tooLarge, tooSlow, unsupportedMediaType } from "./refusals.js";
import type { BodyLimit } from "./source.js";

type Bytes = ReadableStream<Uint8Array>;

/** Passes chunks on as they are pulled. The stream fails with what `take` throws, and its source is cancelled. */
function relay(
  source: Bytes,
  take: (reader: ReadableStreamDefaultReader<Uint8Array>) => Promise<Uint8Array | undefined>,
): Bytes {
  const reader = source.getReader();
  return new ReadableStream<Uint8Array>(
    {
      async pull(controller) {
        try {
          const chunk = await take(reader);
          if (chunk) controller.enqueue(chunk);
          else controller.close();
        } catch (error) {
          reader.cancel(error).catch(() => undefined);
          throw error;
        }
      },
      cancel: (reason) => reader.cancel(reason),
    },
    { highWaterMark: 0 },
  );
}

/** The same bytes, from a source that is left as it is when their reader gives up. */
export function uncancelled(source: Bytes): Bytes {
  return source.pipeThrough(new TransformStream<Uint8Array, Uint8Array>(), { preventCancel: true });
}

/** Fails past a size, and when a chunk that was asked for takes longer than `stallMs`. */
export function bounded(source: Bytes, limit: BodyLimit, stallMs: number): Bytes {
  let size = 0;
  return relay(source, async (reader) => {
    const { value } = await within(reader.read(), stallMs, () => tooSlow(stallMs, "limits.stallMs"));
    size += value?.length ?? 0;
    if (size > limit.bytes) throw tooLarge(limit);
    return value;
  });
}

export function within<T>(work: Promise<T>, ms: number, late: () => Error): Promise<T> {
  return new Promise((resolve, reject) => {
    const timer = setTimeout(() => reject(late()), ms);
    void work.then(resolve, reject).finally(() => clearTimeout(timer));
  });
}

export function decompressed(source: Bytes, contentEncoding: string): Bytes {
  const format = contentEncoding.trim().toLowerCase().replace(/^x-/, "");
  if (format !== "gzip" && format !== "deflate") throw unsupportedMediaType("Content-Encoding must be gzip or deflate");
  const inflater = new DecompressionStream(format) as { readable: Bytes; writable: WritableStream<Uint8Array> };
  let failure: unknown;
  const watched = relay(source, async (reader) => {
    try {
      return (await reader.read()).value;
    } catch (error) {
      throw (failure = error);
    }
  });
  return relay(watched.pipeThrough(inflater), async (reader) => {
    try {
      return (await reader.read()).value;
    } catch {
      // The inflater reports its input's failure as one of its own.
      throw isServiceError(failure) ? failure : new ServiceError("decode_payload", `body is not valid ${format}`);
    }
  });
}

export function joinChunks(chunks: readonly Uint8Array[]): Uint8Array {
  if (chunks.length === 1 && chunks[0]) return chunks[0];
  const whole = new Uint8Array(chunks.reduce((size, chunk) => size + chunk.length, 0));
  let at = 0;
  for (const chunk of chunks) {
    whole.set(chunk, at);
    at += chunk.length;
  }
  return whole;
}

export async function collect(stream: Bytes, timeMs: number): Promise<Uint8Array> {
  const reader = stream.getReader();
  const readAll = async (): Promise<Uint8Array> => {
    const chunks: Uint8Array[] = [];
    for (let step = await reader.read(); !step.done; step = await reader.read()) chunks.push(step.value);
    return joinChunks(chunks);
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

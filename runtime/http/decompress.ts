import { isServiceError, ServiceError } from "../errors/service-error.js";
import { unsupportedMediaType } from "./errors.js";

type Format = "gzip" | "deflate";
type Zlib = typeof import("node:zlib");

interface Inflater {
  /** Resolves when the chunk's output has been read. */
  write(chunk: Uint8Array): Promise<unknown>;
  end(): unknown;
  read(): Promise<{ readonly value?: Uint8Array | undefined }>;
  /** Fails a read that waits. */
  destroy(): void;
}

function zlibInflater(zlib: Zlib, format: Format): Inflater {
  // Each chunk is a trip to the thread pool, so the default of 16 KiB costs twice the CPU.
  const options = { chunkSize: 65_536 };
  const stream = (format === "gzip" ? zlib.createGunzip(options) : zlib.createInflate(options)).on(
    "error",
    () => undefined,
  );
  const output: AsyncIterator<Uint8Array, undefined> = stream[Symbol.asyncIterator]();
  return {
    write: (chunk) =>
      new Promise((resolve, reject) => stream.write(chunk, (error) => (error ? reject : resolve)(error))),
    end: () => stream.end(),
    read: () => output.next(),
    destroy: () => stream.destroy(),
  };
}

/** A `DecompressionStream` inflates all of a chunk at once, to as much as a thousand times its size. */
const sliceBytes = 4096;

function webInflater(format: Format): Inflater {
  const { readable, writable } = new DecompressionStream(format) as TransformStream<Uint8Array, Uint8Array>;
  const [reader, writer] = [readable.getReader(), writable.getWriter()];
  return {
    async write(chunk) {
      for (let at = 0; at < chunk.length; at += sliceBytes) await writer.write(chunk.subarray(at, at + sliceBytes));
    },
    end: () => writer.close(),
    read: () => reader.read(),
    destroy: () => void writer.abort().catch(() => undefined),
  };
}

/** Node's `DecompressionStream` queues thousands of chunks on each side, so zlib is used where the host has it. */
function inflaterFor(format: Format): Inflater {
  const host = globalThis as { process?: { getBuiltinModule?(name: string): unknown } };
  const zlib = host.process?.getBuiltinModule?.("node:zlib") as Zlib | undefined;
  return zlib ? zlibInflater(zlib, format) : webInflater(format);
}

/** The format that a `Content-Encoding` names. Throws a 415 for any other. */
export function compressionFormat(contentEncoding: string): Format {
  const format = contentEncoding.trim().toLowerCase().replace(/^x-/, "");
  if (format === "gzip" || format === "deflate") return format;
  throw unsupportedMediaType("Content-Encoding must be gzip or deflate");
}

/** Takes from the source only as fast as the result is read. */
export function decompressed(source: ReadableStream<Uint8Array>, format: Format): ReadableStream<Uint8Array> {
  const reader = source.getReader();
  let inflater: Inflater | undefined;
  let failure: unknown;

  const stop = (reason?: unknown): void => {
    failure ??= reason;
    inflater?.destroy();
    reader.cancel(reason).catch(() => undefined);
  };
  const start = (): Inflater => {
    const started = inflaterFor(format);
    const feed = async (): Promise<void> => {
      for (let step = await reader.read(); !step.done; step = await reader.read()) await started.write(step.value);
      await started.end();
    };
    feed().catch(stop);
    return started;
  };

  return new ReadableStream<Uint8Array>(
    {
      async pull(controller) {
        const { value } = await (inflater ??= start()).read().catch((error: unknown) => {
          stop(error);
          throw isServiceError(failure) ? failure : new ServiceError("decode_payload", `body is not valid ${format}`);
        });
        if (value) {
          controller.enqueue(value);
          return;
        }
        stop();
        controller.close();
      },
      cancel: stop,
    },
    { highWaterMark: 0 },
  );
}

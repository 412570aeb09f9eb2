// Raw request bodies whose own faults must not look like those of the network.
import type { ClientCall, Outgoing } from "../features.js";
import { callSignal } from "../retry.js";

function readerOf(source: ReadableStream<Uint8Array>): ReadableStreamDefaultReader<Uint8Array> {
  try {
    // Only a `Response` can tell that part of a stream has been taken already.
    new Response(source);
    return source.getReader();
  } catch {
    throw new TypeError("the stream has been read already; open a new one for each call");
  }
}

/** Sends a stream, once. If it fails, the call throws its error, and the server sees a cut. */
export function uploadStream(request: Outgoing, source: ReadableStream<Uint8Array>, call: ClientCall): void {
  const reader = readerOf(source);
  const failed = new AbortController();
  Object.assign(call.options, { signal: callSignal(call, failed.signal) });
  request.once = true;
  request.duplex = "half";
  request.body = new ReadableStream<Uint8Array>(
    {
      async pull(controller) {
        const step = await reader.read().catch((error: unknown) => {
          failed.abort(error);
          throw error;
        });
        if (step.done) controller.close();
        else controller.enqueue(step.value);
      },
      cancel: (reason) => reader.cancel(reason),
    },
    { highWaterMark: 0 },
  );
}

export function uploadWhole(request: Outgoing, body: Blob | Uint8Array): void {
  const size = body instanceof Blob ? body.size : body.length;
  const announced = request.headers.get("content-length");
  if (announced !== null && Number(announced) !== size) {
    throw new TypeError(`Content-Length is ${announced}, but the body has ${size} bytes`);
  }
  request.body = body;
}

import type { HttpResponse } from "../types.js";

function utf8Length(text: string): number {
  const { Buffer } = globalThis as { Buffer?: { byteLength(text: string): number } };
  return Buffer ? Buffer.byteLength(text) : new TextEncoder().encode(text).length;
}

/** Calls `done` once, with the size of the body: at once, or for a stream when it ends, fails or is left. */
export function whenSent(response: HttpResponse, done: (bytes: number, failure?: unknown) => void): HttpResponse {
  const { body } = response;
  if (!(body instanceof ReadableStream)) {
    done(typeof body === "string" ? utf8Length(body) : (body?.length ?? 0));
    return response;
  }
  const reader = body.getReader();
  let bytes = 0;
  let isOver = false;
  const finish = (failure?: unknown): void => {
    if (!isOver) done(bytes, failure);
    isOver = true;
  };
  const counted = new ReadableStream<Uint8Array>(
    {
      async pull(controller) {
        const step = await reader.read().catch((failure: unknown) => {
          finish(failure);
          throw failure;
        });
        if (isOver) return;
        bytes += step.value?.length ?? 0;
        if (!step.done) {
          controller.enqueue(step.value);
          return;
        }
        controller.close();
        finish();
      },
      cancel(reason) {
        finish();
        return reader.cancel(reason);
      },
    },
    { highWaterMark: 0 },
  );
  return { ...response, body: counted };
}

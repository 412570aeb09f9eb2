import type { Transport } from "../../client/call.js";
import { callError } from "../../client/errors.js";
import { idleLimit, messageLimit, tooLarge } from "../../client/stream-limits.js";
import { readError } from "../../fetch/read-error.js";
import { send } from "../../fetch/request.js";
import { readErrorText, unexpectedResponse } from "../../fetch/response.js";
import { essence } from "../../wire/codec.js";
import { cutLine, errorLine } from "../../wire/stream-marks.js";
import type { HttpCall } from "./call.js";
import { nextChunk } from "./chunks.js";
import { readMessage, streamError } from "./messages.js";
import { prepareHttp } from "./request.js";
import { httpTransport } from "./transport.js";

/** The lines of a body. The last needs no line feed. */
async function* linesOf(call: HttpCall, response: Response, signal: AbortSignal): AsyncGenerator<string> {
  const reader = (response.body as ReadableStream<Uint8Array> | null)?.getReader();
  if (!reader) return;
  const decoder = new TextDecoder();
  const [limit, idle] = [messageLimit(call), idleLimit(call, undefined)];
  let unfinished = "";
  try {
    for (;;) {
      const step = await nextChunk(call, reader, idle);
      signal.throwIfAborted();
      if (step instanceof Error) throw step;
      const pieces = decoder.decode(step.value, { stream: !step.done }).split("\n");
      for (const [index, piece] of pieces.entries()) {
        unfinished += piece;
        if (unfinished.length > limit) throw tooLarge(call);
        if (index === pieces.length - 1 && !step.done) break;
        yield unfinished;
        unfinished = "";
      }
      if (step.done) return;
    }
  } finally {
    reader.cancel().catch(() => undefined);
  }
}

async function* messagesOf(call: HttpCall, response: Response, signal: AbortSignal): AsyncGenerator {
  for await (const line of linesOf(call, response, signal)) {
    if (line.startsWith(errorLine)) throw streamError(call, line.slice(errorLine.length));
    if (line.startsWith(cutLine)) throw callError(call, "network", "the stream was cut before its end");
    if (line.trim() !== "") yield readMessage(call, 200, line, response.headers.get("goa-view") ?? undefined);
  }
}

/** Reads a `streamingResult` from JSON Lines. */
export const jsonl: Transport = {
  ...httpTransport,
  stream: (call: HttpCall) =>
    prepareHttp(call, async (request) => {
      const { streamType = "application/jsonl" } = call.descriptor;
      request.headers.set("accept", streamType);
      const response = await send(call, request);
      if (!response.ok) throw await readError(call, response);
      // The format has many names, and all of them hold this word.
      const mediaType = essence(response.headers.get("content-type") ?? streamType);
      if (mediaType.includes("json")) return () => messagesOf(call, response, request.signal);
      throw unexpectedResponse(call, response, await readErrorText(call, response), "it is not JSON Lines");
    }),
};

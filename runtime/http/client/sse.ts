import { createParser, type EventSourceMessage } from "eventsource-parser";
import type { Transport } from "../../client/call.js";
import { asRequestError, callError } from "../../client/errors.js";
import { isIdempotent } from "../../client/idempotency.js";
import { backoff, callSignal, retryDelay, sleep, timeoutOf, withRetries } from "../../client/retry.js";
import { idleLimit, messageLimit, tooLarge } from "../../client/stream-limits.js";
import type { RequestTry } from "../../fetch/call.js";
import { readError } from "../../fetch/read-error.js";
import { send, setHeader } from "../../fetch/request.js";
import { readErrorText, unexpectedResponse } from "../../fetch/response.js";
import { endComment, heartbeatHeader, streamMark } from "../../wire/stream-marks.js";
import type { HttpCall } from "./call.js";
import { nextChunk } from "./chunks.js";
import { readMessage, streamError } from "./messages.js";
import { prepareHttp } from "./request.js";
import { httpTransport } from "./transport.js";

interface Opened {
  readonly response: Response;
  /** Held, because Node forgets a signal that nothing else holds. */
  readonly signal: AbortSignal;
}

async function open(call: HttpCall, request: RequestTry, lastId?: string): Promise<Opened> {
  request.headers.set("accept", "text/event-stream");
  asRequestError(call, () => setHeader(request, "last-event-id", lastId));
  const response = await send(call, request);
  if (!response.ok) throw await readError(call, response);
  const isStream = response.headers.get("content-type")?.toLowerCase().startsWith("text/event-stream");
  // By the standard, a 204 says that nothing more will come.
  if (isStream === true || response.status === 204) return { response, signal: request.signal };
  throw unexpectedResponse(call, response, await readErrorText(call, response), "it is not an event stream");
}

/** About the memory that an unfinished event takes after more text. The parser's own limit does not weigh its pieces. */
function heldAfter(held: number, text: string): number {
  if (/\n\r?\n|\r\r/.test(text)) return 0;
  const isHeartbeat = /^:.*\r?\n$/.test(text);
  return isHeartbeat ? held : held + text.length + 64 * text.split(/[\r\n]/).length;
}

/** The events of one response. It returns the error for a cut, and undefined at a clean end. */
async function* eventsOf(call: HttpCall, { response, signal }: Opened): AsyncGenerator<EventSourceMessage, unknown> {
  const reader = (response.body as ReadableStream<Uint8Array> | null)?.getReader();
  const decoder = new TextDecoder();
  const events: EventSourceMessage[] = [];
  let held = 0;
  let isWhole = !response.headers.has(streamMark);
  const limit = messageLimit(call);
  const idle = idleLimit(call, response.headers.get(heartbeatHeader));
  const parser = createParser({
    // The name of the field is held with its value until the line ends.
    maxBufferSize: limit + "data: \r".length,
    onError({ type }) {
      if (type === "max-buffer-size-exceeded") throw tooLarge(call);
    },
    onEvent: (event) => events.push(event),
    onComment: (comment) => (isWhole ||= comment === endComment),
  });
  try {
    for (;;) {
      const step = reader && (await nextChunk(call, reader, idle));
      signal.throwIfAborted();
      if (step instanceof Error) return step;
      if (!step || step.done)
        return isWhole ? undefined : callError(call, "network", "the stream was cut before its end");
      const text = decoder.decode(step.value, { stream: true });
      parser.feed(text);
      held = events.length > 0 ? 0 : heldAfter(held, text);
      if (held > 2 * limit + 2 ** 16) throw tooLarge(call);
      for (const event of events.splice(0)) {
        if (event.data.length > limit) throw tooLarge(call);
        yield event;
      }
    }
  } finally {
    reader?.cancel().catch(() => undefined);
  }
}

function canResume(call: HttpCall, lastId: string | undefined): boolean {
  const { sse } = call.descriptor;
  if (sse?.id === undefined || call.options.retries === 0) return false;
  const lacksKey = call.features.parameters?.lacksKey(call, call.last.request?.headers);
  return isIdempotent(call.descriptor, lacksKey) || (sse.lastEventId !== undefined && lastId !== undefined);
}

/** Tries until the call's time-out, since a server that restarts is away for longer than a few retries take. */
async function reopen(call: HttpCall, lastId: string | undefined, emptyOpenings: number): Promise<Opened> {
  const signal = callSignal(call, new AbortController().signal);
  await sleep(signal, backoff(emptyOpenings));
  const deadline = Date.now() + timeoutOf(call);
  for (let retry = 0; ; retry++) {
    const timeout = Math.max(deadline - Date.now(), 1);
    const once = { ...call, options: { ...call.options, retries: 0, timeout } };
    try {
      return await withRetries(once, () => prepareHttp(once, (request) => open(once, request, lastId)));
    } catch (error) {
      const delay = retryDelay(error, retry);
      if (!(Date.now() + delay < deadline)) throw error;
      await sleep(signal, delay);
    }
  }
}

async function* messagesOf(call: HttpCall, first: Opened): AsyncGenerator {
  let lastId: string | undefined;
  for (let opened = first, emptyOpenings = 0; ; opened = await reopen(call, lastId, emptyOpenings++)) {
    const events = eventsOf(call, opened);
    try {
      let step = await events.next();
      for (; !step.done; step = await events.next()) {
        const { id, event, data } = step.value;
        if (event === "error") throw streamError(call, data);
        lastId = id ?? lastId;
        emptyOpenings = 0;
        yield readMessage(call, 200, data, opened.response.headers.get("goa-view") ?? undefined);
      }
      if (!(step.value instanceof Error)) return;
      if (!canResume(call, lastId)) throw step.value;
    } finally {
      await events.return(undefined);
    }
  }
}

/** Reads a `streamingResult` from server-sent events, and resumes after a cut where the events have an id. */
export const sse: Transport = {
  ...httpTransport,
  stream: (call: HttpCall) =>
    prepareHttp(call, async (request) => {
      const opened = await open(call, request);
      return () => messagesOf(call, opened);
    }),
};

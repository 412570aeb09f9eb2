import { createParser, type EventSourceMessage } from "eventsource-parser";
import { endComment, heartbeatHeader, streamMark } from "../../wire/stream-marks.js";
import type { ClientCall, ClientTransport } from "../features.js";
import { isSafeToRepeat } from "../idempotency.js";
import { readPage } from "../response/read-body.js";
import { readError, unexpected } from "../response/read-error.js";
import { failure, refusing, setHeader } from "../request/request.js";
import { backOff, callSignal, delayAfter, pause, timeoutOf, withRetries } from "../retry.js";
import { noAnswer, send } from "../send.js";
import { idleLimit, messageLimit, tooLarge, watchSilence, wentSilent } from "./limits.js";
import { readMessage, streamError } from "./messages.js";

interface Opened {
  readonly response: Response;
  /** Held, because Node forgets a signal that nothing else holds. */
  readonly signal: AbortSignal;
}

function open(call: ClientCall, lastId?: string): Promise<Opened> {
  return withRetries(call, async (request) => {
    request.headers.set("accept", "text/event-stream");
    refusing(call, () => setHeader(request, "last-event-id", lastId));
    const response = await send(call, request);
    if (!response.ok) throw await readError(call, response);
    const isStream = response.headers.get("content-type")?.toLowerCase().startsWith("text/event-stream");
    // By the standard, a 204 says that nothing more will come.
    if (isStream === true || response.status === 204) return { response, signal: request.signal };
    throw unexpected(call, response, await readPage(call, response), "it is not an event stream");
  });
}

/** About the memory that an unfinished event takes after more text. The parser's own limit does not weigh its pieces. */
function heldAfter(held: number, text: string): number {
  if (/\n\r?\n|\r\r/.test(text)) return 0;
  const isHeartbeat = /^:.*\r?\n$/.test(text);
  return isHeartbeat ? held : held + text.length + 64 * text.split(/[\r\n]/).length;
}

/** The events of one response. It returns the error for a cut, and undefined at a clean end. */
async function* eventsOf(call: ClientCall, { response, signal }: Opened): AsyncGenerator<EventSourceMessage, unknown> {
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
  /** Silence counts only while the reader waits, since nothing is read while it is busy. */
  function read(): Promise<{ done: boolean; value?: Uint8Array | undefined } | Error> | undefined {
    return (
      reader &&
      new Promise((resolve) => {
        const stop = watchSilence(
          idle,
          () => 0,
          () => resolve(wentSilent(call, idle)),
        );
        void reader
          .read()
          .then(resolve, (cause: unknown) => resolve(noAnswer(call, cause)))
          .finally(stop);
      })
    );
  }
  try {
    for (;;) {
      const step = await read();
      signal.throwIfAborted();
      if (step instanceof Error) return step;
      if (!step || step.done)
        return isWhole ? undefined : failure(call, "network", "the stream was cut before its end");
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

function canResume(call: ClientCall, lastId: string | undefined): boolean {
  const { sse } = call.binding;
  if (sse?.id === undefined || call.options.retries === 0) return false;
  return isSafeToRepeat(call, call.last.request?.headers) || (sse.lastEventId !== undefined && lastId !== undefined);
}

/** Tries until the call's time-out, since a server that restarts is away for longer than a few retries take. */
async function reopen(call: ClientCall, lastId: string | undefined, emptyOpenings: number): Promise<Opened> {
  const signal = callSignal(call, new AbortController().signal);
  await pause(signal, backOff(emptyOpenings));
  const deadline = Date.now() + timeoutOf(call);
  for (let retry = 0; ; retry++) {
    const timeout = Math.max(deadline - Date.now(), 1);
    try {
      return await open({ ...call, options: { ...call.options, retries: 0, timeout } }, lastId);
    } catch (error) {
      const delay = delayAfter(error, retry);
      if (!(Date.now() + delay < deadline)) throw error;
      await pause(signal, delay);
    }
  }
}

async function* messagesOf(call: ClientCall, first: Opened): AsyncGenerator {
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
export const sse: ClientTransport = async (call) => messagesOf(call, await open(call));

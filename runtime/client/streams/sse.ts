import { createParser, type EventSourceMessage } from "eventsource-parser";
import { endComment, streamMark } from "../../wire/stream-marks.js";
import type { ClientCall, ClientTransport } from "../features.js";
import { readError, unexpected } from "../response/read-error.js";
import { failure, setHeader } from "../request/request.js";
import { backOff, callSignal, delayAfter, isSafeToRepeat, pause, timeoutOf, withRetries } from "../retry.js";
import { noAnswer, readText, send } from "../send.js";
import { readMessage, streamError } from "./messages.js";

interface Opened {
  readonly response: Response;
  /** Held, because Node forgets a signal that nothing else holds. */
  readonly signal: AbortSignal;
}

function open(call: ClientCall, lastId?: string): Promise<Opened> {
  return withRetries(call, async (request) => {
    request.headers.set("accept", "text/event-stream");
    setHeader(request, "last-event-id", lastId);
    const response = await send(call, request);
    if (!response.ok) throw await readError(call, response);
    const isStream = response.headers.get("content-type")?.toLowerCase().startsWith("text/event-stream");
    // By the standard, a 204 says that nothing more will come.
    if (isStream === true || response.status === 204) return { response, signal: request.signal };
    throw unexpected(call, response, await readText(call, response), "it is not an event stream");
  });
}

/** The events of one response. It returns the error for a cut, and undefined at a clean end. */
async function* eventsOf(call: ClientCall, { response, signal }: Opened): AsyncGenerator<EventSourceMessage, unknown> {
  const reader = (response.body as ReadableStream<Uint8Array> | null)?.getReader();
  const decoder = new TextDecoder();
  const events: EventSourceMessage[] = [];
  let isWhole = !response.headers.has(streamMark);
  const parser = createParser({
    onEvent: (event) => events.push(event),
    onComment: (comment) => (isWhole ||= comment === endComment),
  });
  try {
    for (;;) {
      const step = await reader?.read().catch((cause: unknown) => noAnswer(call, cause));
      signal.throwIfAborted();
      if (step instanceof Error) return step;
      if (!step || step.done)
        return isWhole ? undefined : failure(call, "network", "the stream was cut before its end");
      parser.feed(decoder.decode(step.value, { stream: true }));
      yield* events.splice(0);
    }
  } finally {
    reader?.cancel().catch(() => undefined);
  }
}

function canResume(call: ClientCall, lastId: string | undefined): boolean {
  const { sse } = call.binding;
  if (sse?.id === undefined || call.options.retries === 0) return false;
  return isSafeToRepeat(call) || (sse.lastEventId !== undefined && lastId !== undefined);
}

/** Tries until the call's time-out, since a server that restarts is away for longer than a few retries take. */
async function reopen(call: ClientCall, lastId: string | undefined, emptyOpenings: number): Promise<Opened> {
  const signal = callSignal(call, new AbortController().signal);
  const deadline = Date.now() + timeoutOf(call);
  const once = { ...call, options: { ...call.options, retries: 0 } };
  for (let retry = 0, delay = backOff(emptyOpenings); ; retry++) {
    await pause(signal, delay);
    try {
      return await open(once, lastId);
    } catch (error) {
      delay = delayAfter(error, retry);
      if (!(Date.now() + delay < deadline)) throw error;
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

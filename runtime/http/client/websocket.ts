import { toWire, type Transport } from "../../client/call.js";
import { asRequestError, callError, ClientError } from "../../client/errors.js";
import { messageLimit, tooLarge } from "../../client/stream-limits.js";
import type { RequestTry } from "../../fetch/call.js";
import { unexpectedResponse } from "../../fetch/response.js";
import { endIterator, iteratorOf, type AnyIterator } from "../../async.js";
import { Inbox } from "../../wire/inbox.js";
import { endFrame } from "../../wire/stream-marks.js";
import type { HttpCall } from "./call.js";
import { readMessage, streamError } from "./messages.js";
import { dial, logOpening, type OpeningSocket, type Socket } from "./open-socket.js";
import { prepareHttp } from "./request.js";
import { httpTransport } from "./transport.js";

/** After this much, the sender waits until it has gone out. */
const burstBytes = 2 ** 18;

function closeError(call: HttpCall, code: number, reason: string, report: string | undefined): Error | undefined {
  const [, id, name] = /^(\S+) (.+)$/s.exec(reason) ?? [];
  const status = code - 4000;
  if (report !== undefined) return streamError(call, report);
  if (code === 1000) return undefined;
  if (name === undefined || status < 300 || status > 599) {
    return callError(
      call,
      "network",
      code === 1001 ? "the server is shutting down" : `the stream was cut (code ${code})`,
    );
  }
  return streamError(call, JSON.stringify({ name, id, message: name, status, fault: status === 500 }));
}

/** One open WebSocket, from the caller's side. */
class SocketStream {
  view: string | undefined;
  readonly #call: HttpCall;
  readonly #socket: Socket;
  readonly #inbox: Inbox;
  #outcome: { readonly error?: unknown } | undefined;
  #source: AnyIterator | undefined;

  constructor(call: HttpCall, { socket, view }: OpeningSocket, signal: AbortSignal) {
    this.view = view?.();
    this.#call = call;
    this.#socket = socket;
    this.#inbox = new Inbox(socket);
    let report: string | undefined;
    const abort = (): void => this.end({ error: signal.reason });
    signal.addEventListener("abort", abort);
    socket.onmessage = ({ data }) => {
      if (typeof data === "string") {
        this.#hold(data);
        return;
      }
      const text = new TextDecoder().decode(data);
      const [, named] = /^\{"view":"([^"]*)"\}$/.exec(text) ?? [];
      if (named === undefined) report = text;
      else this.view = named;
    };
    // The close that follows reports any other failure.
    socket.onerror = ({ error }) => {
      const isTooLarge = (error as { code?: unknown } | undefined)?.code === "WS_ERR_UNSUPPORTED_MESSAGE_LENGTH";
      if (isTooLarge || error instanceof ClientError) this.end({ error: isTooLarge ? tooLarge(call) : error });
    };
    socket.onclose = ({ code, reason }) => {
      signal.removeEventListener("abort", abort);
      try {
        const error = closeError(call, code, reason, report);
        this.end(error ? { error } : {});
      } catch (error) {
        this.end({ error });
      }
    };
  }

  /** Sends the caller's messages. If they fail, the server sees a cut and not an end. */
  async send(messages: unknown): Promise<void> {
    const shape = this.#call.descriptor.streamingPayload ?? "unknown";
    const source = (this.#source = iteratorOf(messages));
    if (!source) throw callError(this.#call, "request", "pass the messages to send as an async iterable");
    let unflushed = 0;
    for (let step = await source.next(); !step.done && !this.#isOver(); step = await source.next()) {
      const value: unknown = step.value;
      const wire = asRequestError(this.#call, () => toWire(this.#call, value, shape, "message"));
      const frame = JSON.stringify(wire);
      this.#socket.send(frame);
      for (unflushed += frame.length + 64; unflushed > burstBytes; unflushed = this.#socket.bufferedAmount) {
        await new Promise((resolve) => setTimeout(resolve, 2));
        if (this.#isOver()) return;
      }
    }
    if (!this.#isOver()) this.#socket.send(endFrame);
  }

  /** The next frame, or undefined after a clean end. */
  async receive(): Promise<string | undefined> {
    const frame = await this.#inbox.take();
    if (frame === undefined && this.#outcome && "error" in this.#outcome) throw this.#outcome.error;
    return frame;
  }

  end(outcome: { readonly error?: unknown } = {}): void {
    if (this.#isOver()) return;
    this.#outcome = outcome;
    this.#inbox.end();
    this.#socket.close(1000);
    endIterator(this.#source).catch(() => undefined);
  }

  #hold(frame: string): void {
    const limit = messageLimit(this.#call);
    if (frame.length > limit) this.end({ error: tooLarge(this.#call) });
    // A browser's socket cannot pause, so nothing else holds the server back.
    else if (!this.#socket.pause && this.#inbox.held > limit) {
      this.end({ error: tooLarge(this.#call, "the messages that wait to be read are") });
    } else this.#inbox.add(frame);
  }

  #isOver(): boolean {
    return this.#outcome !== undefined;
  }
}

async function open(call: HttpCall, request: RequestTry): Promise<SocketStream> {
  const start = Date.now();
  const opening = await dial(call, request);
  const { socket, refusal: refused } = opening;
  const { signal } = request;
  const giveUp = (): void => socket.close(1000);
  socket.binaryType = "arraybuffer";
  try {
    const stream = await new Promise<SocketStream>((resolve, reject) => {
      let cause: unknown;
      socket.onerror = ({ error }) => (cause = error);
      socket.onclose = () => {
        if (signal.aborted) reject(signal.reason as Error);
        else refused(cause).then(reject, reject);
      };
      socket.onopen = () => resolve(new SocketStream(call, opening, signal));
      if (signal.aborted) giveUp();
      else signal.addEventListener("abort", giveUp);
    });
    logOpening(call, request, start, 101);
    return stream;
  } catch (error) {
    // The socket is still open where it is the caller's logger that threw.
    giveUp();
    throw error;
  } finally {
    signal.removeEventListener("abort", giveUp);
  }
}

async function* messagesOf(call: HttpCall, stream: SocketStream): AsyncGenerator {
  try {
    for (let frame; (frame = await stream.receive()) !== undefined;) yield readMessage(call, 101, frame, stream.view);
  } finally {
    stream.end();
  }
}

async function exchangeMessages(call: HttpCall, stream: SocketStream): Promise<unknown> {
  const { descriptor, messages } = call;
  if (descriptor.streamingPayload) stream.send(messages).catch((error: unknown) => stream.end({ error }));
  const results = messagesOf(call, stream);
  if (descriptor.streamingResult) return results;
  for await (const result of results) if (descriptor.result) return result;
  if (descriptor.result)
    throw unexpectedResponse(call, { status: 101, headers: new Headers() }, "", "it ended with no result");
  return undefined;
}

/** Carries a method's streams over a WebSocket. */
export const websocket: Transport = {
  ...httpTransport,
  stream: (call: HttpCall) =>
    prepareHttp(call, async (request) => {
      const stream = await open(call, request);
      return () => exchangeMessages(call, stream);
    }),
};

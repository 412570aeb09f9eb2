// Sending one request, and reading a bounded part of its response.
import { findSample } from "../../codegen/emit/samples/sample.js";
import type { OpenStream, PreparedCall, Transport } from "../../runtime/client/call.js";
import { untilAborted } from "../../runtime/client/retry.js";
import type { RequestParts } from "../../runtime/fetch/call.js";
import type { HttpCall } from "../../runtime/http/client/call.js";
import { prepareHttp } from "../../runtime/http/client/request.js";
import { plainResult } from "../../runtime/http/client/transport.js";
import type { ContractOptions } from "../../runtime/testing/contract.js";
import { essence } from "../../runtime/wire/codec.js";
import { isDeeper } from "../../runtime/wire/json.js";
import { incomingOf, isListening, overNetwork, type Incoming } from "./network.js";
import type { Operation } from "./operations.js";
import { Stopped, type Pace } from "./pace.js";
import { reasonToHold, type Reach } from "./reach.js";
import { callOf, written, type TestRequest } from "./request.js";

export interface Target extends Reach {
  /** What goes before the routes, which hold a document's base path already. */
  readonly url: string;
  readonly fetch: ContractOptions["fetch"];
  readonly timeout: number;
  readonly pace: Pace;
}

export interface Answered {
  readonly kind: "answered";
  readonly status: number;
  readonly headers: Headers;
  /** Empty for a stream or a download. */
  readonly text: string;
  readonly bytes: Uint8Array | undefined;
  /** The body was not read to its end, so it cannot be judged. */
  readonly isPartial: boolean;
  /** The result or a stream's first messages, in their wire form. */
  readonly values: readonly unknown[];
  /** What the client threw while it read those. */
  readonly error?: Error | undefined;
  /** The stream was still open, with nothing to say. */
  readonly isQuiet?: boolean;
}

interface Unanswered {
  readonly kind: "unanswered";
  readonly reason: string;
  /** No connection was made, the time-out passed, or the connection failed. */
  readonly cause: "down" | "late" | "other";
}

export type Exchange = Answered | Unanswered | { readonly kind: "unwritable"; readonly reason: string };

const mostBodyBytes = 16 * 2 ** 20;
/** Validators call themselves for each level. */
const deepestValue = 500;
const firstMessages = 3;
const mostRetries = 3;

/** Ends the client's work once a response is known to hold no result. */
const noResult = new Error("no result");

export function isSuccess({ method }: Operation, status: number): boolean {
  return (status >= 200 && status < 300) || method.http.successes.some((success) => success.status === status);
}

function rootCause(error: unknown): Error & { code?: unknown } {
  const { cause } = error as Error;
  return cause instanceof Error ? rootCause(cause) : (error as Error);
}

// eslint-disable-next-line @typescript-eslint/require-await -- the client takes an async iterable
async function* messagesFor({ method, api, name }: Operation): AsyncGenerator {
  for (let index = 0; method.streamingPayload && index < firstMessages; index++) {
    const message = findSample(method.streamingPayload, api.types, `${name}[${index}]`);
    if (message !== undefined) yield message;
  }
}

/** The client asks a response with no `body` for its `arrayBuffer`, which spares making a stream of these bytes. */
function alreadyRead(bytes: Uint8Array, { status, headers }: Incoming): Response {
  const arrayBuffer = (): Promise<ArrayBuffer> => Promise.resolve(new Uint8Array(bytes).buffer);
  return Object.assign(new Response(null, { status, headers }), { arrayBuffer });
}

/** One try. A stream is left after its first messages, or `patience` milliseconds after it opened. */
async function attempt(
  operation: Operation,
  request: TestRequest,
  target: Target,
  patience: number,
): Promise<Exchange> {
  const { method } = operation;
  const { stream } = method.http;
  const controller = new AbortController();
  const { signal } = controller;
  const seen: {
    head?: Pick<Answered, "status" | "headers">;
    text: string;
    bytes?: Uint8Array;
    isPartial: boolean;
    held?: string | undefined;
    refusal?: Response;
    failure?: unknown;
  } = { text: "", isPartial: false };

  async function receive(response: Incoming, accept = ""): Promise<Response> {
    const { status, headers } = (seen.head = response);
    const hasResult = isSuccess(operation, status);
    const mediaType = essence(headers.get("content-type") ?? "");
    if (stream && hasResult && accept.split(",").map(essence).includes(mediaType)) return response.toResponse();
    const isDownload = method.http.successes.some((each) => each.status === status && each.body?.kind === "byteStream");
    const isEndless = isDownload || (!!stream && hasResult) || mediaType === "text/event-stream";
    if (isEndless) response.discard();
    const bytes = isEndless ? new Uint8Array() : await response.readUpTo(mostBodyBytes);
    seen.isPartial = isEndless || bytes.length > mostBodyBytes;
    seen.text = new TextDecoder().decode((seen.bytes = bytes));
    if (!hasResult || (seen.isPartial && !isDownload && !stream)) throw noResult;
    return alreadyRead(bytes, response);
  }

  async function send(sent: Request | RequestParts): Promise<Response> {
    seen.held = reasonToHold(sent, target);
    if (seen.held) throw noResult;
    try {
      const response = target.fetch ? incomingOf(await target.fetch(sent as Request)) : await overNetwork(sent, signal);
      return await receive(response, sent.headers.get("accept") ?? "");
    } catch (error) {
      if (error !== noResult) seen.failure = error;
      throw error;
    }
  }

  // A WebSocket does not go through `fetch`.
  const onResponse =
    stream?.kind === "websocket" ? (response: Response) => void (seen.refusal = response.clone()) : undefined;
  let prepared: PreparedCall<unknown>;
  try {
    const options = { url: target.url, fetch: send, signal, onResponse, maxMessageBytes: mostBodyBytes };
    const call: HttpCall = { ...callOf(operation, request, options), messages: messagesFor(operation) };
    const transport = call.features.transport as Required<Transport>;
    if (stream) prepared = transport.stream(call);
    else if (target.fetch) prepared = transport.unary(call);
    // The client's own way, without the `Request` that only `fetch` needs.
    else
      prepared = prepareHttp(call, async (parts) => (call.features.responses ?? plainResult)(call, await send(parts)));
    const held = onResponse && reasonToHold(await written(operation, request, target.url), target);
    if (held) return { kind: "unwritable", reason: held };
  } catch (error) {
    return { kind: "unwritable", reason: (error as Error).message };
  }

  await target.pace.turn();
  const values: unknown[] = [];
  const timeout = Math.max(target.timeout, (method.timeout ?? 0) + (method.timeout ? 1000 : 0));
  let timer = setTimeout(() => controller.abort(), Math.min(timeout, target.pace.timeLeft + 10));
  const state = { isOpen: false };

  async function read(): Promise<void> {
    const outcome = await prepared.send({ signal, retry: 0, credentials: request.credentials });
    if (!stream) return void values.push(outcome);
    seen.head ??= { status: 101, headers: new Headers() };
    state.isOpen = true;
    clearTimeout(timer);
    timer = setTimeout(() => controller.abort(), patience);
    const opened = await (outcome as OpenStream)();
    if (!method.streamingResult) return void values.push(opened);
    for await (const message of opened as AsyncIterable<unknown>) if (values.push(message) === firstMessages) break;
  }

  const error = await untilAborted(signal, read).then(
    () => undefined,
    (thrown: unknown) => thrown as Error,
  );
  const isLate = signal.aborted;
  clearTimeout(timer);
  if (stream) controller.abort();
  if (seen.refusal) await receive(incomingOf(seen.refusal)).catch(() => undefined);
  const { head, text, isPartial, failure } = seen;
  if (seen.held) return { kind: "unwritable", reason: seen.held };
  if (isLate && !state.isOpen) {
    target.pace.checkTime();
    return { kind: "unanswered", reason: `no whole response within ${timeout} ms`, cause: "late" };
  }
  if (!head || failure) {
    if (!failure && (error as { kind?: string }).kind === "request")
      return { kind: "unwritable", reason: (error as Error).message };
    const { message, code } = rootCause(failure ?? error);
    const isDown = /^(ECONNREFUSED|ENOTFOUND|EAI_AGAIN|E(HOST|NET)UNREACH)$/.test(String(code));
    const isPlain = message.includes("wrong version number");
    const reason = isPlain ? "it does not speak TLS, so its URL may start with http://" : message || String(code);
    return { kind: "unanswered", reason, cause: isDown ? "down" : "other" };
  }
  const { status, headers } = head;
  const answered = { kind: "answered", status, headers, text, bytes: seen.bytes, isQuiet: isLate } as const;
  if (values.some((value) => isDeeper(value, deepestValue))) return { ...answered, isPartial: true, values: [] };
  return {
    ...answered,
    isPartial,
    values,
    error: isLate || rootCause(error ?? noResult) === noResult ? undefined : error,
  };
}

/** Until a server has shown that it is there, a failure is more likely the URL's than a route's. */
async function isAbsent({ cause }: Unanswered, { pace, fetch, url, timeout }: Target): Promise<boolean> {
  if (cause === "down" || pace.requests > 1) return cause === "down";
  return cause !== "late" || !(fetch ?? (await isListening(url, Math.min(timeout, Math.max(pace.timeLeft, 1)))));
}

function remedyFor({ reason }: Unanswered): string {
  return /self.signed|unable to (get|verify)/.test(reason)
    ? "To trust its certificate, set NODE_EXTRA_CA_CERTS to the file of its issuer"
    : "Start the server, or correct the URL";
}

/** Sends a request, and again after each wait that the server asks for. Throws `Stopped` where the run cannot go on. */
export async function exchange(
  operation: Operation,
  request: TestRequest,
  target: Target,
  patience: number,
): Promise<Exchange> {
  for (let retry = 0; ; retry++) {
    const outcome = await attempt(operation, request, target, patience);
    if (outcome.kind === "unanswered" && (await isAbsent(outcome, target)))
      throw new Stopped(`${target.within} does not answer (${outcome.reason}). ${remedyFor(outcome)}`);
    if (outcome.kind !== "answered") return outcome;
    const { status, headers } = outcome;
    if (status !== 429 && !(status >= 400 && headers.has("retry-after"))) return outcome;
    target.pace.backOff(headers, retry);
    if (status !== 429 && (status !== 503 || retry === mostRetries)) return outcome;
    if (retry === mostRetries) throw new Stopped("the server keeps answering 429. Lower --rate");
  }
}

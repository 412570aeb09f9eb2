// One try of a method's call: its metadata, its messages as values, and its outcome.
import { Metadata } from "@grpc/grpc-js";
import { fromWire, type ResponseHead, type Try } from "../../client/call.js";
import { basicToken, hideSecret, type BasicCredential } from "../../client/credentials.js";
import { asRequestError, callError } from "../../client/errors.js";
import { limitOf } from "../../client/options.js";
import { timeoutOf } from "../../client/retry.js";
import { messageLimit, tooLarge, watchSilence, wentSilent } from "../../client/stream-limits.js";
import type { Shape } from "../../wire/shape.js";
import { unescaped } from "../../wire/text.js";
import { own } from "../../wire/values.js";
import { codeName, codes } from "../codes.js";
import type { MethodCodecs, ViewedValue } from "../descriptor.js";
import { isMetadataKey, metadataText, setMetadata, viewKey } from "../metadata.js";
import type { GrpcCall } from "./call.js";
import { methodUrl, sharedChannel } from "./channels.js";
import { headersOf, replyDepth, statusError } from "./errors.js";
import { Exchange } from "./exchange.js";
import type { TraceCall } from "./options.js";

/** Checks the value, because grpc-js's own error would repeat it, and it may be a secret. */
function setHeader(metadata: Metadata, name: string, value: string | undefined): void {
  const key = name.toLowerCase();
  if (value === undefined) return;
  if (!isMetadataKey(key)) throw new TypeError(`gRPC has no place for a header named ${JSON.stringify(name)}`);
  if (/[^ -~]/.test(value)) throw new TypeError(`the metadata ${key} can hold only printable ASCII`);
  setMetadata(metadata, key, value);
}

/** Gives the secrets that it has written. */
function addCredentials(metadata: Metadata, { credentials = [] }: Try): string[] {
  return credentials.map(({ scheme: { kind, key }, value }) => {
    const secret = kind === "basic" ? basicToken(value as BasicCredential) : (value as string);
    const isBearer = kind !== "apiKey" && /^authorization$/i.test(key);
    setHeader(metadata, key, (kind === "basic" ? "Basic " : isBearer ? "Bearer " : "") + secret);
    return secret;
  });
}

const resultLimit = ({ options }: GrpcCall): number => limitOf(options.maxResultBytes, Infinity);

export class Attempt {
  readonly exchange: Exchange;
  readonly #call: GrpcCall;
  readonly #codecs: MethodCodecs;
  readonly #deadline: number;
  readonly #secrets: readonly string[];
  readonly #retry: number;
  readonly #start = Date.now();
  #cause: { readonly error: unknown } | undefined;

  /** Throws a `request` error where the call cannot be sent. */
  constructor(call: GrpcCall, codecs: MethodCodecs, attempt: Try, deadline: number) {
    const { descriptor, options } = call;
    const { signal } = attempt;
    signal.throwIfAborted();
    this.#call = call;
    this.#codecs = codecs;
    this.#deadline = deadline;
    this.#retry = attempt.retry;
    const metadata = new Metadata();
    this.#secrets = asRequestError(call, () => {
      const headers = { "x-request-id": options.context?.requestId, ...options.headers };
      for (const [name, value] of Object.entries(headers)) setHeader(metadata, name, value);
      return addCredentials(metadata, attempt);
    });
    const mostBytes = descriptor.streamingResult ? messageLimit(call) : resultLimit(call);
    const shared = asRequestError(call, () => sharedChannel(options, mostBytes));
    const endTrace = (options.tracer as TraceCall | undefined)?.({
      url: methodUrl(call),
      context: options.context,
      setHeader: (name, value) => setHeader(metadata, name, value),
    });
    const release = shared.hold();
    const abort = (): void => this.cut(signal.reason);
    signal.addEventListener("abort", abort);
    this.exchange = new Exchange(shared.channel, descriptor.grpc.path, metadata, deadline, ({ code }) => {
      signal.removeEventListener("abort", abort);
      release();
      endTrace?.(codeName(code));
    });
  }

  /** Cancels the call, whose reader then gets the error. */
  cut(error: unknown): void {
    if (this.exchange.status) return;
    this.#cause ??= { error };
    this.exchange.cancel();
  }

  /** The next response in its wire form, or undefined after the last of a call that succeeded. */
  async receive(idleMs = Infinity): Promise<Uint8Array | undefined> {
    const silent = (): void => this.cut(wentSilent(this.#call, idleMs));
    const stopWatching = watchSilence(idleMs, () => 0, silent);
    const bytes = await this.exchange.read();
    stopWatching();
    if (!bytes || this.#cause) this.throwIfFailed();
    return bytes;
  }

  /** The one response of a method that has no `streamingResult`. */
  async result(): Promise<unknown> {
    const bytes = await this.receive();
    if (bytes && !(await this.receive())) return this.decode(bytes);
    this.exchange.cancel();
    throw callError(this.#call, "response", `the server sent ${bytes ? "more than one" : "no"} response`);
  }

  decode(bytes: Uint8Array): unknown {
    const call = this.#call;
    const { views, streamingResult, result } = call.descriptor;
    try {
      const wire = this.#codecs.response.decode(bytes, replyDepth);
      const shape = streamingResult ?? result;
      if (!views) return shape && fromWire(call, wire, shape);
      const { view = this.#announcedView(), value } = wire as ViewedValue;
      // A view that is new to this client is let through as it came.
      return { view, value: fromWire(call, value, (own(views, view) as Shape | undefined) ?? "unknown") };
    } catch (error) {
      throw callError(call, "response", `unexpected response: ${(error as Error).message}`);
    }
  }

  throwIfFailed(): void {
    if (this.#cause) throw this.#cause.error;
    const { status, metadata } = this.exchange;
    const code: number = status?.code ?? codes.OK;
    if (!status || code === codes.OK) return;
    const call = this.#call;
    // Timers may fire a little early.
    if (code === codes.DEADLINE_EXCEEDED && Date.now() > this.#deadline - 5) {
      throw callError(call, "timeout", `timeout after ${timeoutOf(call)} ms`);
    }
    if (code === codes.RESOURCE_EXHAUSTED && metadata && status.details.startsWith("Received message ")) {
      if (call.descriptor.streamingResult) throw tooLarge(call);
      throw callError(call, "response", `the result is larger than ${resultLimit(call)} bytes (maxResultBytes)`);
    }
    const error = statusError(call, this.#codecs, status, metadata);
    for (const secret of this.#secrets) hideSecret(error, secret);
    throw error;
  }

  /** Runs the part of a try that ends with the server's first answer, and tells the log and `onResponse`. */
  async observed<T>(step: Promise<T>): Promise<T> {
    let status: number | undefined = 200;
    try {
      return await step;
    } catch (error) {
      status = (error as { status?: number } | undefined)?.status;
      throw error;
    } finally {
      this.#record(status);
    }
  }

  #record(status: number | undefined): void {
    const { descriptor, options, last } = this.#call;
    const { service, method, grpc } = descriptor;
    const { metadata, status: end } = this.exchange;
    const ms = Date.now() - this.#start;
    const requestId = options.context?.requestId;
    const code = end && codeName(end.code);
    const fields = { service, method, route: grpc.path, retry: this.#retry, requestId, status, code, ms };
    options.log?.[status ? "info" : "error"]("call", fields);
    if (!status) return;
    const response: ResponseHead = (last.response = {
      status,
      // `Headers` is slow to make, and seldom read.
      get headers() {
        return new Headers(headersOf(metadata, end?.metadata));
      },
    });
    options.onResponse?.(new Response(null, response));
  }

  #announcedView(): string {
    const { metadata, status } = this.exchange;
    if (this.#call.descriptor.grpc.style !== "goa") throw new TypeError("it has a view that this client does not know");
    const text = (metadata && metadataText(metadata, viewKey)) ?? (status && metadataText(status.metadata, viewKey));
    return text ? unescaped(text) : "default";
  }
}

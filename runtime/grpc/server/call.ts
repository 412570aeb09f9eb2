// The messages and the status of one call, within the server's limits. It knows nothing of methods.
import { Metadata } from "@grpc/grpc-js";
import { ServiceError } from "../../errors/service-error.js";
import { tooLarge, tooSlow } from "../../http/errors.js";
import type { Limits } from "../../http/settings.js";
import { ChunkCount } from "../../wire/chunk-count.js";
import { longestDelay } from "../../async.js";
import { codes } from "../codes.js";
import {
  detach,
  endsInsideMessage,
  inflateOneAtATime,
  limitMessages,
  onFrames,
  replyAtOnce,
  reset,
  wasReset,
  type RawCall,
} from "./raw-call.js";

export type CallHandler = (call: ServerCall) => void;

export interface Status {
  readonly code: number;
  readonly details: string;
  readonly metadata?: Metadata | null | undefined;
}

export const ok: Status = { code: codes.OK, details: "" };
export const shuttingDown: Status = { code: codes.UNAVAILABLE, details: "the server is shutting down" };

/** A message, or `end` after the caller's last. */
export type Frame = Buffer | "end";

/** Why a call cannot go on: the caller left, its deadline passed, or it did what the error says. */
export type Interruption = "left" | "deadline" | ServiceError;

/** A writer waits while more than this has not gone out. */
const mostUnsent = 2 ** 16;
/** Empty messages take memory too. */
const messageOverhead = 64;
/** A caller cancels at its deadline, which is a little before ours, since ours began when its request came. */
const deadlineSlackMs = 50;

const malformed = (problem: string): ServiceError => new ServiceError("decode_payload", problem);

export class ServerCall {
  metadata!: Metadata;
  interruption: Interruption | undefined;
  /** Goes out before the first message, or else with the status. */
  replyMetadata: Metadata | undefined;
  readonly raw: RawCall;
  readonly #limits: Limits;
  readonly #handler: CallHandler;
  readonly #sendStatus: (status: Status) => void;
  readonly #readers: ((frame: Frame | undefined) => void)[] = [];
  #messageLimit: { readonly bytes: number; readonly option: string };
  #onInterruption: ((interruption: Interruption) => void) | undefined;
  #onWritable: (() => void) | undefined;
  #isHalfClosed = false;
  #isOpen = false;
  #hasStatus = false;
  #unsent = 0;
  #stallTimer: ReturnType<typeof setTimeout> | undefined;

  static accept(raw: RawCall, limits: Limits, handler: CallHandler): void {
    inflateOneAtATime(raw);
    raw.start(new ServerCall(raw, limits, handler));
  }

  private constructor(raw: RawCall, limits: Limits, handler: CallHandler) {
    this.raw = raw;
    this.#limits = limits;
    this.#messageLimit = { bytes: limits.bodyBytes, option: "limits.bodyBytes" };
    this.#handler = handler;
    this.#sendStatus = raw.sendStatus;
    // grpc-js would refuse some calls by itself, with no details and no line in the log.
    // A function that is assigned where it is written would keep the call alive in V8's old generation.
    const refuse: RawCall["sendStatus"] = (status) => this.#interrupt(this.#refusal(status));
    raw.sendStatus = refuse;
    const frames = new ChunkCount(limits.tinyChunks ?? Infinity, (refusal) => this.#interrupt(refusal));
    onFrames(raw, (frame) => frames.admits(frame));
  }

  /** Nothing more can be read or written. */
  get isOver(): boolean {
    return this.#hasStatus || this.interruption !== undefined;
  }

  /** Lowers the limit on the size of a message. `reason` is for the caller's error. */
  takeAtMost(bytes: number, reason: string): void {
    if (bytes >= this.#messageLimit.bytes) return;
    this.#messageLimit = { bytes, option: reason };
    limitMessages(this.raw, bytes);
  }

  /** Has one listener, which hears of an earlier interruption at once. */
  onInterruption(listener: (interruption: Interruption) => void): void {
    if (this.interruption) listener(this.interruption);
    else this.#onInterruption = listener;
  }

  /** Gives undefined once the call is over. */
  async read(): Promise<Frame | undefined> {
    const frame = await new Promise<Frame | undefined>((resolve) => this.#next(resolve));
    if (frame !== "end") return frame;
    // A grpc-js client ends its messages just before it cancels, which must not pass for a whole upload.
    await new Promise(setImmediate);
    if (wasReset(this.raw)) this.onCancel();
    return this.isOver ? undefined : frame;
  }

  /** The call's first message, or its only one, as `convert` gives it. */
  readRequest<T>(convert: (bytes: Buffer) => T, which: "first" | "only"): Promise<T> {
    const { bodyMs } = this.#limits;
    const timer = setTimeout(() => this.#interrupt(tooSlow(bodyMs, "limits.bodyMs")), bodyMs);
    return new Promise<Buffer>((resolve, reject) => {
      let request: Buffer | undefined;
      const onFrame = (frame: Frame | undefined): void => {
        const isFirst = !request && typeof frame === "object";
        if (isFirst) request = frame;
        if (isFirst && which === "only") {
          this.#next(onFrame);
          return;
        }
        clearTimeout(timer);
        if (frame === undefined)
          reject(
            typeof this.interruption === "object"
              ? this.interruption
              : new DOMException("The call is over.", "AbortError"),
          );
        else if (request && (isFirst || frame === "end")) resolve(request);
        else reject(malformed(request ? "this method takes only one request message" : "the request has no message"));
      };
      this.#next(onFrame);
    }).then(convert);
  }

  /** Drops the caller's other messages, so that it is not held up while it sends them. */
  discard(): void {
    this.#next((frame) => typeof frame === "object" && queueMicrotask(() => this.discard()));
  }

  /** Sends the reply's metadata, which tells the caller that the call has been accepted. */
  open(): void {
    if (this.#isOpen || this.isOver) return;
    this.#isOpen = true;
    this.raw.sendMetadata(this.replyMetadata ?? new Metadata());
  }

  /** Gives a promise where the caller is behind. Wait for it before the next message. */
  write(message: Uint8Array): Promise<void> | undefined {
    if (this.isOver) return undefined;
    this.open();
    const weight = message.length + messageOverhead;
    this.#unsent += weight;
    this.raw.sendMessage(message, () => this.#written(weight));
    if (this.#unsent <= mostUnsent) return undefined;
    // Progress shows only for whole messages, so a large one gets the time for each of its mebibytes.
    const allowedMs = Math.min(this.#limits.stallMs * Math.ceil(this.#unsent / 2 ** 20), longestDelay);
    this.#stallTimer ??= setTimeout(() => this.#stalled(), allowedMs);
    return new Promise((resolve) => (this.#onWritable = resolve));
  }

  /** Sends the only message of a call that succeeded. It may send the status with it. */
  reply(message: Uint8Array): void {
    const isSimple = !this.isOver && !this.#isOpen && message.length <= mostUnsent;
    if (isSimple && replyAtOnce(this.raw, this.replyMetadata, message)) this.#hasStatus = true;
    else void this.write(message);
  }

  finish(status: Status): void {
    if (this.#hasStatus) return;
    this.#hasStatus = true;
    if (!this.#isOpen && this.replyMetadata) this.raw.sendMetadata(this.replyMetadata);
    this.#sendStatus.call(this.raw, status);
    this.#release();
  }

  onReceiveMetadata(metadata: Metadata): void {
    this.metadata = metadata;
    this.#handler(this);
  }

  onReceiveMessage(message: Buffer): void {
    if (message.length > this.#messageLimit.bytes) this.#interrupt(tooLarge(this.#messageLimit));
    const reader = this.#readers.shift();
    const hasMoreReaders = this.#readers.length > 0;
    reader?.(message);
    if (hasMoreReaders) this.raw.startRead();
  }

  onReceiveHalfClose(): void {
    if (wasReset(this.raw)) this.onCancel();
    else if (endsInsideMessage(this.raw)) this.#interrupt(malformed("the request ended inside a message"));
    this.#isHalfClosed = true;
    for (const reader of this.#readers.splice(0)) reader("end");
  }

  /** grpc-js calls it at the end of every call. */
  onCancel(): void {
    clearTimeout(this.#stallTimer);
    detach(this.raw);
    if (!this.isOver)
      this.#interrupt(Number(this.raw.getDeadline()) - Date.now() < deadlineSlackMs ? "deadline" : "left");
  }

  #next(reader: (frame: Frame | undefined) => void): void {
    if (this.isOver) reader(undefined);
    else if (this.#isHalfClosed) reader("end");
    else if (this.#readers.push(reader) === 1) this.raw.startRead();
  }

  #written(weight: number): void {
    this.#unsent -= weight;
    if (this.#unsent > mostUnsent) return;
    clearTimeout(this.#stallTimer);
    this.#stallTimer = undefined;
    this.#onWritable?.();
  }

  #stalled(): void {
    this.#interrupt("left");
    reset(this.raw);
  }

  #refusal({ code, details }: Status): Interruption {
    if (code === codes.DEADLINE_EXCEEDED) return "deadline";
    if (code === codes.RESOURCE_EXHAUSTED) return tooLarge(this.#messageLimit);
    if (code === codes.UNIMPLEMENTED) return new ServiceError("unsupported_encoding", details, { status: 501 });
    // Else a write has failed, or the request's compression or its `grpc-timeout` is malformed.
    return /decompress|grpc-timeout/.test(details) ? malformed(details) : "left";
  }

  #interrupt(interruption: Interruption): void {
    if (this.isOver) return;
    this.interruption = interruption;
    this.#onInterruption?.(interruption);
    this.#release();
  }

  #release(): void {
    this.#onWritable?.();
    if (this.#readers.length > 0) for (const reader of this.#readers.splice(0)) reader(undefined);
  }
}

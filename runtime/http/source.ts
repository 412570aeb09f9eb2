import type { Lifecycle } from "../endpoint/lifecycle.js";
import type { Inbox } from "../wire/inbox.js";
import type { Limits } from "./settings.js";

/** A limit on a body's size, with the option that sets it. */
export interface BodyLimit {
  readonly bytes: number;
  readonly option: string;
}

/** An open WebSocket. */
export interface Connection {
  readonly inbox: Inbox;
  /** Called when the caller leaves, or with the error for a frame that the host refuses. */
  onEnd: ((error?: Error) => void) | undefined;
  /** Gives a promise where the sender should wait before the next frame. */
  send(frame: string | Uint8Array): Promise<void> | undefined;
  close(code: number, reason?: string): void;
}

/** One request as its host has it. Each adapter implements this, and nothing else knows the host. */
export interface RequestSource {
  readonly lifecycle: Lifecycle;
  readonly peerAddress: string | undefined;
  readonly isEncrypted: boolean;
  /** False where the body is known to be empty. */
  readonly hasBody: boolean;
  /** What the host's own middleware made of the body, if it has read it. */
  readonly parsedBody: unknown;
  /** The caller left before the answer was whole. */
  readonly isGone: boolean;
  /** The name is in lower case. */
  header(name: string): string | undefined;
  /** The body as it was sent. Nothing is read until the stream is pulled. */
  stream(): ReadableStream<Uint8Array>;
  /** The whole body, where there is a quicker way to it than its stream. */
  collect(limit: BodyLimit, timeMs: number): Promise<Uint8Array> | undefined;
  /** Calls the listener when the caller leaves, or at once if it has. */
  onGone(listener: () => void): void;
  /** Where the request asks for a WebSocket and the host can open one. Gives undefined if the answer is no 101. */
  upgrade?(limits: Limits): Promise<Connection | undefined>;
}

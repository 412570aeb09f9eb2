/**
 * As a response header of server-sent events: the stream ends with the comment `end`. As a query key of a WebSocket:
 * the caller takes an error's whole report in a binary frame, since a close frame has room only for its name.
 */
export const streamMark = "goats-stream";

/** As the value of that query key: the caller also takes the stream's view, in a first binary frame `{ view }`. */
export const wantsView = "view";

/** A header of a stream's opening response: the milliseconds between heartbeats, or between pings. */
export const heartbeatHeader = "goats-heartbeat";

export const endComment = "end";

/** The frame with which a caller ends its half of a WebSocket. */
export const endFrame = "null";

/** An error in mid-stream: the standard body, and what a response would have carried beside it. */
export interface ErrorReport {
  readonly name?: string;
  readonly status?: number;
  readonly headers?: Record<string, string>;
  /** Of an error that is designed with a body of its own. */
  readonly body?: unknown;
}

/** Marks `server.fetch`, so that a client does not open a WebSocket to a URL that was never meant to be called. */
export const socketless = Symbol.for("goats.socketless");

/** These start the last line of JSON Lines that fail, or that a shutdown ends. No JSON does, so any reader notices. */
export const errorLine = "error: ";
export const cutLine = "cut: ";

// Bounds on the size of a stream's messages, and on its silence.
import { longestDelay } from "../async.js";
import type { ClientCall } from "./call.js";
import { callError, type ClientError } from "./errors.js";
import { limitOf } from "./options.js";

export function messageLimit({ options }: ClientCall): number {
  return limitOf(options.maxMessageBytes, 32 * 2 ** 20);
}

export function tooLarge(call: ClientCall, what = "a message is"): ClientError {
  return callError(call, "response", `${what} larger than ${messageLimit(call)} bytes (maxMessageBytes)`);
}

/** How long a stream may be silent. `announced` is the time between the server's heartbeats, if it has named one. */
export function idleLimit({ options }: ClientCall, announced: unknown): number {
  const heartbeat = Number(announced);
  return limitOf(options.idleTimeout, heartbeat > 0 ? 2 * heartbeat + 2000 : Infinity);
}

export function wentSilent(call: ClientCall, ms: number): ClientError {
  return callError(call, "network", `the stream was silent for ${ms} ms (idleTimeout)`);
}

/**
 * Calls `onSilence` once `progress` has stood still for the time, and gives the way to stop watching. It counts ticks
 * and not the clock, so that a reader whose own event loop was blocked first sees what came meanwhile.
 */
export function watchSilence(ms: number, progress: () => unknown, onSilence: () => void): () => void {
  if (ms > longestDelay) return () => undefined;
  const ticks = 4;
  let last = progress();
  let quiet = 0;
  const timer = setInterval(() => {
    const now = progress();
    quiet = now === last ? quiet + 1 : 0;
    last = now;
    if (quiet === ticks) onSilence();
  }, ms / ticks);
  return () => clearInterval(timer);
}

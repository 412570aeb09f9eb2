import type { Reader } from "../../validate/check.js";
import type { ServerContext } from "../server-context.js";
import { validate, type Decoded } from "../validate.js";
import type { StreamLifetime } from "./lifetime.js";

const done = { done: true, value: undefined } as const;

/** Where a transport gets the caller's messages. */
export interface FrameSource<Frame> {
  /** The next frame, or undefined once the stream has been cut. */
  take(): Promise<Frame | undefined>;
  /** Gives undefined for the frame by which the caller ends its messages. */
  decode(frame: Frame): Decoded | undefined;
  /** The method wants no more. */
  end(): void;
}

/** The caller's messages, each validated. They end cleanly only where the caller says so. */
export function incoming<Frame>(
  source: FrameSource<Frame>,
  read: Reader,
  lifetime: StreamLifetime,
  ctx: ServerContext,
): AsyncIterableIterator<unknown> {
  let isDone = false;
  let isBroken = false;
  const stop = (): typeof done => {
    isDone = true;
    source.end();
    return done;
  };
  return {
    [Symbol.asyncIterator]() {
      return this;
    },
    return: () => Promise.resolve(stop()),
    async next() {
      const frame = isDone || isBroken ? undefined : await source.take();
      if (isDone) return done;
      if (frame === undefined) throw ctx.signal.reason ?? new DOMException("The stream is over.", "AbortError");
      try {
        const decoded = source.decode(frame);
        return decoded ? { done: false, value: validate(decoded, read, ctx.settings) } : stop();
      } catch (error) {
        // The caller is told even if the service catches what is thrown.
        isBroken = true;
        lifetime.fail(error);
        throw ctx.signal.reason;
      }
    },
  };
}

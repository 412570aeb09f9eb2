import { timedOut } from "../../errors/fault.js";
import type { ServerContext } from "../server-context.js";
import { logLate, type Producer } from "./producer.js";

/** How a transport tells its caller that a stream is over. */
export interface StreamCloser {
  finish(): void;
  fail(thrown: unknown): void;
  shutDown(): void;
}

/** Ends an open stream once, whichever comes first: its last message, an error, a deadline, its reader or shutdown. */
export class StreamLifetime {
  readonly #ctx: ServerContext;
  readonly #closer: StreamCloser;
  readonly #cleanups: (() => void)[];
  #isOver = false;

  constructor(ctx: ServerContext, closer: StreamCloser) {
    this.#ctx = ctx;
    this.#closer = closer;
    const { signal } = ctx;
    const onAbort = (): void => {
      const isTimeout = (signal.reason as Partial<Error> | undefined)?.name === "TimeoutError";
      this.#end(() => isTimeout && closer.fail(timedOut()));
    };
    signal.addEventListener("abort", onAbort);
    if (signal.aborted) queueMicrotask(onAbort);
    this.#cleanups = [
      () => signal.removeEventListener("abort", onAbort),
      () => ctx.clearDeadline(),
      ctx.lifecycle.onClose(() => this.#cut("The server is shutting down.", () => closer.shutDown())),
    ];
  }

  isOver(): boolean {
    return this.#isOver;
  }

  /** Runs the clean-up at the end, or at once after it. */
  onOver(cleanup: () => void): void {
    if (this.#isOver) cleanup();
    else this.#cleanups.push(cleanup);
  }

  /** Hands each message to `send`, which resolves when the reader takes more. */
  async relay(producer: Producer, send: (wire: unknown) => unknown, first = producer.next()): Promise<void> {
    this.onOver(() => producer.end());
    for (let wire = await first; wire !== undefined && !this.isOver(); wire = await producer.next()) {
      await send(wire);
      if (this.isOver()) return;
    }
  }

  /** Ends the stream as the work ends. */
  follow(work: Promise<void>): void {
    work.then(
      () => this.#end(() => this.#closer.finish()),
      (error: unknown) => (this.#isOver ? logLate(this.#ctx, error) : this.fail(error)),
    );
  }

  fail(thrown: unknown): void {
    this.#cut("The stream failed.", () => this.#closer.fail(thrown));
  }

  leave(): void {
    this.#cut("The caller left.");
  }

  #cut(reason: string, close?: () => void): void {
    if (this.#end(close)) this.#ctx.abort(new DOMException(reason, "AbortError"));
  }

  #end(close?: () => void): boolean {
    if (this.#isOver) return false;
    this.#isOver = true;
    close?.();
    for (const cleanup of this.#cleanups) cleanup();
    return true;
  }
}

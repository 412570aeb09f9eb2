import { timedOut } from "../refusals.js";
import type { RequestContext } from "../request-context.js";
import { logLate, type Producer } from "./producer.js";

/** How a transport tells its caller that a stream is over. */
export interface Farewells {
  finish(): void;
  fail(thrown: unknown): void;
  shutDown(): void;
}

/** Ends an open stream once, whichever comes first: its last message, an error, a deadline, its reader or shutdown. */
export class Ending {
  readonly #ctx: RequestContext;
  readonly #farewells: Farewells;
  readonly #cleanups: (() => void)[];
  #isOver = false;

  constructor(ctx: RequestContext, farewells: Farewells) {
    this.#ctx = ctx;
    this.#farewells = farewells;
    const { signal } = ctx;
    const onAbort = (): void => {
      const isTimeout = (signal.reason as Partial<Error> | undefined)?.name === "TimeoutError";
      this.#end(() => isTimeout && farewells.fail(timedOut()));
    };
    signal.addEventListener("abort", onAbort);
    if (signal.aborted) queueMicrotask(onAbort);
    this.#cleanups = [
      () => signal.removeEventListener("abort", onAbort),
      () => ctx.clearDeadline(),
      ctx.request.source.lifecycle.onClose(() => this.#cut("The server is shutting down.", () => farewells.shutDown())),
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
      () => this.#end(() => this.#farewells.finish()),
      (error: unknown) => (this.#isOver ? logLate(this.#ctx, error) : this.fail(error)),
    );
  }

  fail(thrown: unknown): void {
    this.#cut("The stream failed.", () => this.#farewells.fail(thrown));
  }

  leave(): void {
    this.#cut("The caller left.");
  }

  #cut(reason: string, farewell?: () => void): void {
    if (this.#end(farewell)) this.#ctx.abort(new DOMException(reason, "AbortError"));
  }

  #end(farewell?: () => void): boolean {
    if (this.#isOver) return false;
    this.#isOver = true;
    farewell?.();
    for (const cleanup of this.#cleanups) cleanup();
    return true;
  }
}

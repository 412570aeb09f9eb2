import { endIterator, iteratorOf, within, type AnyIterator } from "../../async.js";
import { encodeValue, openView } from "../encode.js";
import type { Procedure } from "../procedure.js";
import { isAbort, logSafely } from "../report.js";
import type { ServerContext } from "../server-context.js";

/** How long a shutdown waits for a generator's `finally`. One that ignores its signal may never get there. */
const cleanupMs = 1000;

/** Logs a failure that came when the caller could no longer be told. */
export function logLate(ctx: ServerContext, error: unknown): void {
  if (!isAbort(error) && error !== ctx.signal.reason) logSafely(ctx, "error", "stream failed after its end", { error });
}

/** The messages that a method streams, in their wire form. */
export class Producer {
  /** The view of every message, where the method has views. */
  readonly view: string | undefined;
  readonly #iterator: AnyIterator;
  readonly #procedure: Procedure;
  readonly #ctx: ServerContext;
  #isOver = false;

  constructor(result: unknown, procedure: Procedure, ctx: ServerContext) {
    const { view, value } = openView(procedure, result);
    const iterator = iteratorOf(value);
    if (!iterator) {
      const { service, method: name } = procedure.descriptor;
      const advice = view === undefined ? `. Write it as async *${name}.` : " as the value of its view.";
      throw new TypeError(`${service}.${name} streams, so it must return an async iterable${advice}`);
    }
    this.view = view;
    this.#iterator = iterator;
    this.#procedure = procedure;
    this.#ctx = ctx;
  }

  /** The next message, or undefined after the last. */
  async next(): Promise<unknown> {
    const step = await this.#iterator.next();
    this.#isOver ||= step.done === true;
    return this.#isOver ? undefined : (encodeValue(this.#procedure, step.value, this.view) ?? null);
  }

  /** Runs the generator's `finally`. It does not wait, since the generator may itself be waiting. */
  end(): void {
    if (this.#isOver) return;
    this.#isOver = true;
    const ended = endIterator(this.#iterator).catch((error: unknown) => logLate(this.#ctx, error));
    const { lifecycle } = this.#ctx;
    lifecycle.running++;
    const done = (): number => lifecycle.running--;
    within(ended, cleanupMs, () => new Error("The generator is still waiting.")).then(done, done);
  }
}

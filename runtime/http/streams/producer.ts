import { endIterator, iteratorOf, type AnyIterator } from "../../iterators.js";
import { within } from "../body.js";
import { isAbort, logSafely } from "../encode/report-error.js";
import { openView, wireResult } from "../encode/wire-result.js";
import type { RequestContext } from "../request-context.js";
import type { ServedMethod } from "../served.js";

/** How long a shutdown waits for a generator's `finally`. One that ignores its signal may never get there. */
const cleanupMs = 1000;

/** Logs a failure that came when the caller could no longer be told. */
export function logLate(ctx: RequestContext, error: unknown): void {
  if (!isAbort(error) && error !== ctx.signal.reason) logSafely(ctx, "error", "stream failed after its end", { error });
}

/** The messages that a method streams, in their wire form. */
export class Producer {
  /** The view of every message, where the method has views. */
  readonly view: string | undefined;
  readonly #iterator: AnyIterator;
  readonly #method: ServedMethod;
  readonly #ctx: RequestContext;
  #isOver = false;

  constructor(result: unknown, method: ServedMethod, ctx: RequestContext) {
    const { view, value } = method.binding.views ? openView(method, result) : { view: undefined, value: result };
    const iterator = iteratorOf(value);
    if (!iterator) {
      const { service, method: name } = method.binding;
      const advice = view === undefined ? `. Write it as async *${name}.` : " as the value of its view.";
      throw new TypeError(`${service}.${name} streams, so it must return an async iterable${advice}`);
    }
    this.view = view;
    this.#iterator = iterator;
    this.#method = method;
    this.#ctx = ctx;
  }

  /** The next message, or undefined after the last. */
  async next(): Promise<unknown> {
    const step = await this.#iterator.next();
    this.#isOver ||= step.done === true;
    return this.#isOver
      ? undefined
      : (wireResult(this.#method, this.#ctx.request.settings, step.value, this.view) ?? null);
  }

  /** Runs the generator's `finally`. It does not wait, since the generator may itself be waiting. */
  end(): void {
    if (this.#isOver) return;
    this.#isOver = true;
    const ended = endIterator(this.#iterator).catch((error: unknown) => logLate(this.#ctx, error));
    const { lifecycle } = this.#ctx.request.source;
    lifecycle.running++;
    const done = (): number => lifecycle.running--;
    within(ended, cleanupMs, () => new Error("The generator is still waiting.")).then(done, done);
  }
}

import type { Context, ContextKey } from "./context.js";
import { completeLog, type LogAdapter } from "./log/adapter.js";
import { longestDelay } from "./async.js";

/** What the contexts of servers and clients share. The id, the logger and the signal are made when first read. */
export abstract class CallContext implements Context {
  service = "";
  method = "";
  auth: unknown = undefined;
  #isOverdue = false;
  #values: Map<object, unknown> | undefined;
  #requestId: string | undefined;
  #log: Required<LogAdapter> | undefined;
  #controller: AbortController | undefined;
  #timer: ReturnType<typeof setTimeout> | undefined;
  #deadline = Infinity;

  protected abstract newRequestId(): string;
  protected abstract baseLog(): LogAdapter;
  /** The value of a key that this call has not set. */
  protected abstract inherited(key: object): unknown;
  /** Calls `abort` when whoever waits for this call stops waiting. */
  protected abstract watchCaller(): void;
  protected abstract expire(): void;

  /** The deadline has passed. Reading it makes no signal. */
  get isOverdue(): boolean {
    return this.#isOverdue;
  }

  get requestId(): string {
    return (this.#requestId ??= this.newRequestId());
  }

  set requestId(id: string) {
    this.#requestId = id;
  }

  get log(): Required<LogAdapter> {
    const { service, method } = this;
    return (this.#log ??= this.guardedLog(
      completeLog(
        this.baseLog().child(service ? { service, method, requestId: this.requestId } : { requestId: this.requestId }),
      ),
    ));
  }

  set log(log: LogAdapter) {
    this.#log = this.guardedLog(completeLog(log));
  }

  /** Wraps whatever becomes `log`, so that a transport can keep credentials out of it. */
  protected guardedLog(log: Required<LogAdapter>): Required<LogAdapter> {
    return log;
  }

  /** The logger, if anything has asked for it or replaced it. */
  get madeLog(): LogAdapter | undefined {
    return this.#log;
  }

  get signal(): AbortSignal {
    if (!this.#controller) {
      this.#controller = new AbortController();
      this.watchCaller();
    }
    return this.#controller.signal;
  }

  get<T>(key: ContextKey<T>): T | undefined {
    return (this.#values?.has(key) ? this.#values.get(key) : this.inherited(key)) as T | undefined;
  }

  require<T>(key: ContextKey<T>): T {
    const value = this.get(key);
    if (value !== undefined) return value;
    throw new Error(`The context has no "${key.name}". Set it earlier, with ctx.set or server.set.`);
  }

  set<T>(key: ContextKey<T>, value: T): void {
    (this.#values ??= new Map()).set(key, value);
  }

  abortAfter(ms: number): void {
    if (Number.isNaN(ms) || typeof ms !== "number") throw new TypeError("abortAfter takes a number of milliseconds.");
    const deadline = performance.now() + ms;
    if (deadline >= this.#deadline || ms > longestDelay) return;
    clearTimeout(this.#timer);
    this.#deadline = deadline;
    this.#timer = setTimeout(
      () => {
        this.#isOverdue = true;
        this.expire();
      },
      Math.max(ms, 0),
    );
  }

  abort(reason: unknown): void {
    (this.#controller ??= new AbortController()).abort(reason);
  }

  clearDeadline(): void {
    if (this.#timer === undefined) return;
    clearTimeout(this.#timer);
    this.#timer = undefined;
    this.#deadline = Infinity;
  }
}

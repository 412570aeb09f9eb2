import { CallContext } from "../call-context.js";
import type { SecuredContext } from "../context.js";
import type { LogAdapter } from "../log/adapter.js";
import { noopLogger } from "../log/logger.js";
import { randomId } from "../random-id.js";

interface TestContextOptions<Auth> {
  /** The principal of each scheme that let the caller in. */
  readonly auth?: Auth;
  /** What `ctx.header(name)` finds, in any letter case. */
  readonly headers?: Readonly<Record<string, string>> | undefined;
  /** Default: one that writes nothing. */
  readonly log?: LogAdapter | undefined;
  /** Stands for the caller's leaving. */
  readonly signal?: AbortSignal | undefined;
  readonly requestId?: string | undefined;
  readonly idempotencyKey?: string | undefined;
}

class TestContext extends CallContext {
  readonly transport = "test";
  readonly idempotencyKey: string | undefined;
  readonly #options: TestContextOptions<unknown>;

  constructor(options: TestContextOptions<unknown>) {
    super();
    this.#options = options;
    this.auth = options.auth;
    this.idempotencyKey = options.idempotencyKey;
  }

  header(name: string): string | undefined {
    return Object.entries(this.#options.headers ?? {}).find(([key]) => key.toLowerCase() === name.toLowerCase())?.[1];
  }

  /** No server ends this call, so its timer must not keep the test's process alive. */
  override abortAfter(ms: number): void {
    if (Number.isNaN(ms) || typeof ms !== "number" || ms > 2 ** 31 - 1) super.abortAfter(ms);
    else {
      const timer = setTimeout(() => this.expire(), Math.max(ms, 0));
      (timer as { unref?(): void }).unref?.();
    }
  }

  protected newRequestId(): string {
    return this.#options.requestId ?? randomId(12);
  }

  protected baseLog(): LogAdapter {
    return this.#options.log ?? noopLogger();
  }

  protected inherited(): undefined {
    return undefined;
  }

  protected watchCaller(): void {
    const { signal } = this.#options;
    if (signal?.aborted) this.abort(signal.reason);
    else signal?.addEventListener("abort", () => this.abort(signal.reason), { once: true });
  }

  protected expire(): void {
    if (!this.signal.aborted) this.abort(new DOMException("The call ran out of time.", "TimeoutError"));
  }
}

/**
 * A context for calling a service's method directly. Nothing authenticates, validates or intercepts such a call.
 *
 * @example accounts.withdraw({ amount: 5 }, testContext({ auth: { token: { userId: "rich" } } }))
 */
export function testContext<Auth = undefined>(options: TestContextOptions<Auth> = {}): SecuredContext<NoInfer<Auth>> {
  return new TestContext(options) as SecuredContext<Auth>;
}

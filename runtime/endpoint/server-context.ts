import { CallContext } from "../call-context.js";
import type { ContextKey } from "../context.js";
import type { LogAdapter } from "../log/adapter.js";
import { RedactingLogger } from "../log/redact.js";
import { randomId } from "../random-id.js";
import type { MethodDescriptor, RequirementBinding, SchemeBinding } from "./descriptor.js";
import type { Lifecycle } from "./lifecycle.js";
import type { Encoded } from "./encode.js";
import type { CallSettings } from "./procedure.js";
import type { ResultContext } from "./result-json.js";
import type { Credential, SentCredential } from "./security/credentials.js";
import { CallMasks, mayHaveCredentials, type SecretHolder } from "./security/secrets.js";

/** The context of a call on a server. A transport extends it to say who is calling. */
export abstract class ServerContext extends CallContext implements ResultContext, SecretHolder {
  /** The reply that was given when time ran out. */
  expired: unknown;
  /** The reply does not end the deadline, because a stream is running already. */
  keepsDeadline = false;
  /** For each layer of middleware that has not replied yet, by depth: replies for it with a time-out. */
  waiting: ((() => void) | undefined)[] | undefined;
  /** A cookie or basic credential, which browsers send by themselves, let the caller in. */
  hasBrowserCredential = false;
  // Only a call with an idempotency key has these, so that the others pay nothing for them.
  declare idempotencyKey?: string;
  declare isReplay?: boolean;
  /** The caller's leaving does not fire the signal, since its next try wants the outcome. */
  declare outlivesCaller?: boolean;
  /** The result as the idempotency store has it, where that is what must be sent. */
  declare stored?: Encoded | undefined;
  // These are private so that a dump of the context shows no credential.
  readonly #outer: ServerContext | undefined;
  #credentials: readonly (Credential | undefined)[] | undefined;
  #masks: CallMasks | undefined;

  /** `outer` is the context of the request that holds this call, or of the server that mounts this one. */
  constructor(outer?: ServerContext) {
    super();
    this.#outer = outer;
  }

  abstract get transport(): string;
  abstract get settings(): CallSettings;
  abstract get lifecycle(): Lifecycle;
  /** Undefined where no method has been chosen. */
  abstract get descriptor(): MethodDescriptor | undefined;
  abstract get security(): readonly RequirementBinding[] | undefined;
  abstract get remoteAddress(): string | undefined;
  /** The caller left before the reply was whole. */
  abstract get isGone(): boolean;
  abstract header(name: string): string | undefined;
  /** What was sent in the scheme's place. */
  abstract sentCredential(scheme: SchemeBinding): SentCredential;
  /** Whether a browser made this call for a page of an origin that is not trusted. */
  abstract isCsrf(): boolean;
  abstract checkResult(result: unknown): Encoded | undefined;
  /** Calls the listener when the caller leaves, or at once if it has. */
  protected abstract onGone(listener: () => void): void;

  /** What messages call the place of every credential, on a transport that has only one. */
  get credentialPlace(): string | undefined {
    return undefined;
  }

  get outer(): ServerContext | undefined {
    return this.#outer;
  }

  override get isOverdue(): boolean {
    return super.isOverdue || this.#outer?.isOverdue === true;
  }

  /** Those that the authenticators are checking, or that let the caller in. */
  get credentials(): readonly (Credential | undefined)[] | undefined {
    return this.#credentials;
  }

  set credentials(credentials: readonly (Credential | undefined)[] | undefined) {
    this.#credentials = credentials;
  }

  get masks(): CallMasks {
    return (this.#masks ??= new CallMasks(this));
  }

  protected override guardedLog(log: Required<LogAdapter>): Required<LogAdapter> {
    if (!mayHaveCredentials(this) || (log instanceof RedactingLogger && log.uses(this.masks))) return log;
    return new RedactingLogger(log, this.masks);
  }

  protected newRequestId(): string {
    if (this.#outer) return this.#outer.requestId;
    const given = this.header("x-request-id");
    return given !== undefined && /^[\w.-]{1,128}$/.test(given) ? given : randomId(12);
  }

  protected baseLog(): LogAdapter {
    return this.settings.log;
  }

  protected inherited(key: object): unknown {
    const { values } = this.settings;
    return values.has(key) ? values.get(key) : this.#outer?.get(key as ContextKey<unknown>);
  }

  protected watchCaller(): void {
    const outer = this.#outer?.signal;
    const leave = (): void => {
      if (!this.outlivesCaller) this.abort(new DOMException("The caller left.", "AbortError"));
    };
    if (!outer) this.onGone(leave);
    else if (outer.aborted) this.abort(outer.reason);
    else this.follow(outer, () => this.abort(outer.reason));
  }

  protected follow(outer: AbortSignal, listener: () => void): void {
    outer.addEventListener("abort", listener);
  }

  /** The deepest layer replies, so that the middleware around it sees the time-out. */
  protected expire(): void {
    this.waiting?.findLast(Boolean)?.();
    this.abort(new DOMException("The call ran out of time.", "TimeoutError"));
  }
}

import { Metadata } from "@grpc/grpc-js";
import type { SchemeBinding } from "../../endpoint/descriptor.js";
import type { Lifecycle } from "../../endpoint/lifecycle.js";
import { bareAddress, forwardedEntry, isCrossOrigin } from "../../endpoint/peer.js";
import type { Procedure } from "../../endpoint/procedure.js";
import { RpcContext } from "../../endpoint/rpc.js";
import type { SentCredential } from "../../endpoint/security/credentials.js";
import type { ServiceError } from "../../errors/service-error.js";
import type { Settings } from "../../http/settings.js";
import { isMetadataKey, metadataText, setMetadata } from "../metadata.js";
import type { Interruption, ServerCall } from "./call.js";
import { nonAsciiHeader } from "./raw-call.js";

/** The context of one gRPC call. */
export class GrpcContext extends RpcContext {
  readonly #call: ServerCall;
  readonly #lifecycle: Lifecycle;
  #onGone: (() => void) | undefined;
  #onRefusal: ((error: ServiceError) => void) | undefined;

  constructor(procedure: Procedure, rpcMethod: string, call: ServerCall, lifecycle: Lifecycle) {
    super(procedure);
    this.rpcMethod = rpcMethod;
    this.#call = call;
    this.#lifecycle = lifecycle;
    call.onInterruption((interruption) => this.#interrupted(interruption));
  }

  get call(): ServerCall {
    return this.#call;
  }

  get transport(): string {
    return "grpc";
  }

  override get settings(): Settings {
    return super.settings as Settings;
  }

  get lifecycle(): Lifecycle {
    return this.#lifecycle;
  }

  get remoteAddress(): string | undefined {
    const forwarded = forwardedEntry(this, "x-forwarded-for", this.settings.proxies);
    // grpc-js writes the port after an IPv6 address with no brackets.
    const address = forwarded ?? /^(.+):\d+$/.exec(this.#call.raw.getPeer())?.[1];
    return address && bareAddress(address);
  }

  get isGone(): boolean {
    const { interruption } = this.#call;
    // A caller whose own deadline has passed will ask again with its idempotency key, as one that left will.
    return interruption === "left" || (interruption === "deadline" && this.outlivesCaller === true);
  }

  override get isOverdue(): boolean {
    return super.isOverdue || (this.#call.interruption === "deadline" && !this.isGone);
  }

  override get credentialPlace(): string {
    return "metadata";
  }

  header(name: string): string | undefined {
    return metadataText(this.#call.metadata, name) ?? nonAsciiHeader(this.#call.raw, name);
  }

  override setReplyHeader(key: string, value: string): void {
    if (isMetadataKey(key)) setMetadata((this.#call.replyMetadata ??= new Metadata()), key, value);
  }

  sentCredential({ key }: SchemeBinding): SentCredential {
    return this.header(key);
  }

  /** A page cannot speak gRPC, but a gRPC-Web proxy passes its headers on. */
  isCsrf(): boolean {
    return isCrossOrigin(this, this.#call.raw.getHost(), this.settings.trustedOrigins);
  }

  /** Calls the listener when the caller sends what ends the call, or at once if it has. */
  onRefusal(listener: (error: ServiceError) => void): void {
    const { interruption } = this.#call;
    if (typeof interruption === "object") listener(interruption);
    else this.#onRefusal = listener;
  }

  protected onGone(listener: () => void): void {
    if (this.isGone) listener();
    else this.#onGone = listener;
  }

  #interrupted(interruption: Interruption): void {
    if (typeof interruption === "object") this.#onRefusal?.(interruption);
    else if (this.isGone) this.#onGone?.();
    else this.expire();
  }
}

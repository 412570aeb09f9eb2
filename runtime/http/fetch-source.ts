import type { Context } from "../context.js";
import { Lifecycle } from "../endpoint/lifecycle.js";
import { BodyDeadline } from "./body-deadline.js";
import { readFailure, uncancelled } from "./body.js";
import { tooLarge, tooSlow } from "./errors.js";
import type { BodyLimit, RequestSource } from "./source.js";

export interface FetchOptions {
  /** Runs before any middleware, to put a host's values into the context. */
  readonly seed?: (ctx: Context) => void;
  readonly remoteAddress?: string | undefined;
}

/** What Deno and Bun pass after the request. */
interface HostInfo {
  readonly remoteAddr?: { readonly hostname?: string };
  readonly requestIP?: (request: Request) => { readonly address: string } | null;
  readonly timeout?: (request: Request, seconds: number) => void;
}

const neverCloses = new Lifecycle();

/** A URL that parsing would leave as it is: it has no dot segment, and nothing to escape. */
const plainUrl = /^https?:\/\/[\w.:-]+(?:\/(?!\.)[\w.~-]*)+(?:\?[\w.~%&=+,:-]*)?$/;

/** A `Request`. Hosts make its URL, signal and body only when they are read, so each is read as late as it can be. */
export class FetchSource implements RequestSource {
  readonly lifecycle = neverCloses;
  readonly parsedBody = undefined;
  /** The path and the query. */
  readonly target: string;
  readonly #request: Request;
  readonly #options: FetchOptions & HostInfo;
  readonly #listeners: (() => void)[] = [];
  #url: URL | undefined;
  #hasLeft = false;
  #isAnswered = false;
  /** The response goes to a peer through a host, and not to a caller in this process. */
  readonly #isHosted: boolean;
  #stall: ReturnType<typeof setTimeout> | undefined;

  constructor(request: Request, options: FetchOptions & HostInfo, isHosted: boolean) {
    this.#isHosted = isHosted;
    this.#request = request;
    this.#options = options;
    const { url } = request;
    this.target = plainUrl.test(url) ? url.slice(url.indexOf("/", 8)) : this.#parsed.pathname + this.#parsed.search;
  }

  get #parsed(): URL {
    const { url } = this.#request;
    // Bun gives the path alone where there is no `Host`, as in a load balancer's check over HTTP/1.0.
    return (this.#url ??= new URL(url.startsWith("/") ? `http://localhost${url}` : url));
  }

  /** The host's own parser has framed the body, so it is no longer than announced. */
  get #isFramed(): boolean {
    const { requestIP, remoteAddr } = this.#options;
    return (requestIP ?? remoteAddr) !== undefined && this.header("transfer-encoding") === undefined;
  }

  get peerAddress(): string | undefined {
    const options = this.#options;
    return options.remoteAddress ?? options.remoteAddr?.hostname ?? options.requestIP?.(this.#request)?.address;
  }

  get isEncrypted(): boolean {
    return this.#parsed.protocol === "https:";
  }

  get hasBody(): boolean {
    const { method } = this.#request;
    return method !== "GET" && this.header("content-length") !== "0" && this.#request.body !== null;
  }

  get isGone(): boolean {
    return this.#hasLeft || (!this.#isAnswered && this.#request.signal.aborted);
  }

  header(name: string): string | undefined {
    return this.#request.headers.get(name) ?? (name === "host" ? this.#parsed.host : undefined);
  }

  stream(): ReadableStream<Uint8Array> {
    const body = (this.#request.body ?? new Blob([]).stream()) as ReadableStream<Uint8Array>;
    // On Node 24, cancelling a body that was made from a FormData rejects a promise that nobody can catch.
    return /^multipart\//i.test(this.header("content-type") ?? "") ? uncancelled(body) : body;
  }

  collect(limit: BodyLimit, timeMs: number): Promise<Uint8Array> | undefined {
    if (!(Number(this.header("content-length")) <= limit.bytes) || !this.#isFramed) return undefined;
    return new Promise((resolve, reject) => {
      const deadline = new BodyDeadline(timeMs, () => reject(tooSlow(timeMs, "limits.bodyMs")));
      const take = (bytes: ArrayBuffer): void => {
        deadline.clear();
        if (bytes.byteLength > limit.bytes) reject(tooLarge(limit));
        else resolve(new Uint8Array(bytes));
      };
      const fail = (error: Error): void => {
        deadline.clear();
        reject(readFailure(error));
      };
      this.#request.arrayBuffer().then(take, fail);
    });
  }

  onGone(listener: () => void): void {
    if (this.isGone) {
      listener();
      return;
    }
    if (this.#listeners.push(listener) === 1) this.#request.signal.addEventListener("abort", () => this.leave());
  }

  /** Bun cuts a connection that is idle for 10 s, even if it is the service that is busy. 0 sets no limit. */
  limitIdleTime(ms: number): void {
    const options = this.#options;
    if (!options.requestIP || typeof options.timeout !== "function") return;
    // Bun takes no more than 255 s.
    options.timeout(this.#request, Math.min(Math.ceil(ms / 1000), 255));
  }

  /** Drops a peer that asks for no more of a stream within `stallMs`, which a host may never do. */
  awaitReader(stallMs: number): void {
    if (!this.#isHosted || this.isGone) return;
    this.#stall = setTimeout(() => this.leave(), stallMs);
    (this.#stall as { unref?(): void }).unref?.();
  }

  stopAwaitingReader(): void {
    clearTimeout(this.#stall);
  }

  /** The host has the whole response. Deno then aborts the request's signal, although the caller has not left. */
  finish(): void {
    this.#hasLeft = this.isGone;
    this.#isAnswered = true;
  }

  leave(): void {
    this.stopAwaitingReader();
    if (this.#isAnswered) return;
    this.#hasLeft = true;
    for (const listener of this.#listeners.splice(0)) listener();
  }
}

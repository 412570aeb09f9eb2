import { callInfo } from "../call-info.js";
import type { Context } from "../context.js";
import { socketless } from "../wire/stream-marks.js";
import { discard, uncancelled } from "./body.js";
import type { ServerCore } from "./core.js";
import { errorResponse } from "./encode/error-response.js";
import { logSafely } from "../endpoint/report.js";
import type { RequestContext } from "./request-context.js";
import { Lifecycle } from "../endpoint/lifecycle.js";
import type { RequestSource } from "./source.js";
import type { HttpResponse } from "./types.js";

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

export type Fetch = (
  input: Request | URL | string,
  options?: (RequestInit & FetchOptions) | object,
) => Promise<Response>;

const neverCloses = new Lifecycle();

class FetchSource implements RequestSource {
  readonly lifecycle = neverCloses;
  readonly parsedBody = undefined;
  readonly url: URL;
  readonly #request: Request;
  readonly #options: FetchOptions & HostInfo;
  readonly #listeners: (() => void)[] = [];
  #hasLeft = false;
  #isAnswered = false;
  /** The response goes to a peer through a host, and not to a caller in this process. */
  readonly #isHosted: boolean;
  #stall: ReturnType<typeof setTimeout> | undefined;

  constructor(request: Request, options: FetchOptions & HostInfo, isHosted: boolean) {
    this.#isHosted = isHosted;
    this.url = new URL(request.url);
    this.#request = request;
    this.#options = options;
  }

  get peerAddress(): string | undefined {
    const options = this.#options;
    return options.remoteAddress ?? options.remoteAddr?.hostname ?? options.requestIP?.(this.#request)?.address;
  }

  get isEncrypted(): boolean {
    return this.url.protocol === "https:";
  }

  get hasBody(): boolean {
    return this.#request.body !== null && this.header("content-length") !== "0";
  }

  get isGone(): boolean {
    return this.#hasLeft || (!this.#isAnswered && this.#request.signal.aborted);
  }

  header(name: string): string | undefined {
    return this.#request.headers.get(name) ?? (name === "host" ? this.url.host : undefined);
  }

  stream(): ReadableStream<Uint8Array> {
    const body = (this.#request.body ?? new Blob([]).stream()) as ReadableStream<Uint8Array>;
    // On Node 24, cancelling a body that was made from a FormData rejects a promise that nobody can catch.
    return /^multipart\//i.test(this.header("content-type") ?? "") ? uncancelled(body) : body;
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

/** Cancelling the body is how a reader leaves here, and an abort ends the body as it would on a socket. */
function watched(
  body: ReadableStream<Uint8Array>,
  source: FetchSource,
  ctx: RequestContext,
): ReadableStream<Uint8Array> {
  const reader = body.getReader();
  const { stallMs } = ctx.request.settings.limits;
  return new ReadableStream<Uint8Array>(
    {
      start(controller) {
        source.awaitReader(stallMs);
        source.onGone(() => {
          controller.error(ctx.signal.reason);
          reader.cancel().catch(() => undefined);
        });
      },
      async pull(controller) {
        source.stopAwaitingReader();
        source.limitIdleTime(0);
        const step = await reader.read().catch((error: unknown) => {
          if (!source.isGone) logSafely(ctx, "error", "response failed halfway", { error });
          throw error;
        });
        if (source.isGone) return;
        source.limitIdleTime(stallMs);
        if (step.done) {
          source.finish();
          controller.close();
        } else {
          source.awaitReader(stallMs);
          controller.enqueue(step.value);
        }
      },
      cancel: () => source.leave(),
    },
    { highWaterMark: 0 },
  );
}

function toResponse({ status, headers, body }: HttpResponse, source: FetchSource, ctx: RequestContext): Response {
  const lines = new Headers();
  for (const [name, value] of Object.entries(headers)) for (const line of [value].flat()) lines.append(name, line);
  const isHead = ctx.request.method === "HEAD";
  if (isHead && body !== undefined && !(body instanceof ReadableStream)) {
    lines.set("content-length", String(new Blob([body]).size));
  }
  const isEmpty = isHead || body === undefined || status === 204 || status === 205 || status === 304;
  source.limitIdleTime(ctx.request.settings.limits.stallMs);
  if (isEmpty) discard(body);
  else if (body instanceof ReadableStream) return new Response(watched(body, source, ctx), { status, headers: lines });
  source.finish();
  return new Response(isEmpty ? null : body, { status, headers: lines });
}

async function answer(core: ServerCore, request: Request, options: FetchOptions, isHosted: boolean): Promise<Response> {
  const source = new FetchSource(request, options, isHosted);
  const ctx = core.open(source, request.method.toUpperCase(), source.url.pathname + source.url.search);
  let response: HttpResponse | undefined;
  try {
    // A Worker's `env` arrives in the same place, and may hold anything.
    if (typeof options.seed === "function") options.seed(ctx);
    source.limitIdleTime(0);
    response = await core.respond(ctx);
    return toResponse(response, source, ctx);
  } catch (error) {
    discard(response?.body);
    return toResponse(errorResponse(error, ctx), source, ctx);
  }
}

function abortable(answering: Promise<Response>, { signal }: Request): Promise<Response> {
  return new Promise((resolve, reject) => {
    const abort = (): void => reject(signal.reason as Error);
    // The service may have aborted it already, before its first `await`.
    if (signal.aborted) abort();
    else signal.addEventListener("abort", abort);
    void answering.then(resolve, reject).finally(() => signal.removeEventListener("abort", abort));
  });
}

/** For a host it always gives a response. For a caller it rejects on an abort, as the global `fetch` does. */
export function fetchAdapter(core: ServerCore): Fetch {
  const fetch: Fetch = async (input, options: RequestInit & FetchOptions = {}) => {
    const isUrl = typeof input === "string" || input instanceof URL;
    if (!isUrl && !callInfo(input)) return answer(core, input, options, true);
    const request = isUrl ? new Request(new URL(input, "http://localhost"), { duplex: "half", ...options }) : input;
    request.signal.throwIfAborted();
    return abortable(answer(core, request, options, false), request);
  };
  return Object.assign(fetch, { [socketless]: true });
}

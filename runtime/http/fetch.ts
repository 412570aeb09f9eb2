import { callInfo } from "../call-info.js";
import { socketless } from "../wire/stream-marks.js";
import { discard } from "./body.js";
import type { ServerCore } from "./core.js";
import { errorResponse } from "./encode/error-response.js";
import { logSafely } from "../endpoint/report.js";
import type { RequestContext } from "./request-context.js";
import { FetchSource, type FetchOptions } from "./fetch-source.js";
import type { HttpResponse } from "./types.js";

export type Fetch = (
  input: Request | URL | string,
  options?: (RequestInit & FetchOptions) | object,
) => Promise<Response>;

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

/** A host reads a plain object faster than `Headers`, and only a repeated header needs more. */
function headerLines(headers: HttpResponse["headers"]): Record<string, string> | [string, string][] {
  for (const name in headers) {
    if (typeof headers[name] === "string") continue;
    return Object.entries(headers).flatMap(([key, value]) =>
      [value].flat().map((line): [string, string] => [key, line]),
    );
  }
  return headers as Record<string, string>;
}

function toResponse({ status, headers, body }: HttpResponse, source: FetchSource, ctx: RequestContext): Response {
  const isHead = ctx.request.method === "HEAD";
  const isSized = isHead && body !== undefined && !(body instanceof ReadableStream);
  const lines = headerLines(isSized ? { ...headers, "content-length": String(new Blob([body]).size) } : headers);
  const isEmpty = isHead || body === undefined || status === 204 || status === 205 || status === 304;
  source.limitIdleTime(ctx.request.settings.limits.stallMs);
  if (isEmpty) discard(body);
  else if (body instanceof ReadableStream) return new Response(watched(body, source, ctx), { status, headers: lines });
  source.finish();
  return new Response(isEmpty ? null : body, { status, headers: lines });
}

async function answer(core: ServerCore, request: Request, options: FetchOptions, isHosted: boolean): Promise<Response> {
  const source = new FetchSource(request, options, isHosted);
  const ctx = core.open(source, request.method.toUpperCase(), source.target);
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

const isUrl = (input: unknown): input is URL | string => typeof input === "string" || input instanceof URL;

/** For a host it always gives a response. For a caller it rejects on an abort, as the global `fetch` does. */
export function fetchAdapter(core: ServerCore): Fetch {
  const call = async (input: Request | URL | string, options: RequestInit & FetchOptions): Promise<Response> => {
    const request = isUrl(input)
      ? new Request(new URL(input, "http://localhost"), { duplex: "half", ...options })
      : input;
    request.signal.throwIfAborted();
    return abortable(answer(core, request, options, false), request);
  };
  const fetch: Fetch = (input, options = {}) =>
    isUrl(input) || callInfo(input) ? call(input, options) : answer(core, input, options, true);
  return Object.assign(fetch, { [socketless]: true });
}

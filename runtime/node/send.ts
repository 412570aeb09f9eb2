import type { ServerResponse } from "node:http";
import { discard } from "../http/body.js";
import type { ServerCore } from "../http/core.js";
import { errorResponse } from "../http/encode/error-response.js";
import { logSafely } from "../endpoint/report.js";
import type { RequestContext } from "../http/request-context.js";
import type { HttpResponse } from "../http/types.js";
import { isThenable } from "../async.js";
import { isPipelined, startInTurn } from "./pipelining.js";
import { dropIfStalled } from "./slow-readers.js";
import type { NodeSource } from "./source.js";
import { leaveUnread } from "./unread-body.js";

/** What differs between a response that is ours alone and one that a host's middleware shares. */
export interface Writer {
  /** Writes the head, with the length of the body where that is known. */
  head(res: ServerResponse, response: HttpResponse, length: string | undefined): void;
  /** With `latin1`, the text and the head are ASCII, which Node copies faster under that name. */
  endWithText(res: ServerResponse, text: string, encoding: "utf8" | "latin1"): void;
}

/** Without an error, an HTTP/2 stream would be closed as one that is whole. */
function cut({ req, res }: NodeSource): void {
  res.destroy(req.httpVersionMajor === 2 ? new Error("The response was cut.") : undefined);
}

const noBytes = new Uint8Array();

const beyondAscii = /[^\0-~]/;
/** Node writes the head in the encoding of a first chunk that is text, which would encode such a header twice. */
const utf8Bytes = /[\xc2-\xf4][\x80-\xbf]/;

function hasHeader({ headers }: HttpResponse, pattern: RegExp): boolean {
  for (const name in headers) if (pattern.test(String(headers[name]))) return true;
  return false;
}

/** Resolves when the socket takes more, or closes. One that takes nothing for too long is closed. */
function drained(source: NodeSource, stallMs: number): Promise<void> {
  const { res } = source;
  return new Promise((resolve) => {
    const timer = setTimeout(cut, stallMs, source);
    const settle = (): void => {
      clearTimeout(timer);
      res.off("drain", settle).off("close", settle);
      // A fast reader drains within the same turn, and an endless body would then keep other callers waiting.
      setImmediate(resolve);
    };
    res.on("drain", settle).on("close", settle);
  });
}

/** Pulls only as fast as the reader takes. A failure cuts the connection, so that it never looks like an end. */
async function pump(
  body: ReadableStream<Uint8Array>,
  source: NodeSource,
  ctx: RequestContext,
  isUtf8: boolean,
): Promise<void> {
  const { res } = source;
  const { stallMs } = ctx.request.settings.limits;
  let reader: ReadableStreamDefaultReader<Uint8Array> | undefined;
  const cancel = (): void => void reader?.cancel().catch(() => undefined);
  try {
    reader = body.getReader();
    source.onGone(cancel);
    res.strictContentLength = true;
    if (isUtf8) res.write(noBytes);
    else res.flushHeaders();
    for (let step = await reader.read(); !step.done && !source.isGone; step = await reader.read()) {
      if (!res.write(step.value)) await drained(source, stallMs);
    }
    if (source.isGone) return;
    // The head promised to keep the connection, and a host's `close` would wait for it to time out.
    if (source.lifecycle.draining) res.once("finish", () => source.req.socket.end());
    res.end();
    if (!res.writableFinished) dropIfStalled(source, stallMs);
  } catch (error) {
    if (!source.isGone) logSafely(ctx, "error", "response failed halfway", { error });
    cancel();
    // What was written goes out first, so that the caller sees the status.
    res.socket?.uncork();
    cut(source);
  }
}

function write(response: HttpResponse, source: NodeSource, ctx: RequestContext, writer: Writer): void {
  const { req, res } = source;
  const { status, body } = response;
  if (source.lifecycle.draining) res.shouldKeepAlive = false;
  if (!req.complete && source.hasBody) leaveUnread(source, response, ctx.request.settings.limits.bodyMs);
  else source.skipEnd();

  const isBodiless = status === 204 || status === 304;
  if (typeof body === "string" || body === undefined || body instanceof Uint8Array) {
    const isKnown = !isBodiless && (body !== undefined || req.method !== "HEAD");
    const length = Buffer.byteLength(body ?? "");
    writer.head(res, response, isKnown ? String(length) : undefined);
    if (typeof body !== "string" || isBodiless) res.end(isBodiless ? undefined : body);
    else if (length === body.length && !hasHeader(response, beyondAscii)) writer.endWithText(res, body, "latin1");
    else if (hasHeader(response, utf8Bytes)) res.end(Buffer.from(body));
    else writer.endWithText(res, body, "utf8");
  } else {
    if (!(body instanceof ReadableStream))
      throw new TypeError("A response's body is a string, bytes or a ReadableStream.");
    writer.head(res, response, undefined);
    if (!isBodiless && req.method !== "HEAD") return void pump(body, source, ctx, hasHeader(response, utf8Bytes));
    discard(body);
    res.end();
  }
  if (!res.writableFinished) dropIfStalled(source, ctx.request.settings.limits.stallMs);
}

/** Never throws: a response that Node refuses, for a bad header say, becomes a 500. */
export function send(response: HttpResponse, source: NodeSource, ctx: RequestContext, writer: Writer): void {
  const { res } = source;
  if (res.headersSent || source.isGone) {
    discard(response.body);
    return;
  }
  try {
    write(response, source, ctx, writer);
  } catch (error) {
    discard(response.body);
    const fault = errorResponse(error, ctx);
    try {
      if (source.req.httpVersionMajor < 2) res.statusMessage = "";
      write(fault, source, ctx, writer);
    } catch {
      cut(source);
    }
  }
}

function answer(core: ServerCore, source: NodeSource, ctx: RequestContext, writer: Writer): void {
  const response = core.respond(ctx);
  if (isThenable(response)) void response.then((settled) => send(settled, source, ctx, writer));
  else send(response, source, ctx, writer);
}

export function respond(core: ServerCore, source: NodeSource, ctx: RequestContext, writer: Writer): void {
  const { req, res } = source;
  if (!isPipelined(req, res)) answer(core, source, ctx, writer);
  else startInTurn(req, res, core.settings.limits.pipelinedRequests, () => answer(core, source, ctx, writer));
  source.claimBody(core.settings.limits.tinyChunks);
}

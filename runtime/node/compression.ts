import { once } from "node:events";
import { promisify } from "node:util";
import zlib from "node:zlib";
import type { Context } from "../context.js";
import { headerText, varyBy, withHeaders, withoutHeaders } from "../http/middleware/responses.js";
import { isRequestContext } from "../http/request-context.js";
import { httpOnly } from "../http/bypass.js";
import { refuseUnknown } from "../options.js";
import type { Handler, HttpRequest, HttpResponse, Middleware } from "../http/types.js";

type Coding = "br" | "gzip";

const compressible = /^text\/(?!event-stream)|[/+](json|xml|javascript|yaml|x-ndjson|wasm)\s*(;|$)/i;

// Brotli's default quality is meant for files that are compressed once.
const brotli = { params: { [zlib.constants.BROTLI_PARAM_QUALITY]: 4 } };

function chooseCoding(acceptEncoding = ""): Coding | undefined {
  const weights = new Map(
    acceptEncoding
      .toLowerCase()
      .split(",")
      .map((entry) => [entry.replace(/;.*/, "").trim(), Number(/;\s*q=([\d.]+)/.exec(entry)?.[1] ?? 1)]),
  );
  const weight = (coding: Coding): number => weights.get(coding) ?? weights.get("*") ?? 0;
  const best = weight("br") >= weight("gzip") ? "br" : "gzip";
  return weight(best) > 0 ? best : undefined;
}

/** Compresses a chunk for each pull and flushes it, so the reader's pace and a live stream's timing both hold. */
function compressedStream(body: ReadableStream<Uint8Array>, coding: Coding): ReadableStream<Uint8Array> {
  const reader = body.getReader();
  const compressor =
    coding === "br"
      ? zlib.createBrotliCompress({ ...brotli, flush: zlib.constants.BROTLI_OPERATION_FLUSH })
      : zlib.createGzip({ flush: zlib.constants.Z_SYNC_FLUSH });
  const output: Buffer[] = [];
  compressor.on("data", (chunk: Buffer) => output.push(chunk)).on("error", () => undefined);
  return new ReadableStream<Uint8Array>(
    {
      async pull(controller) {
        try {
          const step = await reader.read();
          if (step.done) await once(compressor.end(), "end");
          else await new Promise((resolve) => compressor.write(step.value, resolve));
          controller.enqueue(Buffer.concat(output.splice(0)));
          if (step.done) controller.close();
        } catch (error) {
          compressor.destroy();
          throw error;
        }
      },
      cancel(reason) {
        compressor.destroy();
        return reader.cancel(reason);
      },
    },
    { highWaterMark: 0 },
  );
}

function isWorthIt(response: HttpResponse, minBytes: number): boolean {
  const { status, headers, body = "" } = response;
  const size = body instanceof ReadableStream ? Number(headers["content-length"] ?? Infinity) : Buffer.byteLength(body);
  if (size < minBytes || status === 206 || headers["content-encoding"]) return false;
  return (
    compressible.test(headerText(response, "content-type") ?? "") &&
    !headerText(response, "cache-control")?.includes("no-transform")
  );
}

/** A strong tag names exact bytes, so a compressed body needs one of its own: `"v7"` becomes `"v7.goats-gzip"`. */
function codedTag(tag: string, coding: string): string {
  return tag.replace(/^(".*)"$/, `$1.goats-${coding}"`);
}

/** A released client percent-codes the quotes of a list's items. */
const tagSuffix = /\.goats-(?:br|gzip)(?="|%22)/g;

/** Runs what is inside with the caller's conditions as the service wrote their tags. */
async function withOwnTags(next: Handler, request: HttpRequest, ctx: Context): Promise<HttpResponse> {
  // A range of the plain bytes is no part of the compressed body, so its condition must fail.
  const names = request.header("range") === undefined ? ["if-match", "if-none-match"] : ["if-none-match"];
  if (!isRequestContext(ctx) || !names.some((name) => request.header(name)?.includes(".goats-")))
    return next(request, ctx);
  // The source is what a mounted server reads too.
  const { source } = ctx.request;
  const header = source.header.bind(source);
  source.header = (name) => (names.includes(name) ? header(name)?.replace(tagSuffix, "") : header(name));
  try {
    return await next(request, ctx);
  } finally {
    source.header = header;
  }
}

/** A cache finds its copy by a 304's tag, and replaces the headers that it has stored with those of the 304. */
function notModified(response: HttpResponse, ifNoneMatch = ""): HttpResponse {
  const tag = headerText(response, "etag") ?? "";
  const held = ["br", "gzip"].map((coding) => codedTag(tag, coding)).find((coded) => ifNoneMatch.includes(coded));
  return withHeaders(response, { vary: varyBy(response, "Accept-Encoding"), ...(held && { etag: held }) });
}

/** Compresses text of at least `minBytes` (1,024) with Brotli or gzip, as the caller accepts. */
export function compression(options: { readonly minBytes?: number } = {}): Middleware {
  refuseUnknown("compression", options, ["minBytes"]);
  const { minBytes = 1024 } = options;
  // It guards nothing, so no other transport can walk around it.
  return httpOnly((next) => async (request, ctx) => {
    const response = await withOwnTags(next, request, ctx);
    const { body } = response;
    if (response.status === 304) return notModified(response, request.header("if-none-match"));
    if (body === undefined || !isWorthIt(response, minBytes)) return response;
    const varied = withHeaders(response, { vary: varyBy(response, "Accept-Encoding") });
    const coding = chooseCoding(request.header("accept-encoding"));
    if (!coding) return varied;

    const tag = headerText(response, "etag");
    const headers = {
      ...withoutHeaders(varied.headers, /^(content-length|accept-ranges)$/),
      ...(tag && { etag: codedTag(tag, coding) }),
      "content-encoding": coding,
    };
    if (body instanceof ReadableStream) return { ...varied, headers, body: compressedStream(body, coding) };
    const packing = coding === "br" ? promisify(zlib.brotliCompress)(body, brotli) : promisify(zlib.gzip)(body);
    return { ...varied, headers, body: await packing };
  });
}

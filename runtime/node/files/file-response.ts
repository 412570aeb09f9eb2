import { open, type FileHandle } from "node:fs/promises";
import { lookup } from "mrmime";
import { matchesStrongly, matchesWeakly } from "../../http/preconditions.js";
import type { HttpRequest, HttpResponse } from "../../http/types.js";
import type { Found } from "./locate.js";

const chunkBytes = 65_536;

/** Opens the file at the first pull, so a HEAD opens none. */
function fileStream(path: string, start: number, end: number): ReadableStream<Uint8Array> {
  let opening: Promise<FileHandle> | undefined;
  let at = start;
  const close = async (): Promise<void> => (await opening?.catch(() => undefined))?.close();
  return new ReadableStream<Uint8Array>(
    {
      async pull(controller) {
        try {
          const buffer = Buffer.allocUnsafe(Math.min(chunkBytes, end - at));
          const { bytesRead } = await (await (opening ??= open(path))).read(buffer, 0, buffer.length, at);
          if (bytesRead === 0) throw new Error(`${path} became shorter while it was sent.`);
          controller.enqueue(buffer.subarray(0, bytesRead));
          if ((at += bytesRead) < end) return;
          controller.close();
          await close();
        } catch (error) {
          await close();
          throw error;
        }
      },
      cancel: close,
    },
    { highWaterMark: 0 },
  );
}

/** One range of bytes, its end not included. Several ranges, or a malformed one, get the whole file. */
function readRange(header: string | undefined, size: number): [start: number, end: number] | undefined {
  const [, first = "", last = ""] = /^bytes=(\d*)-(\d*)$/i.exec(header ?? "") ?? [];
  if (first === "") return last === "" ? undefined : [Math.max(size - Number(last), 0), size];
  if (last === "") return [Number(first), size];
  return Number(last) < Number(first) ? undefined : [Number(first), Math.min(Number(last) + 1, size)];
}

function mediaType(name: string): string {
  const type = lookup(name) ?? (name.endsWith(".ico") ? "image/x-icon" : "application/octet-stream");
  return type.startsWith("text/") ? `${type}; charset=utf-8` : type;
}

/** `If-Match`, which a weak tag never meets, or else `If-Unmodified-Since`: RFC 9110, section 13.2.2. */
function hasChanged(request: HttpRequest, etag: string, modified: string): boolean {
  const ifMatch = request.header("if-match");
  if (!ifMatch) return Date.parse(request.header("if-unmodified-since") ?? "") < Date.parse(modified);
  return !matchesStrongly(ifMatch, etag);
}

/** `name` gives the media type, since a link's target may be called otherwise. */
export function fileResponse(
  request: HttpRequest,
  { path, stats }: Found,
  name: string,
  cacheControl: string,
): HttpResponse {
  const { size } = stats;
  const etag = `"${size.toString(36)}-${Math.floor(stats.mtimeMs).toString(36)}"`;
  const modified = stats.mtime.toUTCString();
  const validators = { etag, "last-modified": modified, "cache-control": cacheControl };

  if (hasChanged(request, etag, modified)) return { status: 412, headers: {} };
  const ifNoneMatch = request.header("if-none-match");
  const isFresh = ifNoneMatch
    ? matchesWeakly(ifNoneMatch, etag)
    : Date.parse(request.header("if-modified-since") ?? "") >= Date.parse(modified);
  if (isFresh) return { status: 304, headers: validators };

  const isSameFile = [undefined, etag, modified].includes(request.header("if-range"));
  const range = isSameFile && request.method === "GET" ? readRange(request.header("range"), size) : undefined;
  const [start, end] = range ?? [0, size];
  if (range && start >= end) return { status: 416, headers: { "content-range": `bytes */${size}` } };
  const headers = {
    ...validators,
    ...(range && { "content-range": `bytes ${start}-${end - 1}/${size}` }),
    "accept-ranges": "bytes",
    "content-type": mediaType(name),
    "content-length": String(end - start),
    "x-content-type-options": "nosniff",
  };
  return { status: range ? 206 : 200, headers, body: size === 0 ? "" : fileStream(path, start, end) };
}

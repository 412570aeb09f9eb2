// A request's way to the server. `fetch`, with its web streams, takes several times as long as node:http.
import { once } from "node:events";
import { request as httpRequest, type IncomingMessage, type RequestOptions } from "node:http";
import { request as httpsRequest } from "node:https";
import { connect } from "node:net";
import { pipeline, Readable } from "node:stream";
import { constants, createBrotliDecompress, createUnzip } from "node:zlib";
import type { RequestParts } from "../../runtime/fetch/call.js";
import { readUpTo } from "../../runtime/fetch/response.js";
import { Chunks } from "../../runtime/http/chunks.js";

/** A response whose body has not been read. Call one of its functions, once. */
export interface Incoming {
  readonly status: number;
  readonly headers: Headers;
  /** Stops one byte past the limit, which shows that there was more. */
  readonly readUpTo: (limit: number) => Promise<Uint8Array>;
  readonly discard: () => void;
  readonly toResponse: () => Response;
}

export function incomingOf(response: Response): Incoming {
  return {
    status: response.status,
    headers: response.headers,
    readUpTo: (limit) => readUpTo(response, limit),
    discard: () => void response.body?.cancel().catch(() => undefined),
    toResponse: () => response,
  };
}

function collect(body: Readable, limit: number): Promise<Uint8Array> {
  return new Promise((resolve, reject) => {
    const chunks = new Chunks();
    const end = (): void => resolve(chunks.join().subarray(0, limit + 1));
    body.on("error", reject).on("end", end);
    body.on("data", (chunk: Buffer) => {
      chunks.add(chunk);
      if (chunks.size <= limit) return;
      end();
      body.destroy();
    });
  });
}

/** The flushes let a body be empty, as that of a HEAD is. */
function decoded(message: IncomingMessage, coding: string): Readable {
  if (!/^(gzip|x-gzip|deflate|br)$/i.test(coding)) return message;
  const decoder = /^br$/i.test(coding)
    ? createBrotliDecompress({ finishFlush: constants.BROTLI_OPERATION_FLUSH })
    : createUnzip({ finishFlush: constants.Z_SYNC_FLUSH });
  return pipeline(message, decoder, () => undefined);
}

function incomingFrom(message: IncomingMessage): Incoming {
  const { statusCode: status = 0, rawHeaders } = message;
  const headers = new Headers();
  for (let at = 0; at < rawHeaders.length; at += 2) headers.append(rawHeaders[at] ?? "", rawHeaders[at + 1] ?? "");
  const body = (): Readable => decoded(message, headers.get("content-encoding") ?? "");
  return {
    status,
    headers,
    readUpTo: (limit) => collect(body(), limit),
    discard: () => void message.destroy(),
    toResponse: () =>
      new Response(status === 204 ? null : (Readable.toWeb(body()) as ReadableStream), { status, headers }),
  };
}

async function bytesOf({ body, headers }: Request | RequestParts): Promise<Buffer | undefined> {
  if (body === undefined || body === null) return undefined;
  if (typeof body === "string") return Buffer.from(body);
  const encoded = new Response(body);
  // A form's media type has its boundary.
  const mediaType = encoded.headers.get("content-type");
  if (mediaType !== null && !headers.has("content-type")) headers.set("content-type", mediaType);
  return Buffer.from(await encoded.arrayBuffer());
}

function send(url: string, options: RequestOptions, body: Buffer | undefined): Promise<IncomingMessage> {
  return new Promise((resolve, reject) => {
    let isAnswered = false;
    const request = (url.startsWith("https:") ? httpsRequest : httpRequest)(url, options, (message) => {
      isAnswered = true;
      resolve(message);
    });
    request.on("error", (error: NodeJS.ErrnoException) => {
      // A server may close a kept connection at any time. If a new one fails too, this request is the cause.
      const wasClosed = !isAnswered && request.reusedSocket && /^(ECONNRESET|EPIPE)$/.test(error.code ?? "");
      if (wasClosed) send(url, { ...options, agent: false }, body).then(resolve, () => reject(error));
      else reject(error);
    });
    request.on("upgrade", (response, socket) => {
      socket.destroy();
      reject(new Error(`the server answered ${response.statusCode ?? ""}, though no upgrade was asked for`));
    });
    request.end(body);
  });
}

/** Follows no redirect. */
export async function overNetwork(request: Request | RequestParts, signal: AbortSignal): Promise<Incoming> {
  const { url, method } = request;
  const body = await bytesOf(request);
  // A contract may have parameters of these names, and their made-up values would misdirect the request.
  const given = [...request.headers].filter(([name]) => !/^(host|content-length|transfer-encoding)$/.test(name));
  const length = body && { "content-length": body.length };
  const headers = { "user-agent": "goats", "accept-encoding": "gzip", ...Object.fromEntries(given), ...length };
  return incomingFrom(await send(String(url), { method, headers, signal }, body));
}

/** Whether the URL's port takes a connection in time. Nothing is sent on it. */
export async function isListening(url: string, timeout: number): Promise<boolean> {
  const { hostname, port, protocol } = new URL(url);
  const socket = connect(Number(port) || (protocol === "https:" ? 443 : 80), hostname.replace(/^\[|\]$/g, ""));
  try {
    await once(socket, "connect", { signal: AbortSignal.timeout(Math.ceil(timeout)) });
    return true;
  } catch {
    return false;
  } finally {
    socket.destroy();
  }
}

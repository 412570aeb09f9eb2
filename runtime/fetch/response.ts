// Reading a response's body within its limits, and reporting one that does not fit.
import type { ClientCall, ResponseHead } from "../client/call.js";
import { callError, networkError, type ClientError } from "../client/errors.js";
import { limitOf } from "../client/options.js";

type Bytes = Uint8Array<ArrayBuffer>;

export const defaultErrorBytes = 2 ** 20;

/** A body as it is after decompression. It stops one byte past the limit, which shows that there was more. */
export async function readUpTo(message: Request | Response, limit: number): Promise<Bytes> {
  // React Native has no `body`.
  if (limit === Infinity || !message.body) return new Uint8Array(await message.arrayBuffer());
  const reader = (message.body as ReadableStream<Uint8Array>).getReader();
  // One buffer that doubles, since a list of tiny chunks would take far more memory than their bytes.
  let bytes = new Uint8Array();
  let size = 0;
  while (size <= limit) {
    const { value } = await reader.read();
    if (!value) break;
    const chunk = value.subarray(0, limit + 1 - size);
    if (size + chunk.length > bytes.length) {
      const larger = new Uint8Array(2 * size + chunk.length);
      larger.set(bytes);
      bytes = larger;
    }
    bytes.set(chunk, size);
    size += chunk.length;
  }
  reader.cancel().catch(() => undefined);
  return bytes.slice(0, size);
}

function read(call: ClientCall, response: Response, limit: number): Promise<Bytes> {
  return readUpTo(response, limit).catch((cause: unknown) => {
    throw networkError(call, cause);
  });
}

/** The body of a result. */
export async function readBytes(call: ClientCall, response: Response): Promise<Bytes> {
  const limit = limitOf(call.options.maxResultBytes, Infinity);
  const bytes = await read(call, response, limit);
  if (bytes.length <= limit) return bytes;
  throw callError(call, "response", `the result is larger than ${limit} bytes (maxResultBytes)`, {
    status: response.status,
  });
}

/** The text of a result. */
export async function readText(call: ClientCall, response: Response): Promise<string> {
  const bytes = await readBytes(call, response);
  // It may be too long for a string.
  return asResponseError(call, response, "", () => new TextDecoder().decode(bytes)) as string;
}

/** The body of an error, or of any other response that is no result, cut at `maxErrorBytes`. */
export function readErrorBytes(call: ClientCall, response: Response): Promise<Bytes> {
  return read(call, response, limitOf(call.options.maxErrorBytes, defaultErrorBytes));
}

export async function readErrorText(call: ClientCall, response: Response): Promise<string> {
  return new TextDecoder().decode(await readErrorBytes(call, response));
}

/** Errors get logged, and a cookie may be a credential. */
export function headersOf(head: ResponseHead): Record<string, string> {
  return Object.fromEntries([...head.headers].filter(([name]) => name !== "set-cookie"));
}

/** The error for a response that fits nothing in the design. */
export function unexpectedResponse(call: ClientCall, head: ResponseHead, text: string, problem: string): ClientError {
  const { status } = head;
  const details = { status, headers: headersOf(head), text: text.slice(0, 500) };
  return callError(call, "response", `unexpected response with status ${status}: ${problem}`, details);
}

/** Gives undefined for an empty text. */
export function parseJson(call: ClientCall, head: ResponseHead, text: string): unknown {
  try {
    return text ? JSON.parse(text) : undefined;
  } catch {
    throw unexpectedResponse(call, head, text, "it is not JSON");
  }
}

/** Runs a step that converts a result, and reports what it throws as a `response` error. */
export function asResponseError(call: ClientCall, head: ResponseHead, text: string, read: () => unknown): unknown {
  try {
    return read();
  } catch (error) {
    throw unexpectedResponse(call, head, text, (error as Error).message);
  }
}

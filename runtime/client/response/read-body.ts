import type { ClientCall } from "../features.js";
import { limitOf } from "../options.js";
import { failure } from "../request/request.js";
import { noAnswer } from "../send.js";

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
  return readUpTo(response, limit).catch((cause: unknown) => Promise.reject(noAnswer(call, cause)));
}

/** The body of a result. */
export async function readBytes(call: ClientCall, response: Response): Promise<Bytes> {
  const limit = limitOf(call.options.maxResultBytes, Infinity);
  const bytes = await read(call, response, limit);
  if (bytes.length <= limit) return bytes;
  throw failure(call, "response", `the result is larger than ${limit} bytes (maxResultBytes)`, {
    status: response.status,
  });
}

/** The text of a result. */
export async function readText(call: ClientCall, response: Response): Promise<string> {
  const bytes = await readBytes(call, response);
  try {
    return new TextDecoder().decode(bytes);
  } catch {
    throw failure(call, "response", "the result is too long for a string", { status: response.status });
  }
}

/** The text of an error, or of any other answer that is no result, cut at `maxErrorBytes`. */
export async function readPage(call: ClientCall, response: Response): Promise<string> {
  return new TextDecoder().decode(await read(call, response, limitOf(call.options.maxErrorBytes, defaultErrorBytes)));
}

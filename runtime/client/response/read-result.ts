import type { Answer, ClientCall } from "../features.js";
import { readPage, readText } from "./read-body.js";
import { fromWire, readError, unexpected } from "./read-error.js";

/** Gives undefined for an empty text. */
export function parseJson(call: ClientCall, answer: Answer, text: string): unknown {
  try {
    return text ? JSON.parse(text) : undefined;
  } catch {
    throw unexpected(call, answer, text, "it is not JSON");
  }
}

/** Runs a step that converts a result, and reports what it refuses as a `ClientError`. */
export function fitting(call: ClientCall, answer: Answer, text: string, read: () => unknown): unknown {
  try {
    return read();
  } catch (error) {
    throw unexpected(call, answer, text, (error as Error).message);
  }
}

/** Reads the response of a method whose result, if it has one, is the JSON body of any 2xx. */
export async function plainResult(call: ClientCall, response: Response): Promise<unknown> {
  const { result } = call.binding;
  if (!response.ok || response.headers.has("goa-error")) throw await readError(call, response);
  const text = await (result ? readText : readPage)(call, response);
  const wire = result && parseJson(call, response, text || "{}");
  return result && fitting(call, response, text, () => fromWire(call, wire, result));
}

import type { Shape } from "../../wire/shape.js";
import type { ErrorReport } from "../../wire/stream-marks.js";
import { own } from "../../wire/values.js";
import type { ClientCall } from "../features.js";
import { decodeError, fromWire, unexpected } from "../response/read-error.js";
import { fitting, parseJson } from "../response/read-result.js";

/** The error that a stream reported, read as if it had been a response. */
export function streamError(call: ClientCall, text: string): Error {
  const report = parseJson(call, { status: 200, headers: new Headers() }, text) as ErrorReport | null | undefined;
  const { name, status = 500, headers, body } = report ?? {};
  const answer = { status, headers: new Headers() };
  const hasOwnBody = body !== undefined && name !== undefined;
  try {
    answer.headers = new Headers(headers);
    if (hasOwnBody) answer.headers.set("goa-error", encodeURI(name));
  } catch {
    return unexpected(call, answer, text, "its error has headers that HTTP does not allow");
  }
  return decodeError(call, answer, hasOwnBody ? JSON.stringify(body) : text);
}

/** One message of a stream, or the result that ends one. `view` is the one that the server named. */
export function readMessage(call: ClientCall, status: number, text: string, view = "default"): unknown {
  const { streamingResult, result, views } = call.binding;
  // A view that is new to this client is let through as it came.
  const shape = views ? (own(views, view) as Shape | undefined) : (streamingResult ?? result);
  const answer = { status, headers: new Headers() };
  const wire = parseJson(call, answer, text);
  const value = fitting(call, answer, text, () => fromWire(call, wire, shape ?? "unknown"));
  return views ? { view, value } : value;
}

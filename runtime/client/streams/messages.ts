import type { Shape } from "../../wire/shape.js";
import type { ErrorReport } from "../../wire/stream-marks.js";
import { own } from "../../wire/values.js";
import type { ClientCall } from "../features.js";
import { decodeError, fromWire, unexpected } from "../response/read-error.js";
import { fitting, parseJson } from "../response/read-result.js";

/** The error that a stream reported, read as if it had been a response. */
export function streamError(call: ClientCall, text: string): Error {
  const report = parseJson(call, { status: 200, headers: new Headers() }, text) as ErrorReport | null | undefined;
  const { name, status, headers, body } = report ?? {};
  const answer = { status: typeof status === "number" ? status : 500, headers: new Headers() };
  let bodyText = text;
  try {
    answer.headers = new Headers(headers);
    if (body !== undefined && name !== undefined) {
      answer.headers.set("goa-error", encodeURI(name));
      bodyText = JSON.stringify(body);
    }
  } catch {
    return unexpected(call, answer, text, "its error has headers or a body that no response could have");
  }
  return decodeError(call, answer, bodyText);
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

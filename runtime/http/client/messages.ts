import { fromWire } from "../../client/call.js";
import { decodeError } from "../../fetch/read-error.js";
import { asResponseError, parseJson, unexpectedResponse } from "../../fetch/response.js";
import type { Shape } from "../../wire/shape.js";
import type { ErrorReport } from "../../wire/stream-marks.js";
import { own } from "../../wire/values.js";
import type { HttpCall } from "./call.js";

/** The error that a stream reported, read as if it had been a response. */
export function streamError(call: HttpCall, text: string): Error {
  const report = parseJson(call, { status: 200, headers: new Headers() }, text) as ErrorReport | null | undefined;
  const { name, status, headers, body } = report ?? {};
  const head = { status: typeof status === "number" ? status : 500, headers: new Headers() };
  let bodyText = text;
  try {
    head.headers = new Headers(headers);
    if (body !== undefined && name !== undefined) {
      head.headers.set("goa-error", encodeURI(name));
      bodyText = JSON.stringify(body);
    }
  } catch {
    return unexpectedResponse(call, head, text, "its error has headers or a body that no response could have");
  }
  return decodeError(call, head, bodyText);
}

/** One message of a stream, or the result that ends one. `view` is the one that the server named. */
export function readMessage(call: HttpCall, status: number, text: string, view = "default"): unknown {
  const { streamingResult, result, views } = call.descriptor;
  // A view that is new to this client is let through as it came.
  const shape = views ? (own(views, view) as Shape | undefined) : (streamingResult ?? result);
  const head = { status, headers: new Headers() };
  const wire = parseJson(call, head, text);
  const value = asResponseError(call, head, text, () => fromWire(call, wire, shape ?? "unknown"));
  return views ? { view, value } : value;
}

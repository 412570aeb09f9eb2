import type { ErrorReport } from "../../wire/stream-marks.js";
import type { ClientCall } from "../features.js";
import { decodeError, fromWire } from "../read-error.js";
import { fitting, parseJson } from "../read-result.js";

/** The error that a stream reported, read as if it had been a response. */
export function streamError(call: ClientCall, text: string): Error {
  const report = parseJson(call, { status: 200, headers: new Headers() }, text) as ErrorReport | null | undefined;
  const { name, status = 500, headers, body } = report ?? {};
  const answer = { status, headers: new Headers(headers) };
  if (body === undefined || name === undefined) return decodeError(call, answer, text);
  answer.headers.set("goa-error", encodeURI(name));
  return decodeError(call, answer, JSON.stringify(body));
}

/** One message of a stream, or the result that ends one. */
export function readMessage(call: ClientCall, status: number, text: string): unknown {
  const { streamingResult, result } = call.binding;
  const answer = { status, headers: new Headers() };
  const wire = parseJson(call, answer, text);
  return fitting(call, answer, text, () => fromWire(call, wire, streamingResult ?? result ?? "unknown"));
}

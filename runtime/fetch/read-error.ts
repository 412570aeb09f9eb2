import { fromWire, type ResponseHead } from "../client/call.js";
import { findDesigned, receivedError, type ErrorFacts } from "../client/errors.js";
import { isRecord, type Values } from "../wire/values.js";
import type { FetchCall } from "./call.js";
import { headersOf, readErrorBytes, unexpectedResponse } from "./response.js";

/** The fields of a standard body, less those of a wrong type. Null if its message is no text, and undefined for any other body. */
function standardFacts(text: string): ErrorFacts | null | undefined {
  let json: unknown;
  try {
    json = JSON.parse(text);
  } catch {
    // Such as a proxy's page.
  }
  if (!isRecord(json) || typeof json.fault !== "boolean") return undefined;
  // The problem format has the message in `detail`.
  const message: unknown = json.message ?? json.detail ?? undefined;
  if (typeof (message ?? "") !== "string") return null;
  const types: Values = { name: "string", id: "string", temporary: "boolean", timeout: "boolean", fault: "boolean" };
  const typed = Object.fromEntries(Object.entries(json).filter(([key, value]) => typeof value === types[key]));
  return { ...typed, message, meta: json.meta, issues: Array.isArray(json.issues) ? json.issues : [] } as ErrorFacts;
}

/** Reads an error from its text: as a designed one where it fits, else as a standard one, else as a `ClientError`. */
export function decodeError(call: FetchCall, head: ResponseHead, text: string, bytes?: Uint8Array): Error {
  const standard = standardFacts(text);
  const isMalformed = standard === null;
  const name = head.headers.get("goa-error") ?? standard?.name;
  const facts = { ...standard, name, status: head.status, headers: headersOf(head) };
  const Designed = isMalformed ? undefined : findDesigned(call, name);
  try {
    const error = call.features.errorData?.(call, head, text, facts, Designed, bytes);
    if (error) return error;
    const shape = Designed?.design.meta;
    if (Designed) return receivedError({ ...facts, meta: shape && fromWire(call, facts.meta ?? {}, shape) }, Designed);
  } catch {
    // Its data does not fit the design.
  }
  if (name && !isMalformed && (standard || !Designed)) return receivedError(facts);
  return unexpectedResponse(call, head, text, "it is not a designed error");
}

/** The error that a response reports. */
export async function readError(call: FetchCall, response: Response): Promise<Error> {
  const bytes = await readErrorBytes(call, response);
  return decodeError(call, response, new TextDecoder().decode(bytes), bytes);
}

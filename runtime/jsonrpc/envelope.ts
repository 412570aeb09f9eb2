// The requests of JSON-RPC 2.0, apart from what any method makes of them.
import { ServiceError } from "../errors/service-error.js";
import { stringEnd } from "../wire/json-scan.js";
import { isRecord, own } from "../wire/values.js";

export const codes = {
  parseError: -32700,
  invalidRequest: -32600,
  methodNotFound: -32601,
  invalidParams: -32602,
  internalError: -32603,
  serverError: -32000,
} as const;

/** The levels that may stand around a payload: a batch, a request, and the array of `[payload]`. */
export const envelopeDepth = 3;

/** Ids are kept as JSON text, so that a number goes back with all its digits. */
export type Request =
  | { readonly kind: "call"; readonly id: string | undefined; readonly method: string; readonly params: unknown }
  | { readonly kind: "invalid"; readonly id: string; readonly problem: string };

export function invalidRequest(problem: string): ServiceError {
  return new ServiceError("invalid_request", problem);
}

const numberAfterKey = /\s*:\s*(-?\d[\d.eE+-]*)/y;

/** Each request's numeric id as it is written, by the request's place in the batch. `text` is valid JSON. */
function writtenIds(text: string, isBatch: boolean): Map<number, string> {
  const ids = new Map<number, string>();
  let depth = isBatch ? -1 : 0;
  let index = 0;
  for (let at = 0; at < text.length; at++) {
    const character = text[at];
    if (character === "{" || character === "[") depth++;
    else if (character === "}" || character === "]") depth--;
    else if (character === "," && depth === 0) index++;
    else if (character === '"') {
      const start = at;
      at = stringEnd(text, at);
      numberAfterKey.lastIndex = at + 1;
      const number = depth === 1 ? numberAfterKey.exec(text)?.[1] : undefined;
      if (number !== undefined && JSON.parse(text.slice(start, at + 1)) === "id") ids.set(index, number);
    }
  }
  return ids;
}

function readRequest(value: unknown, writtenId: () => string | undefined): Request {
  if (!isRecord(value)) return { kind: "invalid", id: "null", problem: "a request must be an object" };
  const [version, method, params, given] = ["jsonrpc", "method", "params", "id"].map((name) => own(value, name));
  if (given !== undefined && given !== null && typeof given !== "string" && typeof given !== "number") {
    return { kind: "invalid", id: "null", problem: "id must be a string, a number or null" };
  }
  const isRounded = typeof given === "number" && !Number.isSafeInteger(given);
  const id = given === undefined ? undefined : ((isRounded ? writtenId() : undefined) ?? JSON.stringify(given));
  const invalid = (problem: string): Request => ({ kind: "invalid", id: id ?? "null", problem });
  if (version !== "2.0") return invalid('jsonrpc must be "2.0"');
  if (typeof method !== "string") return invalid("method must be a string");
  // `null` passes too: Go's clients send it for no params.
  if (params !== undefined && typeof params !== "object") return invalid("params must be an object or an array");
  return { kind: "call", id, method, params: params ?? undefined };
}

/** The requests in a body. `text` is undefined where the host has parsed it. */
export function readRequests(body: unknown, text: string | undefined, batchLimit: number): Request | Request[] {
  let ids: Map<number, string> | undefined;
  const read = (value: unknown, index: number): Request =>
    readRequest(value, () =>
      text === undefined ? undefined : (ids ??= writtenIds(text, Array.isArray(body))).get(index),
    );
  if (!Array.isArray(body)) return read(body, 0);
  if (body.length > 0 && body.length <= batchLimit) return body.map(read);
  const problem =
    body.length > 0
      ? `a batch may have at most ${batchLimit} calls (limits.batch); split it`
      : "a batch must have a call";
  return { kind: "invalid", id: "null", problem };
}

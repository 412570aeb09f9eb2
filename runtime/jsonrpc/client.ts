// The client's JSON-RPC 2.0 transport: one request for each try, and no batches.
import { fromWire, toWire, type Transport } from "../client/call.js";
import { findDesigned } from "../client/errors.js";
import { takeHeaderParams } from "../client/params.js";
import { isIdempotent, keyField, keyHeader } from "../client/idempotency.js";
import type { JsonRpcBinding, MethodDescriptor } from "../endpoint/descriptor.js";
import type { ErrorDesign } from "../errors/designed-error.js";
import { ServiceError } from "../errors/service-error.js";
import type { FetchCall } from "../fetch/call.js";
import { decodeError } from "../fetch/read-error.js";
import { newRequest, prepareRequest, send, setHeader, urlOf, writeJson } from "../fetch/request.js";
import { asResponseError, readErrorText, readText, unexpectedResponse } from "../fetch/response.js";
import type { Shape } from "../wire/shape.js";
import { isRecord, own, type Values } from "../wire/values.js";
import { codes } from "./envelope.js";

interface JsonRpcCall extends FetchCall {
  readonly descriptor: MethodDescriptor & { readonly jsonrpc: JsonRpcBinding };
}

interface ErrorObject {
  readonly code: number;
  readonly message: string;
  readonly data?: unknown;
}

type Envelope = { readonly id: unknown } & ({ readonly result: unknown } | { readonly error: ErrorObject });

/** The name and the status of each standard code, for a server that sends neither. */
const standardErrors: Readonly<Record<number, { readonly name: string; readonly status: number } | undefined>> = {
  [codes.parseError]: { name: "decode_payload", status: 400 },
  [codes.invalidRequest]: { name: "invalid_request", status: 400 },
  [codes.methodNotFound]: { name: "method_not_found", status: 404 },
  [codes.invalidParams]: { name: "invalid_params", status: 400 },
  [codes.internalError]: { name: "fault", status: 500 },
};

/** Gives undefined for a text that is no JSON-RPC response. */
function parseEnvelope(text: string): Envelope | undefined {
  let json: unknown;
  try {
    json = JSON.parse(text);
  } catch {
    return undefined;
  }
  if (!isRecord(json) || json.jsonrpc !== "2.0") return undefined;
  const { id, result, error } = json;
  // Some servers send the unused member as null.
  if (error === undefined || error === null) return result === undefined ? undefined : { id, result };
  if (!isRecord(error) || typeof error.code !== "number" || typeof error.message !== "string") return undefined;
  return { id, error: { code: error.code, message: error.message, data: error.data } };
}

/** The designed error that has this code to itself. */
function designWithCode({ descriptor }: JsonRpcCall, code: number): ErrorDesign | undefined {
  const [Designed, other] = (descriptor.errors ?? []).filter(({ design }) => design.jsonrpc === code);
  // A server also sends a standard code for errors that are not designed.
  return other || standardErrors[code] ? undefined : Designed?.design;
}

function statusOf(response: Response, design: ErrorDesign | undefined, code: number, body: unknown): number {
  const sent = Number(response.headers.get("goats-status"));
  if (Number.isInteger(sent) && sent >= 300 && sent < 600) return sent;
  if (design) return design.status;
  if (!response.ok) return response.status;
  const { fault, timeout, temporary } = Object(body) as Values;
  const flags = { fault: fault === true, timeout: timeout === true, temporary: temporary === true };
  return standardErrors[code]?.status ?? new ServiceError("", "", flags).status;
}

/** Reads an error object as the response that HTTP would have sent for it. */
function readRpcError(call: JsonRpcCall, response: Response, { code, message, data }: ErrorObject): Error {
  const given = isRecord(data) && typeof data.name === "string" && "body" in data ? data : {};
  const name =
    (given.name as string | undefined) ??
    designWithCode(call, code)?.name ??
    standardErrors[code]?.name ??
    "server_error";
  const design = findDesigned(call, name)?.design;
  // Another server's `data` is all that it says beyond the message.
  const fallback = { name, message, fault: code === codes.internalError, meta: given === data ? undefined : data };
  const body = given.body ?? (design?.body ? fallback.meta : fallback);
  const headers = new Headers(response.headers);
  headers.set("goa-error", encodeURI(name.replace(/\p{Cs}/gu, "\ufffd")));
  const head = { status: statusOf(response, design, code, body), headers };
  return decodeError(call, head, body === undefined ? "" : JSON.stringify(body));
}

function readResult(call: JsonRpcCall, wire: unknown): unknown {
  const { views, result } = call.descriptor;
  if (!views) return result && fromWire(call, wire, result);
  const { view, body } = Object(wire) as Values;
  if (typeof view !== "string") throw new TypeError("result is not { view, body }");
  // A view that is new to this client is let through as it came.
  return { view, value: fromWire(call, body, (own(views, view) as Shape | undefined) ?? "unknown") };
}

async function readResponse(call: JsonRpcCall, response: Response, id: number): Promise<unknown> {
  const isError = !response.ok || response.headers.has("goats-status") || response.headers.has("goa-error");
  const text = await (isError ? readErrorText : readText)(call, response);
  const envelope = parseEnvelope(text);
  if (!envelope && response.headers.get("goa-error") === "route_not_found") {
    const advice = `nothing is served there. The client adds ${call.descriptor.jsonrpc.path} to its url, so give it the API's own`;
    throw unexpectedResponse(call, response, text, advice);
  }
  // Middleware and proxies answer in HTTP's own terms.
  if (!response.ok && !(envelope && "error" in envelope)) throw decodeError(call, response, text);
  if (!envelope) throw unexpectedResponse(call, response, text, "it is not a JSON-RPC response");
  // A server that could not read the request reports that with the id null.
  if (envelope.id !== id && !("error" in envelope && envelope.id === null)) {
    throw unexpectedResponse(call, response, text, "it has the id of another request");
  }
  if ("error" in envelope)
    throw asResponseError(call, response, text, () => readRpcError(call, response, envelope.error));
  return asResponseError(call, response, text, () => readResult(call, envelope.result));
}

let lastId = 0;

export const jsonRpcTransport: Transport = {
  unary(call: JsonRpcCall) {
    const { descriptor } = call;
    const { path, name = descriptor.method, params: layout } = descriptor.jsonrpc;
    const request = newRequest(call, "POST", path, urlOf(call, path));
    const wire = toWire(call, call.payload, descriptor.payload);
    for (const [header, text] of takeHeaderParams(descriptor, wire)) setHeader(request, header, text);
    const field = isRecord(wire) ? keyField(descriptor) : undefined;
    if (field !== undefined) {
      // What HTTP carries in this header is an ordinary field here.
      (wire as Values)[field] ??= request.headers.get(keyHeader) ?? undefined;
      request.headers.delete(keyHeader);
    }
    const id = ++lastId;
    writeJson(request, { jsonrpc: "2.0", id, method: name, params: layout === "wrapped" ? [wire] : wire });
    const lacksKey = field !== undefined && !(wire as Values)[field];
    return prepareRequest(call, request, isIdempotent(descriptor, lacksKey), async (each) =>
      readResponse(call, await send(call, each), id),
    );
  },
  url: (call: JsonRpcCall) => urlOf(call, call.descriptor.jsonrpc.path),
};

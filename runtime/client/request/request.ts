import { firstRoute } from "../../wire/binding.js";
import { encodeHeader } from "../../wire/header-text.js";
import { own, type Key, type Values } from "../../wire/values.js";
import { walk } from "../../wire/walk.js";
import { ClientError, type ClientErrorKind, type Details } from "../client-error.js";
import type { ClientCall, Outgoing } from "../features.js";
import { buildUrl } from "./url.js";

export function failure(
  { binding }: ClientCall,
  kind: ClientErrorKind,
  problem: string,
  details?: Details,
): ClientError {
  return new ClientError(kind, `${binding.service}.${binding.method}: ${problem}`, details);
}

export function refusal(root: string): (problem: string, path: Key[]) => Error {
  return (problem, path) => new TypeError(`${[root, ...path].join(".")} ${problem}`);
}

/** Checks the value, because the platform's own error would repeat it, and it may be a secret. */
export function setHeader({ headers }: Outgoing, name: string, value: string | undefined): void {
  if (value === undefined) return;
  if (/[^\t -~\x80-\uffff]/.test(value)) throw new TypeError(`the header ${name} can hold no control character`);
  headers.set(name, encodeHeader(value));
}

function writeJson(request: Outgoing, value: unknown): void {
  if (value === undefined) return;
  request.body = JSON.stringify(value);
  if (!request.headers.has("content-type")) setHeader(request, "content-type", "application/json");
}

/** Runs a step that writes a request, and reports what it refuses as a `ClientError`. */
export function refusing<T>(call: ClientCall, write: () => T): T {
  try {
    return write();
  } catch (error) {
    throw failure(call, "request", (error as Error).message);
  }
}

/** Runs a step that writes the payload's wire form. */
export function writing<T>(call: ClientCall, write: (call: ClientCall, wire: unknown) => T): T {
  const { binding, features, payload } = call;
  return refusing(call, () => {
    const value = features.bodies?.convertible ? features.bodies.convertible(call) : payload;
    return write(call, binding.payload && walk(features, value, binding.payload, "send", refusal("payload")));
  });
}

export function buildRequest(call: ClientCall, wire: unknown): Outgoing {
  const { binding, features, options } = call;
  const request: Outgoing = { url: buildUrl(call, wire), headers: new Headers() };
  const headers = { accept: "application/json", "x-request-id": options.context?.requestId, ...options.headers };
  for (const [name, value] of Object.entries(headers)) setHeader(request, name, value);
  features.requestFields?.(call, request, wire);
  const { body } = firstRoute(binding);
  const value = body?.field === undefined ? body && wire : own(wire as Values, body.field);
  (features.bodies?.write ?? writeJson)(request, value, call);
  return request;
}

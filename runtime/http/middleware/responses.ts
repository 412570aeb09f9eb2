// Middleware copies a response rather than change it, since a handler may give the same one to every caller.
import { isThenable, type MaybePromise } from "../../async.js";
import type { HttpResponse } from "../types.js";

/** Goes on from a response without making a synchronous one wait. */
export function after(
  response: MaybePromise<HttpResponse>,
  step: (response: HttpResponse) => MaybePromise<HttpResponse>,
): MaybePromise<HttpResponse> {
  return isThenable(response) ? response.then(step) : step(response);
}

export function withHeaders(response: HttpResponse, headers: HttpResponse["headers"]): HttpResponse {
  const { status, body, error } = response;
  return { status, headers: Object.assign({}, response.headers, headers), body, error };
}

export function headerText(response: HttpResponse, name: string): string | undefined {
  const value = response.headers[name];
  return Array.isArray(value) ? value.join(", ") : value;
}

/** The `Vary` header with one more name. */
export function varyBy(response: HttpResponse, name: string): string {
  const earlier = headerText(response, "vary");
  return earlier ? `${earlier}, ${name}` : name;
}

export function withoutHeaders(headers: HttpResponse["headers"], names: RegExp): HttpResponse["headers"] {
  return Object.fromEntries(Object.entries(headers).filter(([name]) => !names.test(name)));
}

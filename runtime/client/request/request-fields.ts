import { firstRoute } from "../../wire/binding.js";
import { encodeHeader, toCookie, toHeader } from "../../wire/header-text.js";
import { fieldShape } from "../../wire/shape.js";
import type { ClientCall, Outgoing } from "../features.js";
import { takeField } from "./url.js";

/** A browser drops this header and sends its own cookies. */
export function writeCookie({ headers }: Outgoing, name: string, value: unknown): void {
  headers.set("cookie", [headers.get("cookie"), `${name}=${toCookie(value)}`].filter(Boolean).join("; "));
}

/** Writes the fields of a payload that travel as headers and cookies. */
export function requestFields(call: ClientCall, request: Outgoing, wire: unknown): void {
  const { payload } = call.binding;
  const { headers = {}, cookies = {}, bare } = firstRoute(call.binding);
  for (const [field, name] of Object.entries(headers)) {
    const value = takeField(call, wire, field);
    const shape = bare ? payload : fieldShape(payload, field);
    if (value !== undefined) request.headers.set(name, encodeHeader(toHeader(name, value, shape ?? "unknown")));
  }
  for (const [field, name] of Object.entries(cookies)) {
    const value = takeField(call, wire, field);
    if (value !== undefined) writeCookie(request, name, value);
  }
}

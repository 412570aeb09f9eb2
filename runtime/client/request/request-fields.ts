import { firstRoute } from "../../wire/binding.js";
import { fieldShape } from "../../wire/shape.js";
import { toEscapedText, toHeader } from "../../wire/text.js";
import type { ClientCall, Outgoing } from "../features.js";
import { takeField } from "./url.js";

/** A browser drops this header and sends its own cookies. */
export function writeCookie({ headers }: Outgoing, name: string, value: unknown): void {
  // Only what a cookie cannot hold stays escaped, since not every server unescapes.
  const text = Array.isArray(value)
    ? toEscapedText(value)
    : toEscapedText(value).replace(/%(2[346BF]|3[AC-F]|40|5[BDE]|60|7[B-D])/g, decodeURIComponent);
  headers.set("cookie", [headers.get("cookie"), `${name}=${text}`].filter(Boolean).join("; "));
}

/** Writes the fields of a payload that travel as headers and cookies. */
export function requestFields(call: ClientCall, request: Outgoing, wire: unknown): void {
  const { payload } = call.binding;
  const { headers = {}, cookies = {}, bare } = firstRoute(call.binding);
  for (const [field, name] of Object.entries(headers)) {
    const value = takeField(call, wire, field);
    const shape = bare ? payload : fieldShape(payload, field);
    if (value !== undefined) request.headers.set(name, toHeader(name, value, shape ?? "unknown"));
  }
  for (const [field, name] of Object.entries(cookies)) {
    const value = takeField(call, wire, field);
    if (value !== undefined) writeCookie(request, name, value);
  }
}

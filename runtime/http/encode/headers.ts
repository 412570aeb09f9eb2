import { serialize } from "cookie";
import type { CookieAttributes } from "../../wire/binding.js";
import { fieldShape, type Shape, type WireNames } from "../../wire/shape.js";
import { encodeHeader, toCookie, toHeader } from "../../wire/header-text.js";
import { own, type Values } from "../../wire/values.js";
import type { HttpResponse } from "../types.js";

type Headers = HttpResponse["headers"];

function appendHeader(headers: Headers, name: string, value: string): void {
  const earlier = own(headers, name) as Headers[string] | undefined;
  headers[name] = earlier === undefined ? value : [earlier, value].flat();
}

/** Sets the headers that fields of a wire value map to. */
export function writeHeaders(headers: Headers, names: WireNames | undefined, wire: Values, shape: Shape): void {
  for (const [field, wireName] of Object.entries(names ?? {})) {
    const value = own(wire, field);
    if (value === undefined) continue;
    const name = wireName.toLowerCase();
    // Cookies are the one header whose lines cannot be joined.
    const lines: unknown[] = name === "set-cookie" ? [value].flat() : [value];
    for (const line of lines)
      appendHeader(headers, name, encodeHeader(toHeader(wireName, line, fieldShape(shape, field) ?? "unknown")));
  }
}

export function writeCookie(headers: Headers, name: string, value: unknown, attributes: CookieAttributes): void {
  const options = { path: "/", httpOnly: true, sameSite: "lax" as const, ...attributes, encode: String };
  appendHeader(headers, "set-cookie", serialize(name, toCookie(value), options));
}

/** Copies headers that a user gave. Throws for one that no host would send. */
export function copyHeaders(headers: Headers, given: Readonly<Record<string, unknown>> = {}): void {
  for (const [name, value] of Object.entries(given)) {
    if (!/^[\w!#$%&'*+.^`|~-]+$/.test(name)) throw new TypeError(`${JSON.stringify(name)} cannot name a header.`);
    if (value === undefined) continue;
    const lines = [value].flat().map((line) => encodeHeader(toHeader(name, line, "string")));
    headers[name.toLowerCase()] = Array.isArray(value) ? lines : lines.join("");
  }
}

/** A wire value without the fields that travel outside the body. */
export function without(wire: Values, fields: readonly string[]): Values {
  return fields.length === 0
    ? wire
    : Object.fromEntries(Object.entries(wire).filter(([name]) => !fields.includes(name)));
}

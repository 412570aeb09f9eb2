import type { SchemeBinding } from "../wire/binding.js";
import { toEscapedText } from "../wire/text.js";
import type { BasicCredential } from "./credentials.js";
import type { Outgoing } from "./features.js";
import { writeCookie } from "./request-fields.js";
import { setHeader } from "./request.js";
import { placeToken } from "./security.js";
import { addQuery } from "./url.js";

export function basicToken({ username, password }: BasicCredential): string {
  if (typeof username !== "string" || typeof password !== "string" || username.includes(":")) {
    throw new TypeError("a basic credential is { username, password }, with no colon in the username");
  }
  return btoa(String.fromCharCode(...new TextEncoder().encode(`${username}:${password}`)));
}

/** Writes a credential of any kind in any place, and gives its text as the request holds it. */
export function placeCredential(request: Outgoing, scheme: SchemeBinding, credential: unknown): string {
  const { kind, key } = scheme;
  const text = kind === "basic" ? basicToken(credential as BasicCredential) : (credential as string);
  if (scheme.in === "query") {
    addQuery(request.url, key, text);
    return toEscapedText(text).replaceAll("'", "%27");
  }
  if (scheme.in === "cookie") writeCookie(request, key, text);
  else if (kind === "basic") setHeader(request, key, `Basic ${text}`);
  else placeToken(request, scheme, text);
  return text;
}

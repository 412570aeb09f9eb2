import type { SchemeBinding } from "../../wire/binding.js";
import { toEscapedText } from "../../wire/text.js";
import type { Values } from "../../wire/values.js";
import type { ClientError } from "../client-error.js";
import type { BasicCredential } from "./credentials.js";
import type { Outgoing } from "../features.js";
import { writeCookie } from "../request/request-fields.js";
import { setHeader } from "../request/request.js";
import { hideInText, placeToken } from "./security.js";
import { addQuery } from "../request/url.js";

export function basicToken({ username, password }: BasicCredential): string {
  if (typeof username !== "string" || typeof password !== "string" || username.includes(":")) {
    throw new TypeError("a basic credential is { username, password }, with no colon in the username");
  }
  return btoa(String.fromCharCode(...new TextEncoder().encode(`${username}:${password}`)));
}

/** Writes a credential of any kind in any place, and gives its text as the request holds it. */
function placeCredential(request: Outgoing, scheme: SchemeBinding, credential: unknown): string {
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

/** A redirect's `Location` and a platform's error may repeat the URL. */
function hideAnywhere(error: ClientError, secret: string): void {
  hideInText(error, secret);
  for (const part of [error.headers, error.cause].map(Object) as Values[]) {
    for (const key of Object.getOwnPropertyNames(part)) {
      const text = part[key];
      if (typeof text === "string") Reflect.set(part, key, text.replaceAll(secret, "***"));
    }
  }
}

export const credentialPlaces = [placeCredential, hideAnywhere] as const;

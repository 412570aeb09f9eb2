// Credentials other than a token in a header: basic logins, and keys in the query or a cookie.
import { basicToken, hideSecret, type BasicCredential } from "../client/credentials.js";
import { ClientError } from "../client/errors.js";
import { toCookie } from "../wire/header-text.js";
import { toEscapedText } from "../wire/text.js";
import type { Values } from "../wire/values.js";
import type { PlaceCredential, RequestParts } from "./call.js";
import { addQuery, placeToken, queryPair, setHeader } from "./request.js";

/** A browser drops this header and sends its own cookies. */
export function writeCookie({ headers }: RequestParts, name: string, value: unknown): void {
  headers.set("cookie", [headers.get("cookie"), `${name}=${toCookie(value)}`].filter(Boolean).join("; "));
}

/** A redirect's `Location` and a platform's error may repeat the URL. */
function hideAnywhere(error: Error, secret: string): void {
  hideSecret(error, secret);
  if (!(error instanceof ClientError)) return;
  for (const part of [error.headers, error.cause].map(Object) as Values[]) {
    for (const key of Object.getOwnPropertyNames(part)) {
      const text = part[key];
      if (typeof text === "string") Reflect.set(part, key, text.replaceAll(secret, "***"));
    }
  }
}

export const credentialPlaces: PlaceCredential = (request, { scheme, value }) => {
  const { kind, key } = scheme;
  const text = kind === "basic" ? basicToken(value as BasicCredential) : (value as string);
  if (scheme.in === "query") addQuery(request.url, queryPair(key, text));
  else if (scheme.in === "cookie") writeCookie(request, key, text);
  else if (kind === "basic") setHeader(request, key, `Basic ${text}`);
  else placeToken(request, { scheme, value });
  const written = scheme.in === "query" ? toEscapedText(text).replaceAll("'", "%27") : text;
  return (error) => hideAnywhere(error, written);
};

// Where credentials are in a request, and the guard against cross-site request forgery (CSRF).
import type { SchemeBinding } from "../endpoint/descriptor.js";
import { isCrossOrigin } from "../endpoint/peer.js";
import { malformed, type SentCredential } from "../endpoint/security/credentials.js";
import { decodeHeader } from "../wire/header-text.js";
import { unescaped } from "../wire/text.js";
import type { ServerRequest } from "./request.js";

/** Nearly every scheme uses one header, and looking up a name that has just been put in lower case is slow. */
function headerOf(name: string, request: ServerRequest): string | undefined {
  return name === "Authorization" ? request.source.header("authorization") : request.header(name);
}

export function sentCredential(scheme: SchemeBinding, request: ServerRequest): SentCredential {
  if (scheme.in === "header") return decodeHeader(headerOf(scheme.key, request) ?? "");
  if (scheme.in === "cookie") return unescaped(decodeHeader(request.cookie(scheme.key) ?? ""));
  const values = request.query.getAll(scheme.key);
  return values.length > 1 ? malformed : values[0];
}

const reads = new Set(["GET", "HEAD", "OPTIONS"]);

/** Whether a browser sent this write or upgrade for a page of an origin that is not trusted. */
export function isCsrf(request: ServerRequest): boolean {
  if (reads.has(request.method) && request.target.binding?.stream !== "websocket") return false;
  return isCrossOrigin(request, request.host, request.settings.trustedOrigins);
}

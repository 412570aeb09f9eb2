import type { Security } from "../../../model/api.js";

const phrases: Readonly<Record<number, string>> = {
  101: "Switching Protocols",
  200: "OK",
  201: "Created",
  202: "Accepted",
  204: "No Content",
  206: "Partial Content",
  301: "Moved Permanently",
  302: "Found",
  303: "See Other",
  304: "Not Modified",
  307: "Temporary Redirect",
  308: "Permanent Redirect",
  400: "Bad Request",
  401: "Unauthorized",
  403: "Forbidden",
  404: "Not Found",
  409: "Conflict",
  410: "Gone",
  412: "Precondition Failed",
  413: "Content Too Large",
  415: "Unsupported Media Type",
  422: "Unprocessable Content",
  429: "Too Many Requests",
  500: "Internal Server Error",
  502: "Bad Gateway",
  503: "Service Unavailable",
  504: "Gateway Timeout",
};

/** The usual phrase of a common status, and the name of its class for any other. */
export function statusPhrase(status: number): string {
  return phrases[status] ?? ["Success", "Redirection", "Client Error"][Math.floor(status / 100) - 2] ?? "Server Error";
}

/** The errors that goats itself answers with: by status, the first name and what it means. */
export const ownErrors = {
  400: ["missing_field", "The request is malformed, or breaks a constraint."],
  401: ["unauthorized", "The credential is missing or was refused."],
  403: ["forbidden", "The caller may not do this."],
  404: ["route_not_found", "There is no such file."],
  409: ["idempotency_key_in_use", "The first call with this key is still running. Try again after `Retry-After`."],
  413: ["request_too_large", "The body is too large."],
  415: ["unsupported_media_type", "The body's media type is not one of this operation's."],
  422: ["idempotency_key_reused", "The idempotency key was used with another payload."],
  500: ["fault", "The server failed."],
  503: ["idempotency_unavailable", "The store of idempotency keys is unavailable. Try again with the same key."],
  504: ["timeout", "The operation took too long."],
} as const;

export type OwnStatus = keyof typeof ownErrors;

export function securityStatuses(security: Security): OwnStatus[] {
  return security.some((requirement) => requirement.length > 0) ? [401, 403] : [];
}

// The errors for a caller who is not let in, with their `WWW-Authenticate` challenges.
import { copyError } from "../../errors/fault.js";
import { ServiceError } from "../../errors/service-error.js";
import type { RequirementBinding, SchemeBinding } from "../descriptor.js";

/** The error codes of RFC 6750, section 3.1. */
export type BearerError = "invalid_request" | "invalid_token" | "insufficient_scope";

const isBearer = ({ kind }: SchemeBinding): boolean => kind === "bearer" || kind === "oauth2";

/** Only a Bearer challenge has an error code and scopes. */
function challenge(scheme: SchemeBinding, code?: BearerError, scopes: readonly string[] = []): string {
  const realm = `realm="${encodeURIComponent(scheme.name)}"`;
  if (!isBearer(scheme)) return scheme.kind === "basic" ? `Basic ${realm}, charset="UTF-8"` : `ApiKey ${realm}`;
  const scope = scopes.map((name) => name.replace(/[^!#-[\]-~]+/g, encodeURIComponent)).join(" ");
  return `Bearer ${realm}${code ? `, error="${code}"` : ""}${scope && `, scope="${scope}"`}`;
}

/** An authenticator's own challenge wins. */
function challenged(error: ServiceError, challenges: string): ServiceError {
  const hasOwn = Object.keys(error.headers).some((name) => name.toLowerCase() === "www-authenticate");
  return hasOwn ? error : copyError(error, { headers: { "www-authenticate": challenges, ...error.headers } });
}

function wanted({ kind, in: place, key }: SchemeBinding, onlyPlace: string | undefined): string {
  const what = kind === "basic" ? "a user name and password (Basic)" : kind === "apiKey" ? "a key" : "a Bearer token";
  if (onlyPlace) return `${what} in the ${onlyPlace} ${key.toLowerCase()}`;
  return `${what} in the ${place === "query" ? "query parameter" : place} ${key}`;
}

/** `thrown` is an authenticator's own 401, which gets the challenges if it has none. */
export function unauthorized(
  alternatives: readonly RequirementBinding[],
  wasSent: boolean,
  errorCode: (scheme: SchemeBinding) => BearerError | undefined,
  thrown?: ServiceError,
  onlyPlace?: string,
): ServiceError {
  const challenges = new Set(alternatives.flat().map(({ scheme }) => challenge(scheme, errorCode(scheme))));
  const headers = { "www-authenticate": [...challenges].join(", ") };
  if (thrown) return challenged(thrown, headers["www-authenticate"]);
  const ways = new Set(alternatives.map((all) => all.map(({ scheme }) => wanted(scheme, onlyPlace)).join(" and ")));
  const message = `${wasSent ? "the credentials were refused" : "credentials are missing"}; send ${[...ways].join(", or ")}`;
  return new ServiceError("unauthorized", message, { status: 401, headers });
}

/** A 403 for a token that does not allow the call. `scopes` are all that the call needs of it. */
export function withScopeChallenge(
  error: ServiceError,
  scheme: SchemeBinding,
  scopes?: readonly string[],
): ServiceError {
  return isBearer(scheme) ? challenged(error, challenge(scheme, "insufficient_scope", scopes)) : error;
}

export function shortOfScopes(
  missing: readonly string[],
  { scheme, scopes }: RequirementBinding[number],
): ServiceError {
  const message = `the credentials lack the scope${missing.length > 1 ? "s" : ""} ${missing.join(", ")}`;
  return withScopeChallenge(new ServiceError("forbidden", message, { status: 403 }), scheme, scopes);
}

export function csrfRefused(): ServiceError {
  const message = "a page of another origin may not write with this credential, unless it is in trustedOrigins";
  return new ServiceError("forbidden", message, { status: 403 });
}

import { ServiceError } from "../../errors/service-error.js";
import type { RequirementBinding, SchemeBinding } from "../../wire/binding.js";
import { amended } from "../encode/report-error.js";

function challenge({ kind, name }: SchemeBinding): string {
  const realm = `realm="${encodeURIComponent(name)}"`;
  return kind === "basic"
    ? `Basic ${realm}, charset="UTF-8"`
    : kind === "apiKey"
      ? `ApiKey ${realm}`
      : `Bearer ${realm}`;
}

function wanted({ kind, in: place, key }: SchemeBinding): string {
  const what = kind === "basic" ? "a user name and password (Basic)" : kind === "apiKey" ? "a key" : "a Bearer token";
  return `${what} in the ${place === "query" ? "query parameter" : place} ${key}`;
}

/** `thrown` is an authenticator's own 401, which gets the challenges if it has none. */
export function unauthorized(
  alternatives: readonly RequirementBinding[],
  wasSent: boolean,
  thrown?: ServiceError,
): ServiceError {
  const challenges = new Set(alternatives.flat().map(({ scheme }) => challenge(scheme)));
  const headers = { "www-authenticate": [...challenges].join(", ") };
  if (thrown) return amended(thrown, { headers: { ...headers, ...thrown.headers } });
  const ways = new Set(alternatives.map((all) => all.map(({ scheme }) => wanted(scheme)).join(" and ")));
  const message = `${wasSent ? "the credentials were refused" : "credentials are missing"}; send ${[...ways].join(", or ")}`;
  return new ServiceError("unauthorized", message, { status: 401, headers });
}

export function shortOfScopes(missing: readonly string[]): ServiceError {
  const message = `the credentials lack the scope${missing.length > 1 ? "s" : ""} ${missing.join(", ")}`;
  return new ServiceError("forbidden", message, { status: 403 });
}

export function foreignWrite(): ServiceError {
  const message = "a page of another origin may not write with this credential, unless it is in trustedOrigins";
  return new ServiceError("forbidden", message, { status: 403 });
}

import type { ServiceError } from "../../errors/service-error.js";
import { statusPhrase } from "./status-phrases.js";

export function errorMediaType(isProblem: boolean): string {
  return isProblem ? "application/problem+json" : "application/json";
}

/** The standard body, as JSON text. `meta` is in its wire form. */
export function standardBody(error: ServiceError, meta: unknown, isProblem: boolean): string {
  const { name, id, message, status, temporary, timeout, fault } = error;
  const rest = { temporary, timeout, fault, issues: error.issues.length > 0 ? error.issues : undefined, meta };
  return JSON.stringify(
    isProblem
      ? { type: "about:blank", title: statusPhrase(status), status, detail: message, name, id, ...rest }
      : { name, id, message, ...rest },
  );
}

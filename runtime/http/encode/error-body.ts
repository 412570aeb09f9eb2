import { attributePrefix, type ServiceError } from "../../errors/service-error.js";
import { escaped } from "../../wire/text.js";
import { present, type Shape } from "../../wire/shape.js";
import { own } from "../../wire/values.js";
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

/**
 * A designed body for an error that was thrown without one, as goats' own 401 is. A string is the message, and an
 * object takes the standard fields that it shares. The caller finds out whether that fits the design.
 */
export function derivedBody({ name, id, message, temporary, timeout, fault }: ServiceError, body: Shape): unknown {
  const shape = present(body);
  if (shape === "string") return message;
  if (typeof shape === "string" || !("fields" in shape)) return undefined;
  const shared = Object.entries({ name, id, message, temporary, timeout, fault }).filter(([key, value]) => {
    const field = own(shape.fields, key) as Shape | undefined;
    return field !== undefined && present(field) === typeof value;
  });
  return Object.fromEntries(shared);
}

/** Proxies refuse a response whose headers pass 4 KB. */
const longestAttribute = 1024;

/** The standard fields as headers, where Goa's clients look for them in an error that has no body. */
export function attributeHeaders({
  name,
  id,
  message,
  temporary,
  timeout,
  fault,
}: ServiceError): Record<string, string> {
  // Goa reads an empty header as a missing one.
  const fields = Object.entries({ name, id, message: message.trim() || name, temporary, timeout, fault });
  return Object.fromEntries(fields.map(([key, value]) => [attributePrefix + key, attributeText(String(value))]));
}

function attributeText(value: string): string {
  let text = "";
  for (const character of value) {
    const part = /[ -$&-~]/.test(character) ? character : escaped(character);
    if (text.length + part.length > longestAttribute) break;
    text += part;
  }
  return text.trim();
}

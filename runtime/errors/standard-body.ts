// The body of an error, which every transport that carries JSON sends.
import { present, type Shape } from "../wire/shape.js";
import { own, type Values } from "../wire/values.js";
import type { ErrorDesign } from "./designed-error.js";
import type { ServiceError } from "./service-error.js";

/** The titles of RFC 9457 problems. */
const phrases: Readonly<Record<number, string>> = {
  400: "Bad Request",
  401: "Unauthorized",
  402: "Payment Required",
  403: "Forbidden",
  404: "Not Found",
  405: "Method Not Allowed",
  406: "Not Acceptable",
  407: "Proxy Authentication Required",
  408: "Request Timeout",
  409: "Conflict",
  410: "Gone",
  411: "Length Required",
  412: "Precondition Failed",
  413: "Content Too Large",
  414: "URI Too Long",
  415: "Unsupported Media Type",
  416: "Range Not Satisfiable",
  417: "Expectation Failed",
  421: "Misdirected Request",
  422: "Unprocessable Content",
  423: "Locked",
  424: "Failed Dependency",
  425: "Too Early",
  426: "Upgrade Required",
  428: "Precondition Required",
  429: "Too Many Requests",
  431: "Request Header Fields Too Large",
  451: "Unavailable For Legal Reasons",
  500: "Internal Server Error",
  501: "Not Implemented",
  502: "Bad Gateway",
  503: "Service Unavailable",
  504: "Gateway Timeout",
  505: "HTTP Version Not Supported",
  506: "Variant Also Negotiates",
  507: "Insufficient Storage",
  508: "Loop Detected",
  511: "Network Authentication Required",
};

function statusPhrase(status: number): string {
  return phrases[status] ?? (status < 400 ? "Redirection" : status < 500 ? "Client Error" : "Server Error");
}

export function errorMediaType(isProblem: boolean): string {
  return isProblem ? "application/problem+json" : "application/json";
}

/** The standard body, as JSON data. `meta` is in its wire form. */
export function standardBody(error: ServiceError, meta: unknown, isProblem: boolean, design?: ErrorDesign): Values {
  const { name, id, message, status, temporary, timeout, fault } = error;
  const rest = { temporary, timeout, fault, issues: error.issues.length > 0 ? error.issues : undefined, meta };
  return isProblem
    ? {
        type: design?.type ?? "about:blank",
        title: design?.title ?? statusPhrase(status),
        status,
        detail: message,
        name,
        id,
        ...rest,
      }
    : { name, id, message, ...rest };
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

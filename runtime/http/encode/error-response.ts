import { errorBody, logSafely, report, type Failure } from "../../endpoint/report.js";
import type { ServerContext } from "../../endpoint/server-context.js";
import { attributePrefix, type ServiceError } from "../../errors/service-error.js";
import { errorMediaType } from "../../errors/standard-body.js";
import { bodyShape } from "../../wire/body-shape.js";
import { readBytes } from "../../wire/scalars.js";
import { present } from "../../wire/shape.js";
import { escaped } from "../../wire/text.js";
import { isRecord } from "../../wire/values.js";
import type { RequestContext } from "../request-context.js";
import type { HttpResponse } from "../types.js";
import { copyHeaders, without, writeHeaders } from "./headers.js";
import { labelBody, writeEncoded } from "./result-response.js";

export interface ErrorResponse extends HttpResponse {
  error: ServiceError;
}

/** Proxies refuse a response whose headers pass 4 KB. */
const longestAttribute = 1024;

/** The standard fields as headers, where Goa's clients look for them in an error that has no body. */
function attributeHeaders({ name, id, message, temporary, timeout, fault }: ServiceError): Record<string, string> {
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

/** An error's own headers, and the JSON of what is left for its body. */
export function errorParts(
  { error, design, data }: Failure,
  ctx: ServerContext,
): { headers: HttpResponse["headers"]; body: string | undefined } {
  const headers: HttpResponse["headers"] = {};
  const shape = design?.body ?? design?.meta;
  let rest = data;
  if (shape && design?.headers && isRecord(data)) {
    writeHeaders(headers, design.headers, data, shape);
    rest = without(data, Object.keys(design.headers));
  }
  copyHeaders(headers, error.headers);
  return { headers, body: JSON.stringify(errorBody({ error, design, data: rest }, ctx)) };
}

/** The response for an error, before `formatError`. */
export function writeFailure(failure: Failure, ctx: RequestContext): ErrorResponse {
  const { error, design } = failure;
  const { status } = error;
  const { headers, body } = errorParts(failure, ctx);
  for (const [name, value] of Object.entries(ctx.request.target.headers ?? {})) headers[name] ??= value;
  headers["goa-error"] = error.name.replace(/[^ -~]+/g, encodeURIComponent);
  if (design?.body === null) return { status, headers: { ...attributeHeaders(error), ...headers }, error };
  if (design?.content?.kind === "bytes") {
    // Bytes must not be run as a page because they look like one.
    const response = { status, headers: { "x-content-type-options": "nosniff", ...headers }, error };
    labelBody(design.content, response, ctx.request);
    return { ...response, body: readBytes(failure.data) };
  }
  if (design?.content && design.body) {
    const response = { status, headers, error };
    const shape = bodyShape(design.body, design.content, Object.keys(design.headers ?? {}));
    writeEncoded(JSON.parse(body ?? "null"), design.content, shape, response, ctx.request, present(shape) === "string");
    return response;
  }
  headers["content-type"] = design?.contentType ?? errorMediaType(ctx.settings.isProblemFormat && !design?.body);
  return { status, headers, body, error };
}

function formatted(response: ErrorResponse, ctx: RequestContext): ErrorResponse {
  const custom = ctx.request.settings.formatError?.(response.error, ctx);
  if (!custom) return response;
  if (!("body" in custom)) throw new TypeError("formatError must return { body, status?, headers? } or undefined.");
  const { status = response.status, body } = custom;
  if (!Number.isInteger(status) || status < 200 || status > 599) throw new RangeError("Its status is not 200 to 599.");
  const isRaw = typeof body === "string" || body instanceof Uint8Array;
  const headers = { ...response.headers, "content-type": isRaw ? "text/plain; charset=utf-8" : "application/json" };
  copyHeaders(headers, custom.headers);
  return { status, headers, body: isRaw ? body : JSON.stringify(body), error: response.error };
}

/** The response for a thrown value. It never throws. */
export function errorResponse(thrown: unknown, ctx: RequestContext): ErrorResponse {
  const response = report(thrown, ctx, writeFailure);
  try {
    return formatted(response, ctx);
  } catch (error) {
    logSafely(ctx, "error", "formatError failed", { id: response.error.id, error });
    return response;
  }
}

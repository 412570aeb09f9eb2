import type { ErrorDesign } from "../../errors/designed-error.js";
import { faultFrom } from "../../errors/fault.js";
import type { ServiceError } from "../../errors/service-error.js";
import { convert, Misfit } from "../../wire/convert.js";
import { isRecord } from "../../wire/values.js";
import type { RequestContext } from "../request-context.js";
import type { HttpResponse } from "../types.js";
import { attributeHeaders, derivedBody, errorMediaType, standardBody } from "./error-body.js";
import { copyHeaders, without, writeHeaders } from "./headers.js";
import { amended, forCaller, logSafely, reportError } from "./report-error.js";

export interface ErrorResponse extends HttpResponse {
  error: ServiceError;
}

function respond(error: ServiceError, design: ErrorDesign | undefined, isProblem: boolean): ErrorResponse {
  const { status } = error;
  if (!Number.isInteger(status) || status < 300 || status > 599) throw new RangeError("Its status is not 300 to 599.");
  const headers: HttpResponse["headers"] = design?.body === null ? attributeHeaders(error) : {};
  const shape = design?.body ?? design?.meta;
  const data = design?.body ? (error as { body?: unknown }).body : design ? (error.meta ?? {}) : error.meta;
  let wire = shape ? convert(data, shape, "write") : design ? undefined : data;
  if (shape && design?.headers && isRecord(wire)) {
    writeHeaders(headers, design.headers, wire, shape);
    wire = without(wire, Object.keys(design.headers));
  }
  copyHeaders(headers, error.headers);
  headers["goa-error"] = error.name.replace(/[^ -~]+/g, encodeURIComponent);
  if (design?.body === null) return { status, headers, error };
  headers["content-type"] = design?.contentType ?? errorMediaType(isProblem && !design?.body);
  return { status, headers, body: design?.body ? JSON.stringify(wire) : standardBody(error, wire, isProblem), error };
}

function designedResponse(error: ServiceError, ctx: RequestContext): ErrorResponse {
  const { target, settings } = ctx.request;
  const { design } = error.constructor as { design?: ErrorDesign };
  const namesake = design
    ? undefined
    : target.binding?.errors?.find((known) => known.design.name === error.name)?.design;
  try {
    // Callers tell errors by name, so a plain error with a designed name is sent as designed where it fits.
    if (namesake) {
      const body = namesake.body && !("body" in error) ? { body: derivedBody(error, namesake.body) } : {};
      return respond(amended(error, { status: namesake.status, ...body }), namesake, settings.isProblemFormat);
    }
  } catch {
    // It does not fit, and goes as a standard error.
  }
  return respond(error, design, settings.isProblemFormat);
}

/** The response for a thrown value, before `formatError`. The log and `onError` are told. */
export function reportedResponse(thrown: unknown, ctx: RequestContext): ErrorResponse {
  let response: ErrorResponse;
  try {
    response = designedResponse(forCaller(thrown, ctx), ctx);
  } catch (failure) {
    const reason = failure instanceof Misfit ? failure.describe("its data") : String(failure);
    const fault = faultFrom(new TypeError(`An error could not be sent: ${reason}`, { cause: thrown }));
    response = respond(fault, undefined, ctx.request.settings.isProblemFormat);
  }
  reportError(response.error, ctx);
  return response;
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
  const response = reportedResponse(thrown, ctx);
  try {
    return formatted(response, ctx);
  } catch (error) {
    logSafely(ctx, "error", "formatError failed", { id: response.error.id, error });
    return response;
  }
}

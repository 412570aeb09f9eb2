// Whether a response fits the contract, whatever was asked.
import type { DesignedError } from "../../codegen/model/api.js";
import { bodiesOf, type Success } from "../../codegen/model/http.js";
import { findDesigned, type ErrorFacts } from "../../runtime/client/errors.js";
import { statusFit } from "../../runtime/errors/ranged.js";
import { isServiceError } from "../../runtime/errors/service-error.js";
import { errorMediaType } from "../../runtime/errors/standard-body.js";
import { errorData } from "../../runtime/fetch/response-data.js";
import { without } from "../../runtime/http/encode/headers.js";
import type { Problem } from "../../runtime/validate/check.js";
import { essence, isJson } from "../../runtime/wire/codec.js";
import { isRecord, pathText, type Values } from "../../runtime/wire/values.js";
import { isSuccess, type Answered } from "./exchange.js";
import type { Operation } from "./operations.js";
import { verbatim } from "./request.js";

export interface Breach {
  readonly check: string;
  readonly expected: string;
  /** Breaches of one check with the same cause are one finding. */
  readonly cause: string;
  /** What was wrong, where the response's text does not show it. */
  readonly detail?: string;
}

/** Any server may refuse a request with these, although its contract does not list them. */
const generalRefusals = [400, 401, 403, 413, 414, 415, 422, 431];

export function causeOf({ path, name }: Problem): string {
  return `${path.filter((key) => typeof key === "string").join(".")} ${name}`;
}

function mismatch(problem: Problem, root: string, parameters: Success["parameters"] = []): Breach {
  const parameter = parameters.find(({ field }) => field.name === problem.path[0]);
  const place = parameter ? `the ${parameter.in} ${parameter.name}` : pathText(root, problem.path);
  const check = parameter ? "header" : root === "message" ? "stream" : "body";
  const expected = `${parameter ? "headers that fit" : `a ${root} that fits`} the contract`;
  return { check, expected, cause: causeOf(problem), detail: `${place} ${problem.text}` };
}

function wrongMediaType({ headers, status }: Answered, offered: readonly string[]): Breach | undefined {
  const sent = essence(headers.get("content-type") ?? "");
  const covers = (range: string): boolean => range === sent || range === "*/*" || range === sent.replace(/\/.*/, "/*");
  if (offered.map(essence).some(covers)) return undefined;
  return {
    check: "media-type",
    expected: `Content-Type ${offered.join(" or ")}`,
    cause: String(status),
    detail: `Content-Type is ${sent || "missing"}`,
  };
}

/** The designed errors that a response may be: the one that it names, or else those that are closest to its status. */
export function designedErrors({ method: { errors } }: Operation, { status, headers }: Answered): DesignedError[] {
  const name = headers.get("goa-error");
  if (name !== null) return errors.filter((error) => [error.name, encodeURI(error.name)].includes(name));
  const closest = Math.max(...errors.map((error) => statusFit(error, status)));
  return errors.filter((error) => closest > 0 && statusFit(error, status) === closest);
}

/** An error's `body` or `meta` in its wire form, with the fields in headers. Throws where it cannot be read. */
function errorDataOf({ call: typed }: Operation, response: Answered, { name, body }: DesignedError): unknown {
  // The body has been read whole, within a limit of its own.
  const options = { ...typed.options, maxErrorBytes: 0 };
  const call = { ...typed, options, features: { ...typed.features, unions: verbatim } };
  const standard = body ? {} : (JSON.parse(response.text) as Values);
  if (!body && (standard.name !== name || typeof (standard.message ?? standard.detail) !== "string"))
    throw new TypeError("This is not the standard body.");
  const facts = { name, status: response.status, meta: standard.meta } as ErrorFacts;
  const read = call.features.errorData ?? errorData;
  const error = read(call, response, response.text, facts, findDesigned(call, name), response.bytes);
  return error && Reflect.get(error, body ? "body" : "meta");
}

function checkError(operation: Operation, response: Answered, error: DesignedError): Breach | undefined {
  const { status, headers } = response;
  const { api, route } = operation;
  if (statusFit(error, status) === 0)
    return {
      check: "status",
      expected: `${error.range ?? error.status} for the error ${error.name}`,
      cause: error.name,
    };
  const absent = error.declaredHeaders.find(({ name, field }) => !field.optional && !headers.has(name));
  if (absent) return { check: "header", expected: `the header ${absent.name}`, cause: absent.name };
  if (error.body === null || route.verb === "HEAD" || response.isPartial) return undefined;
  const usual = error.contentType ?? errorMediaType(api.errorFormat === "problem" && !error.body);
  const mediaType = wrongMediaType(response, error.content?.mediaTypes ?? [usual]);
  if (mediaType) return mediaType;
  try {
    const problem = operation.checkError(errorDataOf(operation, response, error), error);
    return problem && mismatch(problem, "body", error.headers);
  } catch {
    return { check: "body", expected: `the body of the error ${error.name}`, cause: error.name };
  }
}

/** A result or a message, without the name of its view. */
export function withoutView({ method }: Operation, value: unknown): { view?: string; value: unknown } {
  return method.views ? (value as { view: string; value: unknown }) : { value };
}

/** The part of a result that its body held. */
export function withoutHeaders(operation: Operation, result: unknown): unknown {
  const { value } = withoutView(operation, result ?? {});
  const elsewhere = operation.method.http.successes.flatMap(({ parameters }) =>
    parameters.map(({ field }) => field.name),
  );
  return isRecord(value) ? without(value, elsewhere) : value;
}

function checkSuccess(operation: Operation, response: Answered, successes: readonly Success[]): Breach | undefined {
  const { method, route } = operation;
  const { headers, error, text, isPartial } = response;
  const view = headers.get("goa-view") ?? "default";
  const { body, parameters } = successes.reduce((chosen, each) => (each.view === view ? each : chosen));
  const root = method.streamingResult ? "message" : "result";
  const isLabelled = parameters.some(({ name }) => /^content-type$/i.test(name));
  if (body && !isLabelled && route.verb !== "HEAD" && (text !== "" || body.required)) {
    const mediaType = wrongMediaType(
      response,
      bodiesOf(body).flatMap(({ mediaTypes }) => mediaTypes),
    );
    if (mediaType) return mediaType;
    if (text === "" && !isPartial && isJson(essence(headers.get("content-type") ?? "")) && body.kind === "encoded")
      return { check: "body", expected: "a JSON body", cause: "empty" };
  }
  const { stream } = method.http;
  const streamType = stream?.kind === "jsonl" ? stream.mediaType : "text/event-stream";
  const mislabelled = stream && stream.kind !== "websocket" && wrongMediaType(response, [streamType]);
  if (mislabelled) return mislabelled;
  if (route.verb === "HEAD" && body) return undefined;
  for (const each of response.values) {
    const { view: named, value } = withoutView(operation, each);
    if (named !== undefined && !method.views?.some(({ name }) => name === named))
      return { check: "header", expected: "a view of the contract in Goa-View", cause: "view" };
    const problem = operation.checkResult(value, named);
    if (problem) return mismatch(problem, root, parameters);
  }
  if (!error) return undefined;
  const detail = error.message.replace(`${operation.name}: `, "");
  if (!isServiceError(error))
    return {
      check: method.http.stream ? "stream" : "body",
      expected: `a ${root} that a client can read`,
      cause: "unreadable",
      detail,
    };
  // A stream may end with an error, as any call may.
  const isFault = error.status >= 500 && !method.errors.some(({ name }) => name === error.name);
  if (method.http.stream && !isFault) return undefined;
  return {
    check: isFault ? "server-error" : "status",
    expected: "no error after a status of success",
    cause: "late",
    detail,
  };
}

/** `isInvalid` says that the request was wrong on purpose, so that any 4xx is a fair answer. */
export function checkResponse(operation: Operation, response: Answered, isInvalid: boolean): Breach | undefined {
  const { method, losses } = operation;
  const { status, headers } = response;
  const errors = isSuccess(operation, status) ? [] : designedErrors(operation, response);
  // Documents list 500 as a matter of form, while a design names the failures that callers must expect.
  const isExpected = errors.some(({ fault, range }) => !fault && !range) && (!losses || headers.has("goa-error"));
  if (status >= 500 && !isExpected) return { check: "server-error", expected: "no 5xx", cause: String(status) };

  const exact = method.http.successes.filter((success) => success.status === status);
  const successes = exact.length > 0 ? exact : method.http.successes.filter(({ range }) => range && status < 300);
  if (losses?.response(status, successes.length + errors.length > 0)) return undefined;
  if (successes.length > 0) return checkSuccess(operation, response, successes);
  if (errors.length > 0) {
    const breaches = errors.map((error) => checkError(operation, response, error));
    // What a design does not name may be the server's own refusal, which shares a status with a designed error.
    const mayBeGeneral = !losses && !headers.has("goa-error") && generalRefusals.includes(status);
    return mayBeGeneral || breaches.includes(undefined) ? undefined : breaches[0];
  }
  const isOver = status === 204 && method.http.stream;
  if (isOver || generalRefusals.includes(status) || (isInvalid && status >= 400)) return undefined;
  const known = new Set([...method.http.successes, ...method.errors].map((each) => each.range ?? each.status));
  return { check: "status", expected: `one of the statuses ${[...known].sort().join(", ")}`, cause: String(status) };
}

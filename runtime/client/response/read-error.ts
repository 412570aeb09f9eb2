import type { ErrorDesign } from "../../errors/designed-error.js";
import { received, ServiceError } from "../../errors/service-error.js";
import type { Shape } from "../../wire/shape.js";
import { isRecord, type Values } from "../../wire/values.js";
import { walk } from "../../wire/walk.js";
import type { ClientError } from "../client-error.js";
import type { Answer, ClientCall, ErrorFacts } from "../features.js";
import { failure, refusal } from "../request/request.js";
import { readPage } from "./read-body.js";

/** Errors get logged, and a cookie may be a credential. */
function headersOf(answer: Answer): Record<string, string> {
  return Object.fromEntries([...answer.headers].filter(([name]) => name !== "set-cookie"));
}

/** The error for an answer that fits nothing. */
export function unexpected(call: ClientCall, answer: Answer, text: string, problem: string): ClientError {
  const { status } = answer;
  const details = { status, headers: headersOf(answer), text: text.slice(0, 500) };
  return failure(call, "response", `unexpected response with status ${status}: ${problem}`, details);
}

export function fromWire(call: ClientCall, wire: unknown, shape: Shape): unknown {
  return walk(call.features, wire, shape, "read", refusal("result"));
}

/** A header escapes what is not ASCII. */
export function isNamed(design: ErrorDesign, name: string | undefined): boolean {
  return design.name === name || encodeURI(design.name) === name;
}

/** The fields of a standard body, less those of a wrong type. One whose message is no text is malformed. */
function standardFacts(text: string): { standard?: ErrorFacts; isMalformed?: boolean } {
  let json: unknown;
  try {
    json = JSON.parse(text);
  } catch {
    // Such as a proxy's page.
  }
  if (!isRecord(json) || typeof json.fault !== "boolean") return {};
  // The problem format has the message in `detail`.
  const message = json.message ?? json.detail ?? undefined;
  if (message !== undefined && typeof message !== "string") return { isMalformed: true };
  const { fault, meta, issues } = json;
  const types: Values = { name: "string", id: "string", temporary: "boolean", timeout: "boolean" };
  const typed = Object.fromEntries(Object.entries(json).filter(([key, value]) => typeof value === types[key]));
  const standard = { ...typed, message, fault, meta, issues: Array.isArray(issues) ? issues : [] };
  return { standard: standard as ErrorFacts };
}

/** Reads an error from its text: as a designed one where it fits, else as a standard one, else as a `ClientError`. */
export function decodeError(call: ClientCall, answer: Answer, text: string): Error {
  const { errorBodies, responseFields = fromWire } = call.features;
  const { status } = answer;
  const { standard, isMalformed } = standardFacts(text);
  const name = answer.headers.get("goa-error") ?? standard?.name;
  const message = standard?.message;
  const facts = { ...standard, name, status, headers: headersOf(answer) };
  const Designed = call.binding.errors?.find(({ design }) => isNamed(design, name));
  let error: Error | undefined;
  try {
    error = errorBodies?.(call, answer, text, facts);
    if (Designed && !error && !isMalformed) {
      const { design } = Designed;
      const meta = design.meta && responseFields(call, facts.meta ?? {}, design.meta, answer, design);
      error = new Designed(...([message, { ...facts, meta }] as never[]));
    }
  } catch {
    // Its data does not fit the design.
  }
  if (name && !isMalformed && (standard || !Designed)) error ??= new ServiceError(name, message, facts);
  if (!error) return unexpected(call, answer, text, "it is not a designed error");
  return Object.defineProperty(Object.assign(error, { status }), received, {});
}

/** The error that a response reports. */
export async function readError(call: ClientCall, response: Response): Promise<Error> {
  return decodeError(call, response, await readPage(call, response));
}

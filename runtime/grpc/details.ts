// An error's details: the `google.rpc.Status` in the trailer `grpc-status-details-bin`.
import type { ErrorFacts } from "../client/errors.js";
import type { Issue, ServiceError } from "../errors/service-error.js";
import { pathText, type Key } from "../wire/values.js";
import { Fields, writeFields, type Field } from "./fields.js";

export const detailsKey = "grpc-status-details-bin";

const errorResponse = "goapb.ErrorResponse";
const errorInfo = "google.rpc.ErrorInfo";
const badRequest = "google.rpc.BadRequest";

/** A detail: the full name of its message, and its bytes. */
export type Detail = readonly [typeName: string, bytes: Uint8Array];

export interface ErrorReport {
  readonly code: number;
  readonly message: string;
  readonly error: ServiceError;
  /** The full name of the service. */
  readonly domain: string;
  readonly issues: readonly Issue[];
  /** The error's `meta` or `body`. */
  readonly data: Detail | undefined;
}

function violation({ path, field = path, message, name }: Issue): Field {
  return [1, writeFields([1, pathText("", field).replace(/^\./, "")], [2, message], [3, name.toUpperCase()])];
}

/** `ErrorInfo`'s metadata: what a client needs beyond the standard details to throw what HTTP's would. */
function infoEntries({ status }: ServiceError, issues: readonly Issue[]): Field[] {
  const places = issues.flatMap((issue, index) =>
    issue.in === "body" ? [] : [[`issue${index}`, pathText(issue.in, issue.path)]],
  );
  return [["status", String(status)], ...places].map(([key, value]) => [3, writeFields([1, key], [2, value])]);
}

export function writeDetails({ code, message, error, domain, issues, data }: ErrorReport): Uint8Array {
  const { name, id, temporary, timeout, fault } = error;
  const reason = name.replace(/[^A-Za-z\d]+/g, "_").toUpperCase();
  const details: Detail[] = [
    // Goa's client reads only the first.
    [errorResponse, writeFields([1, name], [2, id], [3, message], [4, temporary], [5, timeout], [6, fault])],
    [errorInfo, writeFields([1, reason], [2, domain], ...infoEntries(error, issues))],
  ];
  if (issues.length > 0) details.push([badRequest, writeFields(...issues.map(violation))]);
  if (data) details.push(data);
  const packed = details.map(([type, bytes]): Field => [
    3,
    writeFields([1, `type.googleapis.com/${type}`], [2, bytes]),
  ]);
  return writeFields([1, code], [2, message], ...packed);
}

/** The reverse of `pathText`. */
function parsePath(text: string): Key[] {
  return Array.from(text.matchAll(/\[(\d+)\]|\[("(?:[^"\\]|\\.)*")\]|[^.[\]]+/g), ([name, index, quoted]) =>
    index ? Number(index) : quoted ? (JSON.parse(quoted) as string) : name,
  );
}

/** `place` is like `header.X-Region`, for a field that is not in the message. */
function readIssue(bytes: Uint8Array, place: string | undefined): Issue {
  const fields = new Fields(bytes);
  const name = fields.text(3).toLowerCase() || "invalid_value";
  const field = parsePath(fields.text(1));
  const [where, ...path] = place ? parsePath(place) : ["body", ...field];
  return { in: where as Issue["in"], path, field, name, message: fields.text(2) };
}

export interface ReceivedDetails {
  /** What the standard details say. It has a `name` only from a goats or a Goa server. */
  readonly facts: ErrorFacts;
  /** `ErrorInfo`'s, by which other servers name an error. */
  readonly reason: string | undefined;
  readonly byType: ReadonlyMap<string, Uint8Array>;
}

/** Details that cannot be read count as none, since the code and the message still stand. */
export function readDetails(bytes: Uint8Array | undefined): ReceivedDetails {
  try {
    const packed = new Fields(bytes).repeated(3).map((each) => new Fields(each));
    const byType = new Map(packed.map((any) => [any.text(1).replace(/^.*\//s, ""), any.bytes(2) ?? new Uint8Array()]));
    const goa = new Fields(byType.get(errorResponse));
    const info = new Fields(byType.get(errorInfo));
    const entries = info.repeated(3).map((entry) => new Fields(entry));
    const metadata = new Map(entries.map((entry) => [entry.text(1), entry.text(2)]));
    const status = metadata.get("status") ?? "";
    const violations = new Fields(byType.get(badRequest)).repeated(1);
    const name = goa.text(1);
    const facts: ErrorFacts = {
      issues: violations.map((each, index) => readIssue(each, metadata.get(`issue${index}`))),
      ...(name && { name, id: goa.text(2), temporary: goa.flag(4), timeout: goa.flag(5), fault: goa.flag(6) }),
      ...(name && /^[3-5]\d\d$/.test(status) && { status: Number(status) }),
    };
    return { facts, reason: info.text(1) || undefined, byType };
  } catch {
    return { facts: {}, reason: undefined, byType: new Map() };
  }
}

import type { OpenApiDocument } from "../../document/document.js";
import { child, entries, fields, text, type Node } from "../../document/node.js";
import type { Operation } from "../../document/operations.js";
import { withoutExtensions } from "../../document/structure.js";
import type { Namespace } from "../names.js";
import { keys } from "../notes.js";
import type { Reading } from "../source.js";
import { fieldName, isFreeHeader, readParameter, type Parameter } from "./parameters.js";

export interface Response {
  /** With a `range`, the first in it. */
  readonly status: number;
  readonly range?: "2XX" | "4XX" | "5XX" | "default";
  readonly isSuccess: boolean;
  /** With its reference followed. */
  readonly node: Node;
}

/** An operation's responses. Where it names no success, `default` is that as well as every error. */
export function responsesOf(operation: Operation, reading: Reading): Response[] {
  const { notes, source } = reading;
  const written = withoutExtensions(child(operation.node, "responses"));
  const taken = new Set(written.map(([key]) => Number(key)));
  const successes = written.filter(([key]) => /^[123]/.test(key));
  return written.flatMap(([key, response]): Response[] => {
    const node = source.document.follow(response);
    notes.addUnread(node, keys("description content headers"), keys("$ref"));
    const success = { status: 200, range: "2XX", isSuccess: true, node } as const;
    if (key === "default")
      return [...(successes.length > 0 ? [] : [success]), { status: 500, range: key, isSuccess: false, node }];
    if (/^4XX$/i.test(key)) return [{ status: 400, range: "4XX", isSuccess: false, node }];
    if (/^5XX$/i.test(key)) return [{ status: 500, range: "5XX", isSuccess: false, node }];
    if (/^2XX$/i.test(key) && (source.isOwn || successes.length === 1)) return [success];
    // goats refers to the responses that are only errors, whatever their status.
    if (source.isOwn) return [{ status: Number(key), isSuccess: node === response, node }];
    if (key === "101" && successes.length === 1 && operation.method === "GET")
      return [{ status: 101, isSuccess: true, node }];
    if (/^[2-5]\d\d$/.test(key)) return [{ status: Number(key), isSuccess: Number(key) < 400, node }];
    const status = /^[23]XX$/i.test(key) ? Number(key[0]) * 100 : undefined;
    if (status === undefined || taken.has(status)) {
      notes.add(
        "contract",
        response,
        "A design gives each response a status of its own from 200 up, so this is left out.",
      );
      return [];
    }
    taken.add(status);
    notes.add("contract", response, `A design gives this response one status, so it is ${status}.`);
    return [{ status, isSuccess: status < 400, node }];
  });
}

/** The places of the shared responses that stand for several statuses, as one named `Error` does. */
export function genericResponses(document: OpenApiDocument, operations: readonly Operation[]): Set<string> {
  const statuses = new Map<string, string>();
  const generic = new Set<string>();
  for (const [status, response] of operations.flatMap(({ node }) => withoutExtensions(child(node, "responses")))) {
    const { place } = document.follow(response);
    if ((statuses.get(place) ?? status) !== status) generic.add(place);
    statuses.set(place, status);
  }
  return generic;
}

/** `known` holds the fields that the operation's other responses gave to headers. */
export function readHeaders(
  response: Node,
  reading: Reading,
  names: Namespace,
  known = new Map<string, Parameter>(),
): Parameter[] {
  const headers = new Map<string, Parameter>();
  for (const [name, written] of entries(child(response, "headers"))) {
    const node = reading.source.document.follow(written);
    // goats names a design's cookies in a `Set-Cookie` that no field has.
    const namesCookies = "x-goats-cookies" in fields(response) && !("x-goats-field" in fields(node));
    if ((namesCookies && /^set-cookie$/i.test(name)) || !isFreeHeader(name, written, reading)) continue;
    const earlier = known.get(name.toLowerCase());
    const as = earlier?.field.name ?? fieldName(node, "header", name, reading, names);
    const header = readParameter(node, "header", earlier?.name ?? name, as, reading);
    known.set(name.toLowerCase(), header);
    headers.set(as, header);
  }
  return [...headers.values()];
}

const phrases = new Map(
  `200 ok,201 created,202 accepted,203 non_authoritative,204 no_content,205 reset_content,206 partial_content,207 multi_status,
  300 multiple_choices,301 moved_permanently,302 found,303 see_other,304 not_modified,307 temporary_redirect,
  308 permanent_redirect,400 bad_request,401 unauthorized,402 payment_required,403 forbidden,404 not_found,
  405 method_not_allowed,406 not_acceptable,408 request_timeout,409 conflict,410 gone,411 length_required,
  412 precondition_failed,413 content_too_large,414 uri_too_long,415 unsupported_media_type,416 range_not_satisfiable,
  417 expectation_failed,422 unprocessable_content,423 locked,424 failed_dependency,428 precondition_required,
  429 too_many_requests,451 unavailable_for_legal_reasons,500 internal_server_error,501 not_implemented,502 bad_gateway,
  503 service_unavailable,504 gateway_timeout,507 insufficient_storage`
    .split(",")
    .map((entry) => [Number(entry.trim().slice(0, 3)), entry.trim().slice(4)]),
);

/** The status in words: `not_found`. */
export function statusName(status: number): string {
  return phrases.get(status) ?? `status_${status}`;
}

/** The response's description, unless it says no more than its status does. */
export function tellingDescription({ status, node }: Response): string | undefined {
  const description = text(node, "description")?.trim();
  const spelled = description?.toLowerCase().replace(/\W+/g, "_").replace(/_$/, "");
  const isEmpty =
    !spelled ||
    spelled === statusName(status) ||
    /^(\d+|ok|response|success(ful_(operation|response))?)$/.test(spelled);
  return isEmpty ? undefined : description;
}

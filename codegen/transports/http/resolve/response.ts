import type { Method } from "../../../model/api.js";
import type { Parameter, Success } from "../../../model/http.js";
import type { NamedTypes } from "../../../model/types.js";
import { deref, fieldsOf, isOmittable } from "../../../model/walk.js";
import type { Context } from "../../../resolve/context.js";
import type { At } from "../../../resolve/diagnostics/at.js";
import { quoted } from "../../../resolve/diagnostics/wording.js";
import { findField } from "../../../resolve/fields.js";
import type { HttpOptions } from "../../../resolve/options/method.js";
import { compact } from "../../../resolve/plain-data.js";
import { isBroken } from "../../../resolve/types/reading.js";
import { bodyFields, contentOf, fieldContent, resolveBody, type Content } from "./body.js";
import { outcomesBy, type Outcome } from "./outcomes.js";
import { checkParameters, checkPlacedOnce } from "./parameters.js";

export interface Response extends Pick<Method, "result" | "views"> {
  readonly http: HttpOptions;
  readonly produces: readonly string[];
  readonly isHeadOnly: boolean;
}

type Placement = Omit<Parameter, "field"> & { readonly key: string };

function placementsOf({ response }: HttpOptions, at: At): Placement[] {
  const headers = Array.from(response?.headers ?? [], ([key, name]): Placement => ({ key, in: "header", name }));
  const cookies = Array.from(response?.cookies ?? [], ([key, given]): Placement => {
    const { name = key, ...attributes } = typeof given === "string" ? { name: given } : given;
    const needsSecure =
      attributes.sameSite === "none" || attributes.partitioned === true || /^__(Host|Secure)-/.test(name);
    if (needsSecure && !attributes.secure) {
      const expected = "true, since browsers drop such a cookie without it";
      at.child("cookies").child(key).report("missing-option", { name: "secure", expected });
    }
    return compact({
      key,
      in: "cookie",
      name,
      attributes: Object.keys(attributes).length > 0 ? attributes : undefined,
    });
  });
  return [...headers, ...cookies];
}

export function statusField({ status }: HttpOptions): string | undefined {
  return typeof status === "object" ? status.by : undefined;
}

function bodyContents(
  { type, status }: Outcome,
  parameters: readonly Parameter[],
  response: Response,
  types: NamedTypes,
  at: At,
): Content[] {
  const { http, isHeadOnly } = response;
  const object = deref(type, types);
  const bodiless = isHeadOnly ? "The answer to HEAD" : [204, 205, 304].includes(status) && `The status ${status}`;
  if (object.kind !== "object") {
    if (bodiless && !isBroken(object)) at.report("bodiless-response", { response: bodiless, what: "the result" });
    return [{ type }];
  }
  const unplaced = object.fields.filter(
    (field) => field.name !== statusField(http) && !parameters.some((parameter) => parameter.field === field),
  );
  if (bodiless) {
    const names = unplaced.filter((field) => !isOmittable(field)).map(({ name }) => name);
    if (names.length > 0) at.report("bodiless-response", { response: bodiless, what: quoted(names) });
    return [];
  }
  const body = http.response?.body;
  const named = bodyFields(body).flatMap((name) => unplaced.filter((each) => each.name === name));
  const raw = unplaced.filter((each) => ["file", "byteStream"].includes(deref(each.type, types).kind));
  const fields = named.length > 0 ? named : raw.slice(0, 1);
  const [field] = fields;
  if (field) {
    const names = unplaced.filter((each) => !fields.includes(each)).map(({ name }) => name);
    const options = "response.headers or response.cookies";
    if (names.length > 0 && !at.isFaulty()) at.report("unplaced-field", { names, body: field.name, options });
    return fields.map((each) => fieldContent(each, body));
  }
  const isEmpty = unplaced.length === 0 && object.fields.length > 0 && typeof object.rest === "string";
  return isEmpty ? [] : [contentOf(type, object, unplaced)];
}

function outcomesOf({ result, views, http }: Response, types: NamedTypes, at: At): (Outcome & { view?: string })[] {
  const { status = 200 } = http;
  const shapes = views?.map(({ name, type }) => ({ view: name, type })) ?? (result ? [{ type: result }] : []);
  return shapes.flatMap((shape) => {
    if (typeof status !== "object") return [{ ...shape, status: status === "2XX" ? 200 : status }];
    if (status.by === undefined || !status.cases) return [];
    const outcomes = outcomesBy(shape.type, status.by, status.cases, types, at.child("status"));
    return outcomes.map((outcome) => ({ ...shape, ...outcome }));
  });
}

export function resolveSuccesses(response: Response, context: Context, at: At): Success[] {
  const { http } = response;
  const { types } = context;
  const inResponse = at.child("response");
  const placements = placementsOf(http, inResponse);
  const outcomes = outcomesOf(response, types, at);
  const hasResult = Boolean(response.result ?? response.views);
  const by = statusField(http);
  const named = placements.map((each): [string, string] => [each.key, each.in]);
  for (const name of bodyFields(http.response?.body)) named.push([name, "body"]);
  const range = http.status === "2XX" ? http.status : undefined;
  checkPlacedOnce(by === undefined ? named : [...named, [by, "status"]], inResponse);
  // A view or a member that lacks a mapped field goes without it, but one of them must have it.
  for (const [name] of named) {
    const isKnown = outcomes.some(({ type }) => fieldsOf(type, types)?.some((field) => field.name === name));
    if (!isKnown && (outcomes[0] || !hasResult)) findField(outcomes[0]?.type, name, "the result", types, inResponse);
  }
  if (!hasResult) {
    if (by !== undefined) findField(undefined, by, "the result", types, at.child("status"));
    return [compact({ status: typeof http.status === "number" ? http.status : 204, range, parameters: [] })];
  }
  return outcomes.map((outcome) => {
    const parameters = placements.flatMap(({ key, ...place }): Parameter[] => {
      const field = fieldsOf(outcome.type, types)?.find(({ name }) => name === key);
      return field ? [{ ...place, field }] : [];
    });
    const contents = bodyContents(outcome, parameters, response, types, inResponse);
    checkParameters(parameters, "response", types, inResponse);
    const own = http.response?.contentType;
    const encoding = { side: "response", own, inherited: response.produces, parameters } as const;
    const body = resolveBody(contents, encoding, context, inResponse);
    return compact({ status: outcome.status, range, view: outcome.view, when: outcome.when, parameters, body });
  });
}

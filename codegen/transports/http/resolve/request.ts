import type { SharedParam } from "../../../model/api.js";
import type { Parameter, Route, Separator } from "../../../model/http.js";
import type { Field, NamedTypes, ObjectType, Type } from "../../../model/types.js";
import { alternatives, deref, fieldsOf, isOmittable } from "../../../model/walk.js";
import type { Context } from "../../../resolve/context.js";
import type { At } from "../../../resolve/diagnostics/at.js";
import { findField } from "../../../resolve/fields.js";
import type { HttpOptions } from "../../../resolve/options/method.js";
import { isPartialDefault } from "../../../resolve/types/objects.js";
import { isBroken } from "../../../resolve/types/reading.js";
import { bodyFields, contentOf, fieldContent, resolveBody, type Content } from "./body.js";
import { checkParameters, checkPlacedOnce } from "./parameters.js";
import type { ParsedRoute } from "../../../resolve/routes.js";

/** A field's place, before the field is looked up. */
interface Placement {
  readonly key: string;
  readonly in: Parameter["in"];
  readonly name: string;
  readonly wildcard?: true;
  readonly separator?: Separator;
}

interface Layout {
  readonly parameters: readonly Parameter[];
  readonly contents?: readonly Content[];
}

export interface Request {
  readonly payload: Type | undefined;
  readonly routes: readonly ParsedRoute[];
  readonly http: HttpOptions;
  readonly consumes: readonly string[];
  readonly params: readonly SharedParam[];
}

function mappedBy(http: HttpOptions): Placement[] {
  const headers = new Map(http.headers);
  const resumed = http.sse?.lastEventId;
  const isMapped = resumed !== undefined && headers.get(resumed)?.toLowerCase() === "last-event-id";
  const of = (place: Parameter["in"], names: Iterable<[string, string]> = []): Placement[] =>
    Array.from(names, ([key, name]) => ({ key, in: place, name }));
  return [
    ...Array.from(http.query ?? [], ([key, given]): Placement => {
      return { key, in: "query", name: key, ...(typeof given === "string" ? { name: given } : given) };
    }),
    ...of("header", headers),
    ...of("header", resumed === undefined || isMapped ? [] : [[resumed, "Last-Event-ID"]]),
    ...of("cookie", http.cookies),
  ];
}

function mappedParams(params: readonly SharedParam[]): Placement[] {
  return params.flatMap(({ field: { name: key }, header, query }): Placement[] => {
    if (header !== undefined) return [{ key, in: "header", name: header }];
    return query === undefined ? [] : [{ key, in: "query", name: query }];
  });
}

function isInEveryPath(name: string, routes: readonly ParsedRoute[]): boolean {
  return routes.every((route) => route.parameters.some((parameter) => parameter.name === name));
}

/** A field is in the path of the routes that name it, and elsewhere on the others. */
function placementsOf(route: ParsedRoute, { http, routes, params }: Request, at: At): Placement[] {
  const inPath = route.parameters.map(({ name, wildcard }): Placement => {
    return wildcard ? { key: name, in: "path", name, wildcard } : { key: name, in: "path", name };
  });
  const shared = mappedParams(params);
  const mapped = [...shared, ...mappedBy(http)];
  // No route may stand in for a header that a gateway sets.
  const isFixed = ({ key }: Placement): boolean =>
    isInEveryPath(key, routes) || shared.some((each) => each.key === key);
  const fixed = [...inPath.filter(isFixed), ...mapped];
  const body = bodyFields(http.body).map((name) => [name, "body"] as const);
  checkPlacedOnce([...fixed.map((each) => [each.key, each.in] as const), ...body], at);
  return [...inPath, ...mapped.filter(({ key }) => !inPath.some((each) => each.key === key))];
}

function isUnionOfObjects(type: Type, types: NamedTypes): boolean {
  return alternatives(type, types).filter(({ kind }) => kind === "object").length > 1;
}

/** A payload that is no object is one parameter, or the body. */
function layOutBare(
  payload: Type,
  placements: readonly Placement[],
  request: Request,
  types: NamedTypes,
  at: At,
): Layout {
  const [only, ...others] = placements;
  if (only && isUnionOfObjects(payload, types)) {
    at.report("union-payload-field", { name: only.key });
    return { parameters: [] };
  }
  const named = [...(others.length > 0 ? placements.map(({ key }) => key) : []), ...bodyFields(request.http.body)];
  for (const name of named) findField(payload, name, "the payload", types, at);
  if (!only) return { parameters: [], contents: [{ type: payload }] };
  const { key: _key, ...place } = only;
  return {
    parameters: named.length > 0 ? [] : [{ ...place, field: { name: only.name, type: payload, optional: false } }],
  };
}

function layOutFields(
  route: ParsedRoute,
  placements: readonly Placement[],
  request: Request,
  types: NamedTypes,
  at: At,
): Layout {
  const { payload, http } = request;
  const find = (name: string): Field | undefined => findField(payload, name, "the payload", types, at);
  const parameters = placements.flatMap(({ key, ...place }): Parameter[] => {
    const field = find(key);
    if (field && place.in === "path" && isOmittable(field) && isInEveryPath(key, request.routes)) {
      at.report("optional-path-parameter", { name: key });
    }
    return field ? [{ ...place, field }] : [];
  });
  const named = bodyFields(http.body).flatMap((name) => find(name) ?? []);
  if (!payload || named.length < bodyFields(http.body).length) return { parameters };
  const object = deref(payload, types) as ObjectType;
  const unplaced = object.fields.filter((field) => !parameters.some((parameter) => parameter.field === field));
  const streams = unplaced.filter((each) => deref(each.type, types).kind === "byteStream");
  const fields = named.length > 0 ? named.filter((each) => unplaced.includes(each)) : streams.slice(0, 1);
  const [field] = fields;
  const rest = unplaced.filter((each) => !fields.includes(each));
  const contents = fields.map((each) => fieldContent(each, http.body));
  if (["GET", "HEAD", "DELETE"].includes(route.verb)) {
    const query = rest.map((each): Parameter => ({ in: "query", name: each.name, field: each }));
    return { parameters: [...parameters, ...query], contents };
  }
  // A misspelt name has left its field without a place, and is reported already.
  if (field && rest.length > 0 && parameters.length === placements.length) {
    at.report("unplaced-field", {
      names: rest.map(({ name }) => name),
      body: field.name,
      options: "query, headers or cookies",
    });
  }
  const isEmpty = rest.length === 0 && typeof object.rest === "string";
  return { parameters, contents: field || isEmpty ? contents : [contentOf(payload, object, rest)] };
}

function resolveRoute(route: ParsedRoute, request: Request, context: Context, at: At): Route {
  const { verb, path } = route;
  const { payload, http } = request;
  const { types } = context;
  if (payload && isBroken(deref(payload, types))) return { verb, path, parameters: [] };
  const placements = placementsOf(route, request, at);
  const { parameters, contents = [] } =
    payload && !fieldsOf(payload, types)
      ? layOutBare(payload, placements, request, types, at)
      : layOutFields(route, placements, request, types, at);
  checkParameters(parameters, "request", types, at, http.objectFormat);
  if (contents.length === 0) return { verb, path, parameters };
  if (verb === "GET" || verb === "HEAD") at.report("body-not-allowed", { verb });
  const filled =
    verb === "PATCH" ? contents.flatMap(({ type }) => fieldsOf(type, types) ?? []).filter(isPartialDefault) : [];
  if (filled.length > 0) at.report("patch-fills-defaults", { names: filled.map(({ name }) => name) });
  const encoding = { side: "request", own: http.contentType, inherited: request.consumes, parameters } as const;
  const body = resolveBody(
    contents,
    { ...encoding, isOptional: http.optionalBody, objectFormat: http.objectFormat },
    context,
    at,
  );
  return { verb, path, parameters, ...(body && { body }) };
}

export function resolveRoutes(request: Request, context: Context, at: At): Route[] {
  return request.routes.map((route) => resolveRoute(route, request, context, at));
}

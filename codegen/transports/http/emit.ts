// HTTP's part of the generated code. The defaults that are left out here are filled in by runtime/wire/describe.ts.
import { internal } from "../../emit/symbols.js";
import type { Transport } from "../../emit/transport.js";
import { hasHttp, type Api, type HttpMethod } from "../../model/api.js";
import type { Body, Parameter, Route, Success } from "../../model/http.js";
import type { NamedTypes } from "../../model/types.js";
import { alternatives } from "../../model/walk.js";
import { rootNode } from "../../model/xml.js";
import { literal } from "../../print/literals.js";
import { hasBinaryBody, isJsonBody, sentMediaTypes } from "./codecs.js";

/** Fields with their names on the wire, or undefined where none travels in that place. */
export function wireNames(parameters: readonly Parameter[], place: Parameter["in"]): object | undefined {
  const placed = parameters.filter((parameter) => parameter.in === place);
  return placed.length > 0 ? Object.fromEntries(placed.map(({ field, name }) => [field.name, name])) : undefined;
}

const isEmpty = (spec: object): boolean => Object.values(spec).every((value) => value === undefined);

export function bodyBinding(body: Body, types: NamedTypes): object {
  const { kind, field, required, mediaTypes, asJson, others } = body;
  return {
    kind,
    field,
    optional: required ? undefined : true,
    mediaTypes: isJsonBody(body) ? undefined : sentMediaTypes(body),
    asJson,
    xml:
      kind === "encoded" && mediaTypes.some((name) => /[/+]xml$/.test(name)) ? rootNode(body.type, types) : undefined,
    others: others?.map((other) => bodyBinding(other, types)),
  };
}

/** Whether the body is the default: the whole value as required JSON where `isExpected`, and otherwise none. */
function isDefaultBody(body: Body | undefined, isExpected: boolean): boolean {
  return body ? isExpected && isJsonBody(body) && body.required && body.field === undefined : !isExpected;
}

function routeBinding(route: Route, { payload, http }: HttpMethod, types: NamedTypes): object {
  const { verb, path, parameters, body } = route;
  const hasFields = !!payload && alternatives(payload, types).some(({ kind }) => kind === "object");
  const separators = parameters.flatMap(({ name, separator }) => (separator ? [[name, separator] as const] : []));
  return {
    verb,
    path,
    query: wireNames(parameters, "query"),
    separators: separators.length > 0 ? Object.fromEntries(separators) : undefined,
    objectFormat: http.objectFormat,
    headers: wireNames(parameters, "header"),
    cookies: wireNames(parameters, "cookie"),
    body: body && bodyBinding(body, types),
    bare: !hasFields && parameters.length > 0 ? true : undefined,
  };
}

function routesSpec(method: HttpMethod, api: Api): { route?: string; routes?: object[] } {
  const { payload } = method;
  const { routes } = method.http;
  const [route] = routes as [Route];
  const { verb, path, body } = route;
  const isDefault = isDefaultBody(body, !!payload && verb.startsWith("P"));
  const isShort = routes.length === 1 && !path.includes(" ") && (isDefault || body);
  if (!isShort) return { routes: routes.map((each) => routeBinding(each, method, api.types)) };
  const shortened = { verb: undefined, path: undefined, ...(isDefault && { body: undefined }) };
  return { route: `${verb} ${path}`, ...routeBinding(route, method, api.types), ...shortened };
}

function responseBinding({ status, view, when, parameters, body }: Success, types: NamedTypes): object {
  const attributes = parameters.flatMap(({ field, attributes }) =>
    attributes && Object.keys(attributes).length > 0 ? [[field.name, attributes] as const] : [],
  );
  return {
    status,
    view,
    when,
    headers: wireNames(parameters, "header"),
    cookies: wireNames(parameters, "cookie"),
    cookieAttributes: attributes.length > 0 ? Object.fromEntries(attributes) : undefined,
    body: body && bodyBinding(body, types),
  };
}

function responsesSpec({ result, http: { successes } }: HttpMethod, { types }: Api): object {
  const [{ status, view, when, parameters, body }] = successes as [Success];
  const isShort =
    successes.length === 1 && isEmpty({ view, when }) && parameters.length === 0 && isDefaultBody(body, !!result);
  if (!isShort) return { responses: successes.map((success) => responseBinding(success, types)) };
  return { status: status === (result ? 200 : 204) ? undefined : status };
}

function httpSpec(method: HttpMethod, api: Api): object | string | undefined {
  const { statusBy, stream, bodyLimit } = method.http;
  const sse = stream?.kind === "sse" ? { id: stream.id, event: stream.event, lastEventId: stream.lastEventId } : {};
  const spec = Object.assign(routesSpec(method, api), responsesSpec(method, api), {
    statusBy,
    stream: stream?.kind,
    streamType: stream?.kind === "jsonl" && stream.mediaType !== "application/jsonl" ? stream.mediaType : undefined,
    sse: isEmpty(sse) ? undefined : sse,
    bodyLimit,
  });
  return isEmpty({ ...spec, route: undefined }) ? spec.route : spec;
}

export const http: Transport = {
  mapping: (method, api) => (hasHttp(method) ? { http: literal(httpSpec(method, api)) } : {}),
  served(method, file) {
    const stream = method.http?.stream?.kind;
    return {
      stream: stream && file.value(internal(`${stream}-server`, stream)),
      binary: hasBinaryBody(method) ? file.value(internal("binary-server", "binary")) : undefined,
    };
  },
};

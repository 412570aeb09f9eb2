// A method as the data of runtime/python/method.py, which decides all that is sent and read.
import type { Api, HttpMethod, Service } from "../../model/api.js";
import type { Body, Parameter, Route, Spelling, Success } from "../../model/http.js";
import { alternatives, isOmittable } from "../../model/walk.js";
import { sentMediaTypes } from "../../transports/http/codecs.js";
import { wireNames } from "../../transports/http/emit.js";
import { makesKey } from "../client/features.js";
import type { Annotations } from "./annotations.js";
import { argumentsOf } from "./declarations.js";
import { className, pythonName } from "./names.js";
import { call, dict, list, literal, quote, unlessEmpty, type PythonFile } from "./source.js";

const optional = (value: unknown): string | undefined => (value === undefined ? undefined : literal(value));
const placed = (parameters: readonly Parameter[], place: Parameter["in"]): string | undefined =>
  optional(wireNames(parameters, place));

function bodyData(file: PythonFile, body: Body | undefined, spelling: Spelling = {}): string | undefined {
  if (!body) return undefined;
  return call(file.use("Body"), body.kind === "encoded" ? [] : [quote(body.kind)], {
    field: optional(body.field),
    media_types: body.mediaTypes.join() === "application/json" ? undefined : literal(sentMediaTypes(body)),
    as_json: unlessEmpty(body.asJson),
    indices: unlessEmpty(!!spelling.arrayFormat),
    json_objects: unlessEmpty(!!spelling.objectFormat),
    others: body.others && list(body.others.flatMap((other) => bodyData(file, other, spelling) ?? [])),
    needs_one: body.others && unlessEmpty(body.required),
  });
}

function routeData(file: PythonFile, api: Api, method: HttpMethod, { verb, path, parameters, body }: Route): string {
  const hasFields = method.payload && alternatives(method.payload, api.types).some(({ kind }) => kind === "object");
  const isEmptyByDefault = ({ in: place, field }: Parameter): boolean =>
    place === "query" &&
    !method.http.objectFormat &&
    JSON.stringify(field.default) === "{}" &&
    alternatives(field.type, api.types).every(({ kind }) => kind === "record");
  return call(file.use("Route"), [quote(verb), quote(path)], {
    query: placed(parameters, "query"),
    separators: unlessEmpty(
      Object.fromEntries(parameters.flatMap(({ name, separator }) => (separator ? [[name, separator]] : []))),
    ),
    indices: unlessEmpty(!!method.http.arrayFormat),
    json_objects: unlessEmpty(!!method.http.objectFormat),
    empty_by_default: unlessEmpty(parameters.filter(isEmptyByDefault).map(({ name }) => name)),
    headers: placed(parameters, "header"),
    cookies: placed(parameters, "cookie"),
    body: bodyData(file, body, method.http),
    bare: unlessEmpty(!hasFields && parameters.length > 0),
  });
}

function successData(file: PythonFile, { status, view, when, parameters, body }: Success): string {
  return call(file.use("Success"), [String(status)], {
    body: bodyData(file, body),
    view: optional(view),
    when: optional(when),
    headers: placed(parameters, "header"),
    cookies: placed(parameters, "cookie"),
  });
}

function payloadData(printer: Annotations, api: Api, method: HttpMethod): string | undefined {
  const given = argumentsOf(method, api);
  if (!given) return method.payload && printer.print(method.payload, "shape");
  const fields = dict(given.fields.map(({ name, type }) => [name, printer.print(type, "shape")]));
  const rest = typeof given.rest === "string" ? undefined : printer.print(given.rest, "shape");
  const renamed = given.fields.flatMap(({ name }): [string, string][] => {
    const argument = pythonName(name, "field");
    return argument === name ? [] : [[name, quote(argument)]];
  });
  return call(printer.file.use("arguments"), [fields], { rest, names: renamed[0] && dict(renamed) });
}

export function descriptor(printer: Annotations, api: Api, service: Service, method: HttpMethod): string {
  const { file } = printer;
  const { http, views, paginate, streamingPayload, streamingResult, params = [] } = method;
  const { stream } = http;
  const result = views ? undefined : (streamingResult ?? method.result);
  const errors = method.errors.map((error) => `${file.use("errors")}.${className(error.className)}`);
  const security = method.security.map((parts) => parts.map(({ scheme }) => pythonName(scheme.name, "scheme")));
  const resumes =
    stream?.kind === "sse" && stream.id !== undefined && (stream.lastEventId ? "always" : "if idempotent");
  const name = `${pythonName(service.name, "service")}.${pythonName(method.name, "method")}`;
  return call(file.use("Method"), [quote(name)], {
    routes: list(http.routes.map((route) => routeData(file, api, method, route))),
    successes: stream ? undefined : list(http.successes.map((success) => successData(file, success))),
    payload: payloadData(printer, api, method),
    result: result && printer.print(result, "shape"),
    views: views && dict(views.map(({ name, type }) => [name, printer.print(type, "shape")])),
    status_by: optional(http.statusBy),
    errors: errors.length > 0 ? list(errors) : undefined,
    security: unlessEmpty(security),
    params: unlessEmpty(Object.fromEntries(params.map(({ field }) => [field.name, !isOmittable(field)]))),
    idempotent: unlessEmpty(method.idempotent),
    idempotency_key: unlessEmpty(method.idempotencyKey ? "designed" : makesKey(api, method) && "field"),
    timeout: method.timeout ? String(method.timeout / 1000) : undefined,
    paging:
      paginate &&
      call(file.use("Paging"), [paginate.items, paginate.link ?? paginate.next].map(quote), {
        cursor: optional(paginate.cursor),
      }),
    stream: optional(stream?.kind),
    stream_type: stream?.kind === "jsonl" ? quote(stream.mediaType) : undefined,
    resumes: unlessEmpty(resumes),
    message: streamingPayload && printer.print(streamingPayload, "shape"),
    collects: unlessEmpty(streamingPayload && !streamingResult),
  });
}

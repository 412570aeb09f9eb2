import { hasHttp, type Api, type HttpMethod, type Method, type Service } from "../../model/api.js";
import type { Body, Parameter, Route, Success } from "../../model/http.js";
import type { Type } from "../../model/types.js";
import { alternatives } from "../../model/walk.js";
import { arrayLiteral, entriesLiteral, literal, objectLiteral, optionalLiteral } from "../../print/literals.js";
import type { SourceFile } from "../../print/source-file.js";
import { isJsonBody } from "./codecs.js";
import { emitModule, type EmitOptions, type GeneratedFile } from "../../emit/module.js";
import { printSecurity } from "../../emit/security.js";
import { printShape } from "../../emit/shapes.js";
import { binding, errorClass, internal, servicePath } from "../../emit/symbols.js";

/** Fields with their names on the wire, or undefined where none travels in that place. */
export function wireNames(parameters: readonly Parameter[], place: Parameter["in"]): object | undefined {
  const placed = parameters.filter((parameter) => parameter.in === place);
  return placed.length > 0 ? Object.fromEntries(placed.map(({ field, name }) => [field.name, name])) : undefined;
}

function bodyBinding(body: Body): object {
  const { kind, field, required, mediaTypes } = body;
  return { kind, field, optional: required ? undefined : true, mediaTypes: isJsonBody(body) ? undefined : mediaTypes };
}

function routeBinding({ verb, path, parameters, body }: Route, hasFields: boolean): object {
  const separators = parameters.flatMap(({ name, separator }) => (separator ? [[name, separator] as const] : []));
  return {
    verb,
    path,
    query: wireNames(parameters, "query"),
    separators: separators.length > 0 ? Object.fromEntries(separators) : undefined,
    headers: wireNames(parameters, "header"),
    cookies: wireNames(parameters, "cookie"),
    body: body && bodyBinding(body),
    bare: !hasFields && parameters.length > 0 ? true : undefined,
  };
}

function responseBinding({ status, view, when, parameters, body }: Success): object {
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
    body: body && bodyBinding(body),
  };
}

function printBinding(file: SourceFile, api: Api, service: Service, method: HttpMethod): string {
  const { routes, successes, statusBy, stream, bodyLimit } = method.http;
  const shape = (type: Type | undefined): string | undefined => type && printShape(file, type);
  const hasFields = !!method.payload && alternatives(method.payload, api.types).some(({ kind }) => kind === "object");
  const sse = stream?.kind === "sse" ? { id: stream.id, event: stream.event, lastEventId: stream.lastEventId } : {};
  const errors = method.errors.map((error) => file.value(errorClass(error)));

  return objectLiteral({
    service: literal(service.name),
    method: literal(method.name),
    routes: literal(routes.map((route) => routeBinding(route, hasFields))),
    responses: literal(successes.map(responseBinding)),
    statusBy: optionalLiteral(statusBy),
    payload: shape(method.payload),
    result: shape(method.result),
    views: method.views && entriesLiteral(method.views.map(({ name, type }) => [name, shape(type)])),
    streamingPayload: shape(method.streamingPayload),
    streamingResult: shape(method.streamingResult),
    stream: optionalLiteral(stream?.kind),
    sse: Object.values(sse).some((field) => field !== undefined) ? literal(sse) : undefined,
    errors: errors.length > 0 ? arrayLiteral(errors) : undefined,
    security: printSecurity(file, method.security),
    idempotent: method.idempotent ? "true" : undefined,
    paginate: optionalLiteral(method.paginate),
    bodyLimit: optionalLiteral(bodyLimit),
    timeout: optionalLiteral(method.timeout),
  });
}

/** `http.ts`: how each method of a service travels, as data that the server, the client and the CLI share. */
export function emitBindings(api: Api, service: Service, options: EmitOptions): GeneratedFile[] {
  const nameOf = (method: Method): string => binding(service, method).name;
  return emitModule(servicePath(service, "http"), options, service.methods.map(nameOf), (file) =>
    service.methods.filter(hasHttp).map((method) => {
      const type = file.type(internal("shared", "Binding"));
      return `export const ${nameOf(method)}: ${type} = ${printBinding(file, api, service, method)};`;
    }),
  );
}

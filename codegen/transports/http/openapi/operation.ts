import type { OperationObject, ParameterObject, RequestBodyObject } from "openapi3-ts/oas31";
import type { Api, HttpMethod, Service } from "../../../model/api.js";
import type { Body, Route } from "../../../model/http.js";
import { alternatives, fieldsOf } from "../../../model/walk.js";
import type { Components } from "./components.js";
import { contentOf } from "./content.js";
import { defined, described, unlessEmpty } from "../../../emit/json-schema/objects.js";
import { keyParameters } from "./idempotency.js";
import { parameterObject } from "./parameters.js";
import type { Rename } from "./paths.js";
import { responsesOf } from "./responses.js";
import { schemaOf, type Form } from "../../../emit/json-schema/schema.js";
import { requirementsOf } from "../../../emit/json-schema/security.js";
import { securityStatuses, type OwnStatus } from "./statuses.js";

function parametersOf(
  method: HttpMethod,
  route: Route,
  names: readonly string[],
  form: Form,
  seed: string,
): ParameterObject[] {
  const options = method.payload ? alternatives(method.payload, form.types) : [];
  const isBare = !options.some(({ kind }) => kind === "object");
  return route.parameters.map((parameter, index) => ({
    ...parameterObject(parameter, form, seed, names[index] as string, method.http),
    ...(isBare && { "x-goats-bare": true }),
  }));
}

function requestBody(method: HttpMethod, body: Body, form: Form, seed: string): RequestBodyObject {
  const field = fieldsOf(method.payload, form.types)?.find(({ name }) => name === body.field);
  return defined<RequestBodyObject>({
    required: body.required,
    content: contentOf(body, form, seed, field?.default, method.http),
    "x-goats-field": body.field,
  });
}

function ownStatuses(method: HttpMethod, { parameters, body }: Route, api: Api): OwnStatus[] {
  return [
    ...(parameters.length > 0 || body || api.strictQuery || method.idempotencyKey ? ([400] as const) : []),
    ...securityStatuses(method.security),
    ...(body ? ([413, 415] as const) : []),
    ...(method.idempotencyKey ? ([409, 422, 503] as const) : []),
    500,
    ...(method.timeout === undefined ? [] : ([504] as const)),
  ];
}

function streamOf(
  { http, streamingPayload, streamingResult, views, result }: HttpMethod,
  components: Components,
): object | undefined {
  return (
    http.stream &&
    defined<Record<string, unknown>>({
      ...http.stream,
      payload: streamingPayload && schemaOf(streamingPayload, components.request),
      result: streamingResult && schemaOf(streamingResult, components.response),
      views: views && Object.fromEntries(views.map(({ name, type }) => [name, schemaOf(type, components.response)])),
      answer: result && schemaOf(result, components.response),
    })
  );
}

export interface MethodRoute {
  readonly service: Service;
  readonly method: HttpMethod;
  readonly route: Route;
  readonly operationId: string;
}

export function operationOf(
  { service, method, route, operationId }: MethodRoute,
  rename: Rename,
  components: Components,
): OperationObject {
  const seed = `${service.name}.${method.name}`;
  const position = method.http.routes.indexOf(route) + 1;
  // Another service's route may spell the same path, and name its parameters.
  const names = route.parameters.map((parameter) =>
    parameter.in === "path" ? rename(parameter.name) : parameter.name,
  );
  const request = components.part(
    service,
    `request ${JSON.stringify([method.name, position, names])}`,
    components.request,
    (form) => ({
      parameters: unlessEmpty([
        ...parametersOf(method, route, names, form, `${seed}.payload`),
        ...keyParameters(method),
      ]),
      body: route.body && requestBody(method, route.body, form, `${seed}.payload`),
    }),
  );
  return defined<OperationObject>({
    tags: unlessEmpty([...(method.operation?.tags ?? [])]),
    operationId,
    summary: method.summary,
    ...described(method.docs),
    security: requirementsOf(method.security),
    parameters: request.parameters,
    requestBody: request.body,
    responses: responsesOf(service, method, ownStatuses(method, route, components.api), components),
    "x-goats-service": service.name,
    "x-goats-method": method.name,
    "x-goats-route": position > 1 ? position : undefined,
    "x-goats-deprecation": method.deprecation,
    "x-goats-idempotent": method.idempotent || undefined,
    "x-goats-idempotency-key": method.idempotencyKey,
    "x-goats-paginate": method.paginate,
    "x-goats-timeout": method.timeout,
    "x-goats-array-format": method.http.arrayFormat,
    "x-goats-object-format": method.http.objectFormat,
    "x-goats-body-limit": method.http.bodyLimit,
    "x-goats-status-by": method.http.statusBy,
    "x-goats-stream": streamOf(method, components),
    ...method.operation?.extensions,
  });
}

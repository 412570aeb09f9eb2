// Methods on the transports that call them by name, in one form, which `codegen/diff/calls.ts` compares.
import { typesIn, type Api, type DesignedError, type Method } from "../../model/api.js";
import { headerParams, messagePayload } from "../../model/params.js";
import type { Type } from "../../model/types.js";
import { errorEntry, errorParts } from "./errors.js";
import { defined, described, groupBy } from "./objects.js";
import { fieldSchema, isRequired, schemaOf, type Form } from "./schema.js";
import { requirementsOf, schemesOf } from "./security.js";
import { SharedSchemas } from "./shared-schemas.js";

/** How one transport carries a method. */
export interface Call {
  readonly transport: string;
  /** Where the method is found, and its name there. */
  readonly path: string;
  readonly name: string;
  /** How the payload is laid out, in words. Callers of one layout cannot use another. */
  readonly layout?: string | undefined;
  readonly resultLayout?: string | undefined;
  readonly codeOf: (error: DesignedError) => string | number;
}

/** All that these methods may send back. */
export function responseTypes(methods: readonly Method[], { types }: Api): (Type | null | undefined)[] {
  return methods.flatMap((method) => [
    ...typesIn(method, "result"),
    ...typesIn(method, "streamingResult"),
    ...method.errors.flatMap((error) => Object.values(errorParts(error, types))),
  ]);
}

/** The params that travel as headers, each as OpenAPI describes a parameter. */
export function headerEntries(method: Method, form: Form): object[] {
  return headerParams(method).map(({ field, header }) => ({
    name: header,
    in: "header",
    required: isRequired(field, form),
    schema: fieldSchema(field, form),
  }));
}

function callEntry(method: Method, { codeOf, ...call }: Call, shared: SharedSchemas): object {
  const { streamingResult, result = streamingResult, streamingPayload, views } = method;
  const payload = messagePayload(method);
  const errors = Array.from(groupBy(method.errors, codeOf), ([code, group]) => [
    code,
    { "x-goats-errors": group.map((error) => errorEntry(error, shared)) },
  ]);
  return defined({
    ...call,
    ...described(method.docs),
    method: method.typeName,
    security: requirementsOf(method.security),
    headers: headerEntries(method, shared.request),
    params: payload && schemaOf(payload, shared.request),
    messages: streamingPayload && schemaOf(streamingPayload, shared.request),
    result: result && schemaOf(result, shared.response),
    views: views && Object.fromEntries(views.map(({ name, type }) => [name, schemaOf(type, shared.response)])),
    errors: Object.fromEntries(errors) as object,
    "x-goats-deprecation": method.deprecation,
    "x-goats-idempotent": method.idempotent || undefined,
    "x-goats-idempotency-key": method.idempotencyKey,
    "x-goats-paginate": method.paginate,
    "x-goats-timeout": method.timeout,
  });
}

/** An OpenAPI document with no paths, whose `x-goats-calls` has each method on each of these transports. */
export function callsDocument(
  api: Api,
  transports: readonly ((method: Method, api: Api) => Call | undefined)[],
): object {
  const carried = api.services
    .flatMap(({ methods }) => methods)
    .flatMap((method) => transports.flatMap((callOf) => callOf(method, api) ?? []).map((call) => ({ method, call })));
  const methods = carried.map(({ method }) => method);
  const shared = new SharedSchemas(api, responseTypes(methods, api), "2020-12");
  const calls = carried.map(({ method, call }) => [
    `${call.transport} ${call.path} ${call.name}`,
    callEntry(method, call, shared),
  ]);
  const securitySchemes = schemesOf(
    api,
    methods.map(({ security }) => security),
  );
  return {
    openapi: "3.1.0",
    "x-goats-api": { name: api.name },
    "x-goats-calls": Object.fromEntries(calls) as object,
    components: { schemas: shared.finishSchemas(), securitySchemes },
  };
}

import type { SchemaObject } from "openapi3-ts/oas31";
import { headerEntries, responseTypes, type Call } from "../../emit/json-schema/calls.js";
import { designedErrorSchema, errorParts } from "../../emit/json-schema/errors.js";
import { exampleFor } from "../../emit/json-schema/example.js";
import { defined, described, distinct, groupBy, unlessEmpty } from "../../emit/json-schema/objects.js";
import { fieldSchema, isRequired, schemaOf, type Form } from "../../emit/json-schema/schema.js";
import { requirementsOf, schemesOf } from "../../emit/json-schema/security.js";
import { SharedSchemas } from "../../emit/json-schema/shared-schemas.js";
import type { GeneratedFile } from "../../emit/module.js";
import { hasJsonRpc, type Api, type DesignedError, type JsonRpcMethod, type Method } from "../../model/api.js";
import type { Service } from "../../model/api.js";
import { byAudience, type AudiencePart } from "../../model/audiences.js";
import { messagePayload } from "../../model/params.js";
import type { Json, Type } from "../../model/types.js";
import { alternatives, deref, fieldsOf } from "../../model/walk.js";

interface Param {
  readonly name: string;
  readonly description?: string | undefined;
  readonly deprecated?: boolean | undefined;
  readonly required: boolean;
  readonly schema: SchemaObject;
  readonly example: Json | undefined;
}

const layouts = { object: "an object by name", array: "an array by position", wrapped: "[value]" };

const codeOf = (error: DesignedError): number => error.jsonrpc ?? -32000;

/** The method as `goats diff` compares it. */
export function jsonRpcCall({ jsonrpc }: Method): Call | undefined {
  if (!jsonrpc) return undefined;
  const { path, name, params } = jsonrpc;
  return { transport: "JSON-RPC", path, name, layout: params && layouts[params], codeOf };
}

/** The fields of an object, or of each object in a union. OpenRPC wants the required ones first. */
function namedParams(payload: Type, sample: Json | undefined, form: Form): Param[] {
  const options = alternatives(payload, form.types);
  const byName = groupBy(
    options.flatMap((option) => fieldsOf(option, form.types) ?? []),
    ({ name }) => name,
  );
  const examples = new Map(Object.entries((sample ?? {}) as Record<string, Json>));
  const params = Array.from(byName, ([name, fields]): Param => {
    const [schema = {}, ...others] = distinct(fields.map((field) => fieldSchema(field, form)));
    const { description, deprecated } = described(fields[0].type.docs);
    const required = fields.length === options.length && fields.every((field) => isRequired(field, form));
    const whole = others.length > 0 ? { anyOf: [schema, ...others] } : schema;
    return { name, description, deprecated, required, schema: whole, example: examples.get(name) };
  });
  // A param cannot have an empty name.
  return params.filter(({ name }) => name !== "").sort((left, right) => Number(right.required) - Number(left.required));
}

/** A tuple's items. OpenRPC cannot say "any number", so one optional param stands for the rest. */
function positionalParams(payload: Type, sample: Json | undefined, form: Form): Param[] {
  const target = deref(payload, form.types);
  const {
    items = [],
    required = 0,
    rest = target.kind === "array" ? target.item : undefined,
  } = target.kind === "tuple" ? target : {};
  return [...items, ...(rest ? [rest] : [])].map((type, index) => ({
    name: `item${index + 1}`,
    description: index < items.length ? undefined : "Any number of these may follow.",
    required: index < required,
    schema: schemaOf(type, form),
    example: (sample as readonly Json[] | undefined)?.[index],
  }));
}

function paramsOf(
  payload: Type | undefined,
  { jsonrpc }: JsonRpcMethod,
  sample: Json | undefined,
  form: Form,
): Param[] {
  if (!payload) return [];
  if (jsonrpc.params === "object") return namedParams(payload, sample, form);
  if (jsonrpc.params === "array") return positionalParams(payload, sample, form);
  return [{ name: "value", required: true, schema: schemaOf(payload, form), example: sample }];
}

/** The schema of all of `params`, where the list of them cannot say everything. */
function wholeParams(payload: Type | undefined, { jsonrpc }: JsonRpcMethod, form: Form): SchemaObject | undefined {
  if (!payload || jsonrpc.params === "wrapped") return undefined;
  const target = deref(payload, form.types);
  const isListed =
    target.kind === "object"
      ? target.rest === "drop" && target.fields.every(({ name }) => name !== "")
      : target.kind === "tuple" && !target.rest;
  return isListed && !target.checks?.length ? undefined : schemaOf(payload, form);
}

function resultSchema({ result, views }: Method, form: Form): SchemaObject {
  if (!views) return result ? schemaOf(result, form) : { type: "null" };
  return {
    oneOf: views.map(({ name, type }) => ({
      type: "object",
      properties: { view: { type: "string", const: name }, body: schemaOf(type, form) },
      required: ["view", "body"],
    })),
  };
}

function resultExample({ result, views }: Method, { types }: Form, seed: string): Json | undefined {
  const type = views?.find(({ name }) => name === "default")?.type ?? result;
  const body = type ? exampleFor(type, types, seed) : null;
  return views && body !== undefined ? { view: "default", body } : body;
}

/** Tools pair an example's values with the params by position, so it must fill the first ones with no gap. */
function examplesOf(
  params: readonly Param[],
  sample: Json | undefined,
  result: Json | undefined,
): object[] | undefined {
  const given = params.slice(0, Object.keys(sample ?? {}).length);
  const isWhole =
    given.length === Object.keys(sample ?? {}).length && given.every(({ example }) => example !== undefined);
  if (sample === undefined || result === undefined || !isWhole) return undefined;
  const values = given.map(({ name, example }) => ({ name, value: example }));
  return [{ name: "example", params: values, result: { name: "result", value: result } }];
}

/** OpenRPC wants one entry for each code, and has no place for a schema: those are in `x-goats-errors`. */
function errorsOf({ errors }: Method): object[] {
  return Array.from(groupBy(errors, codeOf), ([code, group]) => ({
    code,
    message: group.map(({ name, description }) => (description ? `${name}: ${description}` : name)).join("; "),
  }));
}

function errorEntry(error: DesignedError, shared: SharedSchemas): object {
  const { body } = errorParts(error, shared.api.types);
  const schema = body
    ? schemaOf(body, shared.response)
    : body === null
      ? { type: "null" }
      : designedErrorSchema(error, shared);
  return { name: error.name, code: codeOf(error), body: schema };
}

function methodObject(service: Service, method: JsonRpcMethod, shared: SharedSchemas): Record<string, unknown> {
  const { request, response } = shared;
  const { jsonrpc } = method;
  const payload = messagePayload(method);
  const seed = `${service.name}.${method.name}`;
  const sample = payload ? exampleFor(payload, request.types, `${seed}.payload`) : {};
  const params = paramsOf(payload, method, sample, request);
  const sent = jsonrpc.params === "wrapped" && sample !== undefined ? [sample] : sample;
  return defined<Record<string, unknown>>({
    summary: method.summary,
    ...described(method.docs),
    tags: unlessEmpty((method.operation?.tags ?? service.tags).map((name) => ({ name }))),
    paramStructure: jsonrpc.params && (jsonrpc.params === "object" ? "by-name" : "by-position"),
    params: params.map(({ example: _example, ...param }) => defined(param)),
    result: { name: "result", schema: resultSchema(method, response) },
    errors: unlessEmpty(errorsOf(method)),
    examples: examplesOf(params, sent, resultExample(method, response, `${seed}.result`)),
    "x-goats-params": wholeParams(payload, method, request),
    "x-goats-headers": unlessEmpty(headerEntries(method, request)),
    "x-goats-errors": unlessEmpty(method.errors.map((error) => errorEntry(error, shared))),
    "x-goats-idempotency-key": method.idempotencyKey,
    "x-goats-security": unlessEmpty(requirementsOf(method.security)),
  });
}

/** Tools post to a server's URL as it stands, so it holds the path, and its variables are at their defaults. */
function serversAt(path: string, api: Api): object[] {
  const servers = api.servers.length > 0 ? api.servers : [{ url: "/" }];
  return servers.map(({ url, description, variables }) => {
    const filled = url.replace(/\{([^{}]*)\}/g, (whole, name: string) => variables?.[name]?.default ?? whole);
    // OpenRPC's meta-schema takes only absolute URLs.
    const base = URL.canParse(filled) ? filled : new URL(filled, "http://localhost:8080").href;
    return defined({ name: base, url: base.replace(/\/+$/, "") + encodeURI(path), description });
  });
}

function documentFile({ api, suffix }: AudiencePart): GeneratedFile[] {
  const all = api.services.flatMap((service) =>
    service.methods.filter(hasJsonRpc).map((method) => ({ service, method })),
  );
  if (all.length === 0) return [];
  const shown = all.filter(({ method }) => method.jsonrpc.documented);
  const methods = shown.map(({ method }) => method);
  const shared = new SharedSchemas(api, responseTypes(methods, api), "07");
  const byName = groupBy(methods, ({ jsonrpc }) => jsonrpc.name);
  const mainPath = methods[0]?.jsonrpc.path;
  const { title, version, description, termsOfService, contact, license } = api;
  const document = defined({
    openrpc: "1.3.2",
    info: defined({
      title,
      version,
      description,
      termsOfService,
      contact,
      license: license && defined({ name: license.name, url: license.url }),
    }),
    externalDocs: api.externalDocs,
    servers: mainPath && serversAt(mainPath, api),
    methods: shown.map(({ service, method }) => {
      const { name, path } = method.jsonrpc;
      // A name is unique in a document. The server also answers to `service.name`.
      const unique = byName.get(name)?.length === 1 ? name : `${service.name}.${name}`;
      const servers = path === mainPath ? undefined : serversAt(path, api);
      return defined({ name: unique, servers, ...methodObject(service, method, shared) });
    }),
    components: unlessEmpty(defined({ schemas: shared.finishSchemas() })),
    "x-goats-security-schemes": schemesOf(
      api,
      methods.map(({ security }) => security),
    ),
  });
  return [{ path: `openrpc${suffix}.json`, contents: `${JSON.stringify(document, null, 2)}\n` }];
}

/** `openrpc.json` and its like, for each audience that has a method on JSON-RPC. */
export function emitOpenRpc(api: Api): GeneratedFile[] {
  return byAudience(api).flatMap(documentFile);
}

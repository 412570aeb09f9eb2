import type { ContentObject, HeaderObject, MediaTypeObject, ReferenceObject, SchemaObject } from "openapi3-ts/oas31";
import type { DesignedError } from "../../../model/api.js";
import type { Json, Type } from "../../../model/types.js";
import { exampleFor } from "./example.js";
import type { Components } from "./components.js";
import { errorParts } from "./error-parts.js";
import { defined, unlessEmpty } from "./objects.js";
import type { Outcome } from "./outcomes.js";
import { headerObject } from "./parameters.js";
import { schemaOf } from "./schema.js";
import { standardErrorExample, standardErrorSchema } from "./standard-error.js";
import { ownErrors, type OwnStatus } from "./statuses.js";

const nameHeader: HeaderObject = { description: "The error's name.", required: true, schema: { type: "string" } };

function standardSchema({ api, schemas }: Components): ReferenceObject {
  return schemas.share("", "ServiceError", () => standardErrorSchema(api.errorFormat === "problem"));
}

function standardContent(schema: ReferenceObject, example: Json | undefined, isProblem: boolean): ContentObject {
  return {
    [isProblem ? "application/problem+json" : "application/json"]: defined<MediaTypeObject>({ schema, example }),
  };
}

function designedSchema(error: DesignedError, meta: Type | null | undefined, components: Components): SchemaObject {
  const name: SchemaObject = { type: "string", const: error.name };
  const own: SchemaObject = meta
    ? { type: "object", properties: { name, meta: schemaOf(meta, components.response) }, required: ["meta"] }
    : { type: "object", properties: { name } };
  const allOf = [standardSchema(components), own];
  return defined<SchemaObject>({ description: error.description, allOf, "x-goats-type": "error" });
}

function designedContent(error: DesignedError, components: Components): ContentObject {
  const { types, errorFormat } = components.api;
  const { meta, body } = errorParts(error, types);
  const data = body ?? meta;
  const shown = data ? exampleFor(data, types, `errors.${error.className}`) : undefined;
  if (body === null) return {};
  if (body) {
    return {
      [error.contentType ?? "application/json"]: defined<MediaTypeObject>({
        schema: schemaOf(body, components.response),
        example: shown,
      }),
    };
  }
  const isProblem = errorFormat === "problem";
  const schema = components.schemas.share(error.className, error.className, () =>
    designedSchema(error, meta, components),
  );
  const example = meta && shown === undefined ? undefined : standardErrorExample(error, isProblem, shown);
  return standardContent(schema, example, isProblem);
}

export function designedOutcome(error: DesignedError, components: Components): Outcome {
  const headers = [...error.headers, ...error.declaredHeaders].map((parameter) => {
    const header = headerObject(parameter, components.response, `errors.${error.className}`);
    return [parameter.name, header] as const;
  });
  return {
    label: error.name,
    description: error.description === undefined ? `\`${error.name}\`` : `\`${error.name}\`: ${error.description}`,
    headers: { "goa-error": nameHeader, ...Object.fromEntries(headers) },
    content: designedContent(error, components),
  };
}

export function ownOutcome(status: OwnStatus, components: Components): Outcome {
  const [name, description] = ownErrors[status];
  const isProblem = components.api.errorFormat === "problem";
  const flags = { fault: status === 500, timeout: status === 504 };
  const example = standardErrorExample({ name, status, description, ...flags }, isProblem);
  const challenge: HeaderObject = { description: "The ways to sign in.", schema: { type: "string" } };
  return {
    label: name,
    description,
    headers: { "goa-error": nameHeader, ...(status === 401 && { "WWW-Authenticate": challenge }) },
    content: standardContent(standardSchema(components), example, isProblem),
  };
}

/** An entry of `x-goats-errors`. */
export function errorEntry(error: DesignedError, { api, response }: Components): object {
  const { meta, body } = errorParts(error, api.types);
  return defined({
    name: error.name,
    className: error.className,
    description: error.description,
    temporary: error.temporary || undefined,
    timeout: error.timeout || undefined,
    fault: error.fault || undefined,
    meta: meta && schemaOf(meta, response),
    body: body && schemaOf(body, response),
    contentType: error.contentType,
    headers: unlessEmpty(Object.fromEntries(error.headers.map(({ field, name }) => [field.name, name]))),
    declaredHeaders: unlessEmpty(error.declaredHeaders.map(({ name }) => name)),
  });
}

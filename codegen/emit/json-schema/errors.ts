import type { ReferenceObject, SchemaObject } from "openapi3-ts/oas31";
import type { DesignedError } from "../../model/api.js";
import type { NamedTypes, Type } from "../../model/types.js";
import { deref } from "../../model/walk.js";
import { defined, unlessEmpty } from "./objects.js";
import { schemaOf } from "./schema.js";
import type { SharedSchemas } from "./shared-schemas.js";

/** An error's `meta` and `body` as they are sent: without the fields that travel as headers. */
export function errorParts(error: DesignedError, types: NamedTypes): Record<"meta" | "body", Type | null | undefined> {
  const sent = (type: Type): Type => {
    const target = deref(type, types);
    if (error.headers.length === 0 || target.kind !== "object") return type;
    const fields = target.fields.filter(({ name }) => !error.headers.some(({ field }) => field.name === name));
    return { kind: "object", fields, rest: target.rest };
  };
  return { meta: error.meta && sent(error.meta), body: error.body && sent(error.body) };
}

const text = (description: string): SchemaObject => ({ type: "string", description });
const flag = (description: string): SchemaObject => ({ type: "boolean", description });

const issue: SchemaObject = {
  type: "object",
  properties: {
    in: { type: "string", enum: ["path", "query", "header", "cookie", "body"] },
    path: { type: "array", items: { type: ["string", "integer"] } },
    field: { type: "array", items: { type: ["string", "integer"] }, description: "Its path in the payload." },
    name: { type: "string" },
    message: { type: "string" },
  },
  required: ["in", "path", "name", "message"],
};

function standardBody(isProblem: boolean): SchemaObject {
  const message = text("What went wrong, for people.");
  const problem: Record<string, SchemaObject> = {
    type: { type: "string" },
    title: text("The status phrase."),
    status: { type: "integer" },
    detail: message,
  };
  const always = {
    ...(isProblem && problem),
    name: text("The kind of error, for programs."),
    id: text("New for each occurrence. It is in the server's log too."),
    ...(!isProblem && { message }),
    temporary: flag("The same call may succeed later."),
    timeout: flag("Time ran out."),
    fault: flag("The server is at fault, not the caller."),
  };
  return {
    type: "object",
    properties: {
      ...always,
      issues: { type: "array", items: issue, description: "Each thing that is wrong with the request." },
      meta: { description: "Data that depends on the kind of error." },
    },
    required: Object.keys(always),
    "x-goats-type": "error",
  };
}

/** The body that every error has unless it is designed with its own. */
export function standardErrorSchema({ api, schemas }: SharedSchemas): ReferenceObject {
  return schemas.share("", "ServiceError", () => standardBody(api.errorFormat === "problem"));
}

/** The standard body, with this error's name and `meta`. */
export function designedErrorSchema(error: DesignedError, shared: SharedSchemas): ReferenceObject {
  return shared.schemas.share(error.className, error.className, () => {
    const { meta } = errorParts(error, shared.api.types);
    const fixed = (value: string | undefined): SchemaObject | undefined =>
      value === undefined ? undefined : { type: "string", const: value };
    const properties = defined<Record<string, SchemaObject>>({ name: fixed(error.name), type: fixed(error.type) });
    const own: SchemaObject = meta
      ? { type: "object", properties: { ...properties, meta: schemaOf(meta, shared.response) }, required: ["meta"] }
      : { type: "object", properties };
    const allOf = [standardErrorSchema(shared), own];
    return defined<SchemaObject>({ description: error.description, allOf, "x-goats-type": "error" });
  });
}

/** An entry of `x-goats-errors`. */
export function errorEntry(error: DesignedError, { api, response }: SharedSchemas): object {
  const { meta, body } = errorParts(error, api.types);
  return defined({
    name: error.name,
    className: error.className,
    description: error.description,
    type: error.type,
    title: error.title,
    temporary: error.temporary || undefined,
    timeout: error.timeout || undefined,
    fault: error.fault || undefined,
    meta: meta && schemaOf(meta, response),
    body: body && schemaOf(body, response),
    contentType: error.content?.mediaTypes ?? error.contentType,
    represents: error.content?.represents,
    headers: unlessEmpty(Object.fromEntries(error.headers.map(({ field, name }) => [field.name, name]))),
    declaredHeaders: unlessEmpty(error.declaredHeaders.map(({ name }) => name)),
  });
}

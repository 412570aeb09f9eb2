import type { BaseParameterObject, HeaderObject, MediaTypeObject, ParameterObject } from "openapi3-ts/oas31";
import type { Parameter, Spelling } from "../../../model/http.js";
import { isDeep, isObjects } from "../../../model/nesting.js";
import type { Json, NamedTypes } from "../../../model/types.js";
import { alternatives, deref } from "../../../model/walk.js";
import { validDefault } from "../../../emit/samples/defaults.js";
import { exampleFor } from "../../../emit/json-schema/example.js";
import { defined, described } from "../../../emit/json-schema/objects.js";
import { fieldSchema, isRequired, type Form } from "../../../emit/json-schema/schema.js";

/** Headers whose dates HTTP writes in its own form. */
const dateHeaders = /^(date|expires|last-modified|if-(un)?modified-since|if-range|retry-after|sunset)$/i;

const separatorStyles = { ",": "form", " ": "spaceDelimited", "|": "pipeDelimited" } as const;

function styleOf(
  parameter: Parameter,
  types: NamedTypes,
  spelling: Spelling = {},
): Pick<BaseParameterObject, "style" | "explode"> {
  if (parameter.separator) return { style: separatorStyles[parameter.separator], explode: false };
  if (parameter.in === "query" && isDeep(parameter.field.type, types, spelling))
    return { style: "deepObject", explode: true };
  const kinds = alternatives(parameter.field.type, types).map(({ kind }) => kind);
  if (!kinds.includes("array") && !kinds.includes("tuple")) return {};
  const isForm = parameter.in === "query" || parameter.in === "cookie";
  return { style: isForm ? "form" : "simple", explode: parameter.in === "query" };
}

function exampleOf({ field }: Parameter, types: NamedTypes, seed: string): Json | undefined {
  return (
    field.type.docs?.examples?.[0] ??
    validDefault(field, types) ??
    exampleFor(field.type, types, `${seed}.${field.name}`)
  );
}

/** All of a parameter but its name and its place. `name` is the one that the document gives it. */
export function headerObject(parameter: Parameter, form: Form, seed: string, name = parameter.name): HeaderObject {
  const { field } = parameter;
  const { docs = {}, ...bare } = field.type;
  const { description, deprecated, ...schemaDocs } = docs;
  let schema = fieldSchema({ ...field, type: { ...bare, docs: schemaDocs } }, form);
  let example = exampleOf(parameter, form.types, seed);
  if (parameter.in === "header" && dateHeaders.test(name) && deref(field.type, form.types).kind === "date") {
    const { $ref, ...keywords } = schema;
    schema = { ...keywords, type: "string", format: "http-date", "x-goats-type": "date" };
    if (typeof example === "string") example = new Date(example).toUTCString();
  }
  // Tools send what has an example, so an optional parameter of a request shows only the design's own.
  const required = parameter.in === "path" || isRequired(field, form);
  return defined<HeaderObject>({
    ...described(docs),
    required: required || undefined,
    ...styleOf(parameter, form.types),
    schema,
    example: required || !form.isRequest ? example : undefined,
    "x-goats-field": field.name === name ? undefined : field.name,
    "x-goats-wildcard": parameter.wildcard,
  });
}

export function parameterObject(
  parameter: Parameter,
  form: Form,
  seed: string,
  name: string,
  spelling: Spelling,
): ParameterObject {
  const whole = { name, in: parameter.in, ...headerObject(parameter, form, seed, name) };
  if (!spelling.objectFormat || !isObjects(parameter.field.type, form.types))
    return { ...whole, ...styleOf(parameter, form.types, spelling) };
  const { style, explode, schema, ...rest } = whole;
  const media = defined<MediaTypeObject>({ schema, example: whole.example as unknown });
  return defined<ParameterObject>({ ...rest, example: undefined, content: { "application/json": media } });
}

/** An entry of `x-goats-cookies`. */
export function cookieEntry({ name, field, attributes }: Parameter, form: Form): object {
  return defined({
    name,
    field: field.name === name ? undefined : field.name,
    required: isRequired(field, form),
    schema: fieldSchema(field, form),
    attributes,
  });
}

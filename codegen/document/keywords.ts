// What a schema's keywords say of its type, where it has no `type`.
import type { JsonObject } from "./node.js";

/** Each of these constrains the values of one type, and lets all others pass. */
export const typeOfKeyword: ReadonlyMap<string, string> = new Map(
  Object.entries({
    object: "properties required additionalProperties patternProperties propertyNames minProperties maxProperties",
    array: "items prefixItems minItems maxItems uniqueItems",
    string: "minLength maxLength pattern contentEncoding contentMediaType",
    number: "minimum maximum exclusiveMinimum exclusiveMaximum multipleOf",
  }).flatMap(([type, keywords]) => keywords.split(" ").map((key) => [key, type] as const)),
);

export const numericKeyword = /^((min|max)(Length|Items|Properties|imum)|exclusiveM(in|ax)imum|multipleOf)$/;

const describing = /^((additionalP|patternP|p)roperties|items|prefixItems|content(Encoding|MediaType))$/;

function typeOfFormat({ format }: Readonly<JsonObject>): string | undefined {
  if (typeof format !== "string") return undefined;
  if (/^(date|date-time|time|duration|email|hostname|ipv[46]|ur[il]|uuid|binary)$/.test(format)) return "string";
  return /^int(32|64)$/.test(format) ? "integer" : /^(float|double)$/.test(format) ? "number" : undefined;
}

/** The types that the keywords are about. */
export function hintedTypes(schema: Readonly<JsonObject>): string[] {
  // `required: true` on a field is a common slip, and says nothing of its type.
  const keys = Object.keys(schema).filter((key) => key !== "required" || Array.isArray(schema.required));
  const types = new Set([...keys.map((key) => typeOfKeyword.get(key)), typeOfFormat(schema)]);
  if (types.has("integer")) types.delete("number");
  return [...types].filter((type) => type !== undefined);
}

/** Whether it describes fields, items or a format. Authors leave `type` out there, and mean no other kind of value. */
export function impliesType(schema: Readonly<JsonObject>): boolean {
  return typeOfFormat(schema) !== undefined || Object.keys(schema).some((key) => describing.test(key));
}

// OpenAPI 3.0 ignores what stands beside a $ref, but authors who write these there mean them.
export const keptBesideReference =
  /^(\$ref|nullable|title|description|deprecated|readOnly|writeOnly|default|examples?|x-.*)$/;
export const combining = ["$ref", "allOf", "anyOf", "oneOf", "not"];

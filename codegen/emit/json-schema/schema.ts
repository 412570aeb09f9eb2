import type { SchemaObject, SchemaObjectType } from "openapi3-ts/oas31";
import type { Field, NamedTypes, NumberType, ObjectType, Scalar, Type, UnionType } from "../../model/types.js";
import { alternatives, isOmittable } from "../../model/walk.js";
import { addChecks, leniencies } from "./checks.js";
import { defined, described, unlessEmpty } from "./objects.js";
import { base64Pattern } from "./string-checks.js";

/** Which way values travel, and how to refer to a named type in that form. */
export interface Form {
  readonly isRequest: boolean;
  /** Of JSON Schema. OpenAPI 3.1 has 2020-12, and OpenRPC has 07. */
  readonly draft: "2020-12" | "07";
  readonly types: NamedTypes;
  readonly refer: (name: string) => string;
}

const numberFormats = { int32: "int32", uint32: "uint32", float32: "float", float64: "double" };

function scalarType(value: Scalar): SchemaObjectType {
  if (typeof value === "number") return Number.isInteger(value) ? "integer" : "number";
  return value === null ? "null" : typeof value === "string" ? "string" : "boolean";
}

function enumSchema(values: readonly Scalar[]): SchemaObject {
  const kinds = new Set(values.map(scalarType));
  if (kinds.has("number")) kinds.delete("integer");
  const [first, ...others] = kinds;
  if (!first) return { not: {} };
  const type = others.length > 0 ? [first, ...others] : first;
  if (values.length > 1) return { type, enum: [...values] };
  return type === "null" ? { type } : { type, const: values[0] };
}

function numberSchema({ integer, format }: NumberType): SchemaObject {
  return defined<SchemaObject>({ type: integer ? "integer" : "number", format: format && numberFormats[format] });
}

function addSafeBounds(schema: SchemaObject): void {
  const safe = Number.MAX_SAFE_INTEGER;
  if (!((schema.minimum ?? schema.exclusiveMinimum ?? -Infinity) >= -safe)) schema.minimum = -safe;
  if (!((schema.maximum ?? schema.exclusiveMaximum ?? Infinity) <= safe)) schema.maximum = safe;
}

/** Draft 07 ignores every keyword beside a `$ref`. */
function isolateReference(schema: SchemaObject, { draft }: Form): SchemaObject {
  if (draft !== "07" || schema.$ref === undefined || Object.keys(schema).length === 1) return schema;
  const { $ref, allOf = [], ...others } = schema;
  return { allOf: [{ $ref }, ...allOf], ...others };
}

export function isRequired(field: Field, form: Form): boolean {
  return form.isRequest ? !isOmittable(field) : !field.optional;
}

export function fieldSchema(field: Field, form: Form): SchemaObject {
  const schema = addChecks(schemaOf(field.type, form), field.type, field.refinements);
  if (field.default !== undefined) schema.default = field.default;
  return isolateReference(schema, form);
}

function objectSchema({ fields, rest }: ObjectType, form: Form): SchemaObject {
  const others = typeof rest === "string" ? undefined : (unlessEmpty(schemaOf(rest, form)) ?? true);
  return defined<SchemaObject>({
    type: "object",
    properties: Object.fromEntries(fields.map((field) => [field.name, fieldSchema(field, form)])),
    required: unlessEmpty(fields.filter((field) => isRequired(field, form)).map(({ name }) => name)),
    additionalProperties: rest === "refuse" ? false : others,
  });
}

function unionSchema({ members, tag, exclusive }: UnionType, form: Form): SchemaObject {
  const schemas = members.map((member) => schemaOf(member, form));
  if (schemas.length === 0) return { not: {} };
  if (!tag) return exclusive ? { oneOf: schemas } : { anyOf: schemas };
  // A discriminator maps strings to references. Tools would send the tag `true` as "true", and miss an inline member.
  const mapping = schemas.flatMap(({ $ref }, index) => (tag.values[index] ?? []).map((value) => [value, $ref]));
  const isSayable = mapping.every((pair): pair is [string, string] => pair.every((part) => typeof part === "string"));
  if (!isSayable || form.draft === "07") return { oneOf: schemas };
  return { oneOf: schemas, discriminator: { propertyName: tag.field, mapping: Object.fromEntries(mapping) } };
}

function nullableSchema(inner: SchemaObject): SchemaObject {
  const isPlain = inner.type !== undefined && !("enum" in inner || "const" in inner || inner.type === "null");
  if (!isPlain) return { anyOf: [inner, { type: "null" }] };
  return { ...inner, type: [...new Set([inner.type ?? [], "null" as const].flat())] };
}

function keySchema(key: Type, form: Form): SchemaObject | undefined {
  const options = alternatives(key, form.types);
  const isText = (option: Type): boolean =>
    option.kind === "string" || (option.kind === "enum" && option.values.every((value) => typeof value === "string"));
  if (options.every(isText))
    return key.kind === "string" && !key.checks?.length && !key.docs ? undefined : schemaOf(key, form);
  // A key is text on the wire, whatever it is read as.
  return options.every(({ kind }) => kind === "number") ? { type: "string", pattern: "^-?\\d+(\\.\\d+)?$" } : undefined;
}

function tupleSchema({ items, rest, required }: Type & { kind: "tuple" }, form: Form): SchemaObject {
  const [firstKey, restKey] =
    form.draft === "07" && items.length > 0 ? ["items", "additionalItems"] : ["prefixItems", "items"];
  return defined<SchemaObject>({
    type: "array",
    [firstKey]: unlessEmpty(items.map((item) => schemaOf(item, form))),
    [restKey]: rest && schemaOf(rest, form),
    minItems: required || undefined,
    maxItems: rest ? undefined : items.length,
  });
}

function bareSchema(type: Type, form: Form): SchemaObject {
  switch (type.kind) {
    case "string":
    case "boolean":
      return { type: type.kind };
    case "number":
      return numberSchema(type);
    case "unknown":
      return {};
    case "date":
      return { type: "string", format: "date-time", "x-goats-type": "date" };
    case "bigint":
      return defined<SchemaObject>({
        type: form.isRequest ? ["string", "integer"] : "string",
        format: type.format,
        pattern: "^-?\\d{1,1000}$",
        "x-goats-type": "bigint",
      });
    case "bytes":
      return { type: "string", contentEncoding: "base64", pattern: base64Pattern, "x-goats-type": "bytes" };
    case "file":
    case "byteStream":
      return { type: "string", format: "binary", "x-goats-type": type.kind };
    case "enum":
      return enumSchema(type.values);
    case "nullable":
      return nullableSchema(schemaOf(type.inner, form));
    case "array":
      return { type: "array", items: schemaOf(type.item, form) };
    case "tuple":
      return tupleSchema(type, form);
    case "record":
      return defined<SchemaObject>({
        type: "object",
        propertyNames: keySchema(type.key, form),
        additionalProperties: unlessEmpty(schemaOf(type.value, form)) ?? true,
      });
    case "object":
      return objectSchema(type, form);
    case "union":
      return unionSchema(type, form);
    case "ref":
      return { $ref: form.refer(type.name) };
  }
}

/** A new schema object, which the caller may change. */
export function schemaOf(type: Type, form: Form): SchemaObject {
  const schema = addChecks(bareSchema(type, form), type, type.checks);
  const accepts = leniencies(type);
  if (accepts.length > 0) schema["x-goats-accepts"] = accepts;
  if (type.kind === "number" && type.integer) addSafeBounds(schema);
  if (!type.docs) return isolateReference(schema, form);
  const { title, examples, readOnly, writeOnly, format, xml, extensions } = type.docs;
  Object.assign(
    schema,
    defined({ title, readOnly, writeOnly, format, xml }),
    described(type.docs),
    extensions,
    examples && { examples: [...examples] },
  );
  return isolateReference(schema, form);
}

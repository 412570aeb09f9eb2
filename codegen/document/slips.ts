// Keywords that cannot mean what they say, and whose authors plainly meant something else.
import { isObject, type JsonObject } from "./node.js";

export const isNumeral = (value: string): boolean => /^-?\d+(\.\d+)?(e[+-]?\d+)?$/i.test(value);

const isScalar = (value: unknown): boolean => typeof value !== "object";

/** `"1"` for an integer, and `79` for a string. */
function retyped(value: unknown, type: unknown): unknown {
  if (type === "string" && (typeof value === "number" || typeof value === "boolean")) return String(value);
  if (typeof value !== "string") return value;
  if ((type === "integer" || type === "number") && isNumeral(value)) return Number(value);
  return type === "boolean" && /^(true|false)$/i.test(value) ? /^t/i.test(value) : value;
}

export function retypeDefault(schema: JsonObject): void {
  const { type, items, default: value } = schema;
  if (value === undefined) return;
  // An array's default, written as it is sent in a query.
  if (type === "array" && isObject(items) && typeof value === "string" && /^[^[]/.test(value))
    schema.default = value.split(",").map((item) => retyped(item, items.type));
  else if (type === "array" && value === "") schema.default = [];
  else if (type === "boolean" && (value === 0 || value === 1 || value === "0" || value === "1"))
    schema.default = Number(value) === 1;
  else schema.default = retyped(value, type);
}

/** Beside parts that declare the fields, `additionalProperties: false` would refuse every one of them. */
export function closeAfterParts(schema: JsonObject): void {
  const hasParts = ["allOf", "oneOf", "anyOf"].some((key) => key in schema);
  if (!hasParts || schema.additionalProperties !== false || "properties" in schema || "patternProperties" in schema)
    return;
  schema.unevaluatedProperties = false;
  delete schema.additionalProperties;
}

/** Mends an enum that no value could fit as it is written. */
export function retypeEnum(schema: JsonObject): void {
  const { type, items } = schema;
  if (!Array.isArray(schema.enum)) return;
  const values = schema.enum as unknown[];
  if (type === "array" && isObject(items) && items.$ref === undefined && values.length > 0 && values.every(isScalar)) {
    items.enum ??= values;
    delete schema.enum;
  } else if (values.every((value) => value === null || retyped(value, type) !== value))
    schema.enum = values.map((value) => retyped(value, type));
}

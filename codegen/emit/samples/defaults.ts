import type { Field, Json, NamedTypes, Type } from "../../model/types.js";
import { alternatives, deref } from "../../model/walk.js";
import { clamp, isWithin, lengthRange } from "./bounds.js";
import { passesAll } from "./text.js";

/**
 * A field's default, if it is sure to pass the field's checks. Zod does not check one, and `z.email().default("")` is common.
 * A doubt costs only a made-up sample in its place.
 */
export function validDefault(field: Field, types: NamedTypes): Json | undefined {
  return field.default !== undefined && surelyFits(field.default, field.type, types) ? field.default : undefined;
}

function surelyFits(value: Json, anyType: Type, types: NamedTypes): boolean {
  const type = deref(anyType, types);
  const { checks = [] } = type;
  const fits = (part: Json, partType: Type | undefined): boolean => !!partType && surelyFits(part, partType, types);
  const hasLength = (length: number): boolean => clamp(length, lengthRange(checks)) === length;
  if (checks.some(({ kind }) => kind === "predicate")) return false;
  switch (type.kind) {
    case "string":
      return typeof value === "string" && passesAll(value, checks);
    case "number":
      return (
        typeof value === "number" &&
        (!type.integer || Number.isSafeInteger(value)) &&
        isWithin(value, checks, Number) &&
        checks.every((check) => check.kind !== "multipleOf" || Number.isInteger(value / Number(check.value)))
      );
    case "bigint":
    case "date":
    case "bytes":
      return checks.length === 0 && typeof value === "string";
    case "boolean":
      return typeof value === "boolean";
    case "enum":
      return type.values.some((known) => known === value);
    case "nullable":
    case "union":
      return alternatives(type, types).some((member) => fits(value, member));
    case "array":
      return isList(value) && hasLength(value.length) && value.every((item) => fits(item, type.item));
    case "tuple":
      return (
        isList(value) &&
        value.length >= type.required &&
        hasLength(value.length) &&
        value.every((item, index) => fits(item, type.items[index] ?? type.rest))
      );
    case "record":
      return (
        isObject(value) && Object.entries(value).every(([key, item]) => fits(key, type.key) && fits(item, type.value))
      );
    case "object":
      return (
        isObject(value) &&
        type.fields.every(({ name, optional }) => optional || Object.hasOwn(value, name)) &&
        Object.entries(value).every(([key, item]) => fits(item, type.fields.find(({ name }) => name === key)?.type))
      );
    default:
      return type.kind === "unknown";
  }
}

function isList(value: Json): value is readonly Json[] {
  return Array.isArray(value);
}

function isObject(value: Json): value is Readonly<Record<string, Json>> {
  return typeof value === "object" && value !== null && !isList(value);
}

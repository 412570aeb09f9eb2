import type { Field, Json, NamedTypes, Type } from "../../model/types.js";
import { deref, isOmittable } from "../../model/walk.js";
import { clamp, isUnique, isWithin, lengthRange } from "./bounds.js";
import { passesAll } from "./text.js";

/**
 * A field's default, if it is sure to pass the field's checks. Zod does not check one, and `z.email().default("")` is common.
 * A doubt costs only a made-up sample in its place.
 */
export function validDefault(field: Field, types: NamedTypes): Json | undefined {
  return field.default !== undefined && fitsType(field.default, field.type, types, false) ? field.default : undefined;
}

/** The same text for equal values, whatever the order of their keys. */
export function canonical(value: Json): string {
  return JSON.stringify(value, (_, part: Json) =>
    isObject(part) ? Object.fromEntries(Object.entries(part).sort(([left], [right]) => (left < right ? -1 : 1))) : part,
  );
}

/** `inDoubt` is the answer where only a validator could tell. */
export function fitsType(value: Json, anyType: Type, types: NamedTypes, inDoubt: boolean): boolean {
  const type = deref(anyType, types);
  const { checks = [] } = type;
  const fits = (part: Json, partType: Type | undefined): boolean =>
    !!partType && fitsType(part, partType, types, inDoubt);
  const hasLength = (length: number): boolean => clamp(length, lengthRange(checks)) === length;
  if (checks.some(({ kind }) => kind === "predicate")) return inDoubt && typeof value === "string";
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
      return (inDoubt || checks.length === 0) && typeof value === "string";
    case "boolean":
      return typeof value === "boolean";
    case "enum":
      return type.values.some((known) => known === value);
    case "nullable":
      return value === null || fits(value, type.inner);
    case "union": {
      const fitting = type.members.filter((member) => fits(value, member));
      if (!type.exclusive || inDoubt) return fitting.length > 0;
      return type.members.filter((member) => fitsType(value, member, types, true)).length === 1 && fitting.length === 1;
    }
    case "array":
      if (!isList(value) || (checks.some(isUnique) && new Set(value.map(canonical)).size < value.length)) return false;
      return hasLength(value.length) && value.every((item) => fits(item, type.item));
    case "tuple":
      return (
        isList(value) &&
        value.length >= type.required &&
        hasLength(value.length) &&
        value.every((item, index) => fits(item, type.items[index] ?? type.rest))
      );
    case "record":
      return (
        isObject(value) &&
        hasLength(Object.keys(value).length) &&
        Object.entries(value).every(([key, item]) => fits(key, type.key) && fits(item, type.value))
      );
    case "object":
      return (
        isObject(value) &&
        hasLength(Object.keys(value).length) &&
        type.fields.every(
          (field) => (inDoubt ? isOmittable(field) : field.optional) || Object.hasOwn(value, field.name),
        ) &&
        Object.entries(value).every(([key, item]) => {
          const part = type.fields.find(({ name }) => name === key)?.type ?? (inDoubt ? type.rest : "refuse");
          return typeof part === "string" ? part === "drop" : fits(item, part);
        })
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

import { isObject } from "../../document/node.js";
import { alternatives, fieldOf, inside, resolved, type Leaf, type ObjectType, type Scalar, type Type } from "./type.js";

const isText = (pattern: RegExp) => (value: unknown) => typeof value === "string" && pattern.test(value);

export function isCalendarDate(value: unknown): boolean {
  if (typeof value !== "string" || !/^\d{4}-\d\d-\d\d$/.test(value)) return false;
  return !Number.isNaN(Date.parse(value)) && new Date(value).toISOString().startsWith(value);
}

export function isDateTime(value: unknown): boolean {
  const time = /^.{10}T([01]\d|2[0-3]):[0-5]\d:[0-5]\d(\.\d+)?(Z|[+-]([01]\d|2[0-3]):[0-5]\d)$/;
  return typeof value === "string" && time.test(value) && isCalendarDate(value.slice(0, 10));
}

const isOfKind: Record<Leaf["kind"], (value: unknown) => boolean> = {
  string: (value) => typeof value === "string",
  number: Number.isFinite,
  boolean: (value) => typeof value === "boolean",
  date: isDateTime,
  bigint: isText(/^(0|-?[1-9]\d*)$/),
  bytes: isText(/^([A-Za-z\d+/]{4})*([A-Za-z\d+/]{2}==|[A-Za-z\d+/]{3}=)?$/),
  file: () => false,
  byteStream: () => false,
};

/**
 * - `plain`: a value with an undeclared field does not fit, since it would lose it.
 * - `printed`: nor does one that fits several members of a `z.xor()`, which are known only once all types are read.
 * - `dropping`: undeclared fields are let through, as when such a member is tried.
 */
type Fit = "plain" | "printed" | "dropping";

function fitsSeveral(value: unknown, type: Type): boolean {
  const reached = new Set([type]);
  for (const each of reached) {
    if (each.kind !== "union" && each.kind !== "nullable") continue;
    const members = each.kind === "union" ? (each.oneOf?.members ?? []) : [];
    if (members.filter((member) => fits(value, member, "dropping")).length > 1) return true;
    for (const member of inside(each)) reached.add(resolved(member));
  }
  return false;
}

/** Whether the Zod schema of a type is sure to accept a JSON value. */
export function fits(value: unknown, written: Type, fit: Fit = "plain"): boolean {
  const type = resolved(written);
  switch (type.kind) {
    case "unknown":
      return true;
    case "ref":
      return false;
    case "enum":
      return type.values.includes(value as Scalar);
    case "nullable":
    case "union":
      if (fit === "printed" && fitsSeveral(value, type)) return false;
      return alternatives(type).some((member) => fits(value, member, fit));
    case "object":
      return fitsObject(value, type, fit);
    case "array":
      return (
        Array.isArray(value) &&
        type.checks.every(({ accepts }) => accepts(value)) &&
        value.every((item) => fits(item, type.item, fit))
      );
    case "tuple":
      return (
        Array.isArray(value) &&
        value.length >= type.required &&
        value.every((item, index) => {
          const itemType = type.items[index] ?? type.rest;
          return itemType !== undefined && fits(item, itemType, fit);
        })
      );
    default:
      return (
        isOfKind[type.kind](value) &&
        (type.format?.accepts(value) ?? true) &&
        type.checks.every(({ accepts }) => accepts(value))
      );
  }
}

function fitsObject(value: unknown, type: ObjectType, fit: Fit): boolean {
  if (!isObject(value) || type.counts?.some(({ accepts }) => !accepts(value))) return false;
  if (type.fields.some(({ name, required }) => required && !Object.hasOwn(value, name))) return false;
  return Object.entries(value).every(([name, member]) => {
    const memberType = fieldOf(type, name)?.type() ?? type.rest;
    if (typeof memberType === "string") return memberType === "drop" && fit === "dropping";
    return fits(member, memberType, fit) && (!type.key || fits(name, type.key));
  });
}

import { arrayLiteral, entriesLiteral, literal } from "../../print/literals.js";
import { isObject } from "../../document/node.js";
import { fits } from "../schema/fits.js";
import { fieldOf, resolved, staysText, unknown, type ObjectType, type Type } from "../schema/type.js";
import type { Output } from "./output.js";

/** A default or an example, as the value that its type's schema gives: a `Date` for a date. */
export function valueCode(value: unknown, written: Type, output: Output, fillsDefaults: boolean): string {
  const type = resolved(written);
  const inner = (member: unknown, memberType: Type | undefined): string =>
    valueCode(member, memberType ?? unknown, output, fillsDefaults);
  if (value === null) return "null";
  if (type.kind === "nullable") return inner(value, type.inner);
  if (type.kind === "union")
    return inner(
      value,
      type.members.find((member) => fits(value, member)),
    );
  if (Array.isArray(value) && type.kind === "array") return arrayLiteral(value.map((item) => inner(item, type.item)));
  if (Array.isArray(value) && type.kind === "tuple")
    return arrayLiteral(value.map((item, index) => inner(item, type.items[index] ?? type.rest)));
  if (isObject(value) && type.kind === "object") {
    const rest = typeof type.rest === "object" ? type.rest : undefined;
    const given = Object.entries(value).map(
      ([name, member]) => [name, inner(member, fieldOf(type, name)?.type() ?? rest)] as const,
    );
    return entriesLiteral([...given, ...(fillsDefaults ? absentDefaults(value, type, output) : [])]);
  }
  if (typeof value !== "string" || ("decoding" in type && staysText(type))) return literal(value);
  if (type.kind === "date") return `new ${output.file.global("Date")}(${literal(value)})`;
  if (type.kind === "bigint" && fits(value, type)) return `${value}n`;
  if (type.kind !== "bytes") return literal(value);
  const bytes = Array.from(atob(value), (character) => character.charCodeAt(0));
  return `new ${output.file.global("Uint8Array")}([${bytes.join(", ")}])`;
}

// Zod does not parse an object's default, so it must already include its fields' defaults.
function absentDefaults(value: object, type: ObjectType, output: Output): (readonly [string, string])[] {
  return type.fields
    .filter((field) => !Object.hasOwn(value, field.name) && field.type().default !== undefined)
    .map((field) => [field.name, valueCode(field.type().default, field.type(), output, false)]);
}

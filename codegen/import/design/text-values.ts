// Which types can travel as text: in a path, a query, a header, a cookie or a form.
import { alternatives, inside, resolved, type Scalar, type Type } from "../schema/type.js";

/** Whether this is a single value whose type can be told from its text. */
export function isScalar(type: Type): boolean {
  const choices = alternatives(type);
  const kinds = new Set(
    choices.flatMap((choice) => (choice.kind === "enum" ? choice.values.map(kindOf) : [choice.kind])),
  );
  if ([...kinds].some((kind) => !/^(word|string|number|boolean|date|bigint|bytes)$/.test(kind))) return false;
  const readable = ["string", "bytes", "number", "boolean"].filter((kind) => kinds.has(kind));
  return readable.length < 2;
}

/** A `word` is a string that cannot be mistaken for a number or a boolean. */
function kindOf(value: Scalar): string {
  if (typeof value !== "string") return typeof value;
  return /^(true|false)$/i.test(value) || (/\d/.test(value) && !Number.isNaN(Number(value))) ? "string" : "word";
}

export function isAnyString(type: Type): boolean {
  return type.kind === "string" && !type.format && type.checks.length === 0;
}

export function isList(type: Type): boolean {
  const own = resolved(type);
  return own.kind === "array" && isScalar(own.item);
}

export function isFlatObject(type: Type): boolean {
  const own = resolved(type);
  return own.kind === "object" && inside(own).every((member) => isScalar(member) || isList(member));
}

export function isForm(type: Type): boolean {
  const own = resolved(type);
  return (
    own.kind === "object" && inside(own).every((member) => isScalar(member) || isList(member) || isFlatObject(member))
  );
}

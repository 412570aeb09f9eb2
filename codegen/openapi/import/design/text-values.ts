// Which types can travel as text: in a path, a query, a header, a cookie or a form.
import { alternatives, inside, resolved, type Type } from "../schema/type.js";

export function isScalar(type: Type): boolean {
  return alternatives(type).every((choice) =>
    choice.kind === "enum" ? !choice.values.includes(null) : /^(string|number|boolean|date|bigint|bytes)$/.test(choice.kind),
  );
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
  return own.kind === "object" && inside(own).every((member) => isScalar(member) || isList(member) || isFlatObject(member));
}

// Which types can travel as text: in a path, a query, a header, a cookie or a form.
import { alternatives, fieldOf, inside, resolved, type ObjectType, type Scalar, type Type } from "../schema/type.js";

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

const isArray = ({ kind }: Type): boolean => kind === "array";
const isObject = ({ kind }: Type): boolean => kind === "object";

/** Whether a value of any of these types can be told from its keys and texts, in a query or a form. */
function fitPairs(types: readonly Type[], seen: Set<Type>, merges: number): boolean {
  const [only, other] = new Set(types.map(resolved));
  if (!only || (!other && seen.has(only))) return true;
  if (!other) seen.add(only);
  else if (++merges > 4) return false;
  if (!other && only.kind === "union" && only.tag !== undefined)
    return only.members.every((member) => fitPairs([member], seen, merges));
  const choices = alternatives({ kind: "union", members: types });
  const scalars = choices.filter((choice) => !isArray(choice) && !isObject(choice));
  if (!isScalar({ kind: "union", members: scalars })) return false;
  const isEmptyText = (type: Type): boolean => type.kind === "enum" && type.values.every((value) => value === "");
  if (choices.some(isArray)) {
    if (!choices.every((choice) => isArray(choice) || isEmptyText(choice))) return false;
    return fitPairs(choices.flatMap(inside), seen, merges);
  }
  const objects = choices.filter((choice) => choice.kind === "object");
  // Undeclared keys with no type stay text.
  const restOf = ({ rest }: ObjectType): Type[] =>
    typeof rest === "string" || (rest.kind === "unknown" && objects.length === 1) ? [] : [rest];
  const names = new Set(objects.flatMap(({ fields }) => fields.map(({ name }) => name)));
  const places = [...names].map((name) => objects.flatMap((object) => fieldOf(object, name)?.type() ?? restOf(object)));
  return [...places, objects.flatMap(restOf)].every((place) => fitPairs(place, seen, merges));
}

/** Whether this can be a value in a query or a form, at any depth. */
export function isPairs(type: Type): boolean {
  return fitPairs([type], new Set(), 0);
}

export function isForm(type: Type): boolean {
  return isObject(resolved(type)) && isPairs(type);
}

/** Whether clients write brackets after this value's name, whatever the `arrayFormat`. */
export function hasBrackets(type: Type): boolean {
  return alternatives(type).some((choice) => isObject(choice) || (isArray(choice) && !isList(choice)));
}

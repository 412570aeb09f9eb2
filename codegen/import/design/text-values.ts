// Which types can travel as text: in a path, a query, a header, a cookie or a form.
import { fits } from "../schema/fits.js";
import {
  alternatives,
  field,
  fieldOf,
  inside,
  plainString,
  resolved,
  withDocs,
  type ObjectType,
  type Scalar,
  type Type,
} from "../schema/type.js";
import type { Reading } from "../source.js";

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

export function isObjects(type: Type): boolean {
  return alternatives(type).every(isObject);
}

/** Whether this is an object, or an array of objects. */
export function holdsObjects(type: Type): boolean {
  const own = resolved(type);
  return isObjects(own.kind === "array" ? own.item : own);
}

export function isForm(type: Type, { objectFormat }: Reading): boolean {
  const own = resolved(type);
  if (own.kind !== "object") return false;
  if (!objectFormat) return isPairs(type);
  const rest = typeof own.rest === "string" || own.rest.kind === "unknown" ? [] : [own.rest];
  const parts = [...own.fields.map((member) => member.type()), ...rest];
  return parts.every((part) => isScalar(part) || isList(part) || holdsObjects(part));
}

const isNullable = (type: Type): boolean =>
  alternatives(type).some((choice) => choice.kind === "enum" && choice.values.includes(null));

function withoutNull(type: Type): Type {
  const own = resolved(type);
  if (!isNullable(type)) return type;
  if (own.kind === "nullable") return withDocs(withoutNull(own.inner), own.docs);
  if (own.kind === "enum") return { ...own, values: own.values.filter((value) => value !== null) };
  // A union that names itself has no end.
  if (own.kind !== "union" || own.members.some((member) => resolved(member).kind === "union")) return type;
  const members = own.members.map(withoutNull).filter((member) => member.kind !== "enum" || member.values.length > 0);
  const [only, other] = members;
  return only && !other ? withDocs(only, own.docs) : { ...own, members };
}

/** The type that takes the same texts, with no choice that text cannot make. Often that is `type` itself. */
export function textType(type: Type, isItem = false): Type {
  let changed = withoutNull(type);
  const [own, choices] = [resolved(changed), alternatives(changed)];
  // In text form, any number is also a valid string.
  const isAnyText = choices.length > 1 && choices.every(isScalar) && choices.some(isAnyString);
  if (isAnyText) changed = withDocs(plainString, own.docs);
  else if (own.kind === "array" && !isItem) {
    const item = textType(own.item, true);
    if (item !== own.item) changed = { ...own, item };
  }
  // A default of null is none.
  const fallback = type.default ?? undefined;
  if (changed === type || (fallback !== undefined && !fits(fallback, changed))) return type;
  const { examples: written = [], ...docs } = { ...changed.docs, ...type.docs };
  const examples = written.filter((example) => fits(example, changed));
  return { ...changed, docs: { ...docs, ...(examples.length > 0 && { examples }) }, default: fallback };
}

/** Whether `textType` takes a `null` away. */
export function holdsNull(type: Type): boolean {
  const own = resolved(withoutNull(type));
  return isNullable(type) || (own.kind === "array" && isNullable(own.item));
}

/** An object with each field as a form has it. */
export function formType(type: Type): Type {
  const own = resolved(withoutNull(type));
  if (own.kind !== "object") return type;
  const fields = own.fields.map((member) => {
    const changed = textType(member.type());
    return changed === member.type() ? member : field(member.name, changed, member.required);
  });
  return { ...own, fields, ...(type.kind === "ref" && resolved(type) === own && { base: type.named }) };
}

/** Whether clients write brackets after this value's name, whatever the `arrayFormat`. */
export function hasBrackets(type: Type): boolean {
  return alternatives(type).some((choice) => isObject(choice) || (isArray(choice) && !isList(choice)));
}

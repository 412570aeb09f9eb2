import type { NamedTypes, ObjectType, Scalar, Type } from "../../model/types.js";
import { alternatives, isOmittable } from "../../model/walk.js";
import { isBroken } from "./reading.js";

/** Whether one JSON value can fit both of two types, and if so whether both decode it to the same value. */
type Likeness = "apart" | "same" | "confused";

/** The text that each decoded kind is written as. */
const spellings: Partial<Record<Type["kind"], RegExp>> = {
  date: /^\d{4}-\d\d-\d\dT/i,
  bigint: /^-?\d+$/,
  bytes: /^([A-Za-z\d+/]{4})*([A-Za-z\d+/]{2}==|[A-Za-z\d+/]{3}=)?$/,
};

function fitsValue(type: Type, value: Scalar): boolean {
  if (type.kind === "enum") return type.values.includes(value);
  if (type.kind === "bigint" && typeof value === "number") return true;
  return typeof value === type.kind || (typeof value === "string" && spellings[type.kind]?.test(value) === true);
}

function compareScalars(left: Type, right: Type): Likeness {
  if (left.kind === right.kind && left.kind !== "enum") return "same";
  const kinds = [left.kind, right.kind];
  const isDecoded = kinds.some((kind) => kind in spellings);
  const overlaps =
    kinds.includes("unknown") ||
    (left.kind === "enum" && left.values.some((value) => fitsValue(right, value))) ||
    (right.kind === "enum" && right.values.some((value) => fitsValue(left, value))) ||
    (isDecoded && kinds.includes("string")) ||
    (kinds.includes("bigint") && (kinds.includes("number") || kinds.includes("bytes")));
  return !overlaps ? "apart" : isDecoded ? "confused" : "same";
}

function itemAt(type: Type, index: number): Type | undefined {
  return type.kind === "array" ? type.item : type.kind === "tuple" ? (type.items[index] ?? type.rest) : undefined;
}

function asObject(type: Type): ObjectType | undefined {
  if (type.kind === "record") return { kind: "object", fields: [], rest: type.value };
  return type.kind === "object" ? type : undefined;
}

/** Whether a reader could take one member's value for another's, and so decode it wrongly. */
export function hasLookAlikes(members: readonly Type[], types: NamedTypes): boolean {
  const compared = new Map<Type, Map<Type, Likeness>>();
  const ofParts = (parts: Likeness[]): Likeness =>
    parts.includes("apart") ? "apart" : parts.includes("confused") ? "confused" : "same";

  function comparePart(left: Type | undefined, right: Type | undefined, isNeeded: boolean): Likeness {
    const likeness = left && right ? compare(left, right) : "apart";
    return likeness === "apart" && !isNeeded ? "same" : likeness;
  }

  function compareObjects(left: ObjectType, right: ObjectType): Likeness {
    const restOf = ({ rest }: ObjectType): Type | undefined => (typeof rest === "string" ? undefined : rest);
    const fieldsAgainst = (one: ObjectType, other: ObjectType): Likeness[] =>
      one.fields.map((field) => {
        const counterpart = other.fields.find(({ name }) => name === field.name)?.type ?? restOf(other);
        return comparePart(field.type, counterpart, !isOmittable(field));
      });
    const rests = comparePart(restOf(left), restOf(right), false);
    return ofParts([...fieldsAgainst(left, right), ...fieldsAgainst(right, left), rests]);
  }

  function compareOpen(left: Type, right: Type): Likeness {
    if (isBroken(left) || isBroken(right)) return "apart";
    const [leftObject, rightObject] = [asObject(left), asObject(right)];
    if (leftObject && rightObject) return compareObjects(leftObject, rightObject);
    if (![left, right].every(({ kind }) => kind === "array" || kind === "tuple")) return compareScalars(left, right);
    const tuples = [left, right].filter((type) => type.kind === "tuple");
    const needed = Math.max(0, ...tuples.map((tuple) => tuple.required));
    const length = Math.max(0, ...tuples.map((tuple) => tuple.items.length)) + 1;
    return ofParts(Array.from({ length }, (_, at) => comparePart(itemAt(left, at), itemAt(right, at), at < needed)));
  }

  function compare(left: Type, right: Type): Likeness {
    const known = compared.get(left) ?? new Map<Type, Likeness>();
    const earlier = left === right ? "same" : known.get(right);
    if (earlier) return earlier;
    compared.set(left, known.set(right, "same"));
    const others = alternatives(right, types);
    const pairs = alternatives(left, types).flatMap((one) => others.map((other) => compareOpen(one, other)));
    const likeness = pairs.includes("confused") ? "confused" : pairs.includes("same") ? "same" : "apart";
    known.set(right, likeness);
    return likeness;
  }

  return members.some((left, index) => members.slice(index + 1).some((right) => compare(left, right) === "confused"));
}

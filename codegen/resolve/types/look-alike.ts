import type { NamedTypes, ObjectType, Scalar, Type } from "../../model/types.js";
import { alternatives, isOmittable } from "../../model/walk.js";
import { cached } from "../plain-data.js";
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

/** What two types have at one place inside them. With `isNeeded`, no value of one of them can leave that place empty. */
type Counterparts = readonly [left: Type | undefined, right: Type | undefined, isNeeded: boolean];

function fieldCounterparts(left: ObjectType, right: ObjectType): Counterparts[] {
  const restOf = ({ rest }: ObjectType): Type | undefined => (typeof rest === "string" ? undefined : rest);
  const fieldsAgainst = (one: ObjectType, other: ObjectType): Counterparts[] =>
    one.fields.map((field) => {
      const counterpart = other.fields.find(({ name }) => name === field.name)?.type ?? restOf(other);
      return [field.type, counterpart, !isOmittable(field)];
    });
  return [...fieldsAgainst(left, right), ...fieldsAgainst(right, left), [restOf(left), restOf(right), false]];
}

function itemCounterparts(left: Type, right: Type): Counterparts[] {
  const tuples = [left, right].filter((type) => type.kind === "tuple");
  const needed = Math.max(0, ...tuples.map((tuple) => tuple.required));
  const length = Math.max(0, ...tuples.map((tuple) => tuple.items.length)) + 1;
  return Array.from({ length }, (_, at) => [itemAt(left, at), itemAt(right, at), at < needed]);
}

export function counterparts(left: Type, right: Type): Counterparts[] {
  const [leftObject, rightObject] = [asObject(left), asObject(right)];
  return leftObject && rightObject ? fieldCounterparts(leftObject, rightObject) : itemCounterparts(left, right);
}

/** Two objects, or two lists. They count as the same until what is inside them shows otherwise. */
interface Pair {
  readonly left: Type;
  readonly right: Type;
  likeness: Likeness;
  /** Set once the pair is looked into. A place has one outcome for each two members of its unions. */
  places?: readonly { readonly isNeeded: boolean; readonly outcomes: readonly Outcome[] }[];
  readonly holders: Pair[];
}

type Outcome = Pair | Likeness;

const likenessOf = (outcome: Outcome): Likeness => (typeof outcome === "string" ? outcome : outcome.likeness);
const isConfused = (outcome: Outcome): boolean => likenessOf(outcome) === "confused";

function isApart({ places = [] }: Pair): boolean {
  return places.some(({ isNeeded, outcomes }) => isNeeded && outcomes.every((each) => likenessOf(each) === "apart"));
}

/** Gives the likeness to each undecided pair that passes the test, and then tries the pairs that hold it. */
function spread(likeness: Likeness, pairs: readonly Pair[], test: (pair: Pair) => boolean): void {
  const pending = [...pairs];
  for (let pair = pending.pop(); pair; pair = pending.pop()) {
    if (pair.likeness !== "same" || !test(pair)) continue;
    pair.likeness = likeness;
    for (const holder of pair.holders) pending.push(holder);
  }
}

/** Each pair is compared once for a design, whichever unions lead to it. */
const pairsOfDesign = new WeakMap<NamedTypes, Map<Type, Map<Type, Pair>>>();

/** Whether a reader could take one member's value for another's, and so decode it wrongly. */
export function hasLookAlikes(members: readonly Type[], types: NamedTypes): boolean {
  const pairs = pairsOfDesign.get(types) ?? new Map<Type, Map<Type, Pair>>();
  pairsOfDesign.set(types, pairs);

  function outcomeOf(left: Type, right: Type): Outcome {
    if (isBroken(left) || isBroken(right)) return "apart";
    const areLists = [left, right].every(({ kind }) => kind === "array" || kind === "tuple");
    if (!areLists && !(asObject(left) && asObject(right))) return compareScalars(left, right);
    const withLeft = cached(pairs, left, () => new Map<Type, Pair>());
    return (
      pairs.get(right)?.get(left) ??
      cached(withLeft, right, (): Pair => ({ left, right, likeness: "same", holders: [] }))
    );
  }

  function compare(left: Type | undefined, right: Type | undefined): Outcome[] {
    if (!left || !right) return [];
    if (left === right) return ["same"];
    const others = alternatives(right, types);
    return alternatives(left, types).flatMap((one) => others.map((other) => outcomeOf(one, other)));
  }

  // A loop, since a ring of 100 types has chains of pairs that are longer than the stack.
  const roots = members.flatMap((left, index) => members.slice(index + 1).flatMap((right) => compare(left, right)));
  const pending = roots.filter((outcome) => typeof outcome !== "string");
  const fresh: Pair[] = [];
  for (let pair = pending.pop(); pair; pair = pending.pop()) {
    if (pair.places) continue;
    fresh.push(pair);
    pair.places = counterparts(pair.left, pair.right).map(([left, right, isNeeded]) => ({
      isNeeded,
      outcomes: compare(left, right),
    }));
    if (isApart(pair)) continue;
    for (const inner of pair.places.flatMap(({ outcomes }) => outcomes)) {
      if (typeof inner === "string") continue;
      inner.holders.push(pair);
      pending.push(inner);
    }
  }
  spread("apart", fresh, isApart);
  spread("confused", fresh, ({ places = [] }) => places.some(({ outcomes }) => outcomes.some(isConfused)));
  return roots.some(isConfused);
}

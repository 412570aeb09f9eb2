// goats refuses a union in which one member would decode a string that another keeps as it is. Such dates and bytes
// stay strings, which is the same on the wire.
import { fits } from "./fits.js";
import { alternatives, fieldOf, inside, resolved, type ObjectType, type Type } from "./type.js";

/** Marks the dates and bytes that a reader of these members could take for something else. */
export function keepLookAlikesAsText(members: readonly Type[]): void {
  const compared = new Map<Type, Set<Type>>();
  const pending = members.flatMap((left, index) => members.slice(index + 1).map((right) => [left, right] as const));
  for (const [left, right] of pending) {
    const [first, second] = [resolved(left), resolved(right)];
    const known = compared.get(first) ?? new Set();
    if (first === second || known.has(second)) continue;
    compared.set(first, known.add(second));
    for (const one of alternatives(first)) {
      for (const other of alternatives(second)) {
        mark(one, other);
        mark(other, one);
        pending.push(...counterparts(one, other));
      }
    }
  }
}

function mark(type: Type, other: Type): void {
  if (!("decoding" in type)) return;
  const overlaps =
    other.kind === "enum" ? other.values.some((value) => fits(value, type)) : /^(string|unknown)$/.test(other.kind);
  if (overlaps) type.decoding.isOff = true;
  // Once one of two dates is a string, the other looks like it.
  else if (other.kind === type.kind && "decoding" in other) type.decoding.twins.add(other.decoding);
}

function counterparts(left: Type, right: Type): (readonly [Type, Type])[] {
  if (left.kind === "object" && right.kind === "object") {
    if (areApart(left, right) || areApart(right, left)) return [];
    const names = new Set([...left.fields, ...right.fields].map(({ name }) => name));
    const pairs = [...names].map((name) => [memberOf(left, name), memberOf(right, name)]);
    return [...pairs, [left.rest, right.rest]].flatMap(([one, other]) =>
      typeof one === "object" && typeof other === "object" ? [[one, other] as const] : [],
    );
  }
  return itemsOf(left).flatMap((one) => itemsOf(right).map((other) => [one, other] as const));
}

function memberOf(object: ObjectType, name: string): ObjectType["rest"] {
  return fieldOf(object, name)?.type() ?? object.rest;
}

function areApart(object: ObjectType, other: ObjectType): boolean {
  return object.fields.some(({ name, required }) => required && typeof memberOf(other, name) === "string");
}

function itemsOf(type: Type): readonly Type[] {
  return type.kind === "array" || type.kind === "tuple" ? inside(type) : [];
}

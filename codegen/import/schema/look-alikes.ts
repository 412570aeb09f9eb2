// goats refuses a union in which one member would decode a string that another keeps as it is. Such dates and bytes
// stay strings, which is the same on the wire.
import { fits } from "./fits.js";
import { alternatives, fieldOf, inside, resolved, type ObjectType, type Type } from "./type.js";

/** Marks the dates and bytes that the reader of a union could take for something else. */
export class LookAlikes {
  /** A pair gets the same marks whichever union leads to it, so it is compared once for the whole document. */
  readonly #compared = new Map<Type, Set<Type>>();

  keepAsText(members: readonly Type[]): void {
    const pending = members.flatMap((left, index) => members.slice(index + 1).map((right) => [left, right] as const));
    for (let pair = pending.pop(); pair; pair = pending.pop()) {
      if (resolved(pair[0]) === resolved(pair[1])) continue;
      const others = alternatives(pair[1]);
      for (const one of alternatives(pair[0])) {
        for (const other of others) {
          mark(one, other);
          mark(other, one);
          if (this.#isNew(one, other)) pending.push(...counterparts(one, other));
        }
      }
    }
  }

  #isNew(one: Type, other: Type): boolean {
    if (one === other || !holdsTypes(one) || !holdsTypes(other)) return false;
    const known = this.#compared.get(one) ?? new Set();
    if (known.has(other)) return false;
    this.#compared.set(one, known.add(other));
    return true;
  }
}

function holdsTypes({ kind }: Type): boolean {
  return kind === "object" || kind === "array" || kind === "tuple";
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

// `oneOf` refuses a value that fits two of its members, where `anyOf` takes it.
import { child, fields, items, type Node } from "../../document/node.js";
import { boundsOf, isTighter, isWithinBound } from "./bounds.js";
import type { Schema, Schemas } from "./schemas.js";
import { familyOf, type Variant } from "./variants.js";

/** How many fields deep a difference is looked for. */
const deepest = 2;

/** How many pairs of members in a schema's `oneOf`s may have a value in common. */
export function exclusiveOverlaps({ variants }: Schema, schemas: Schemas): number {
  const holders = new Map<unknown, Node>(variants.flatMap(({ parts }) => parts.map((part) => [part.value, part])));
  let count = 0;
  for (const holder of holders.values()) {
    if (fields(holder).discriminator !== undefined) continue;
    const members = items(child(holder, "oneOf")).map((member) => schemas.all([member], holder));
    for (const [index, left] of members.entries())
      count += members.slice(index + 1).filter((right) => !areApart(left, right, schemas, 0)).length;
  }
  return count;
}

/** True only if no value can fit both. */
function areApart(left: Schema, right: Schema, schemas: Schemas, depth: number): boolean {
  const excludes = (one: Variant, other: Variant): boolean => {
    const bounds = boundsOf(other);
    if (one.values) {
      const fits = (value: string): boolean =>
        other.values?.has(value) ?? [...bounds].every(([name, bound]) => isWithinBound(value, name, bound));
      return ![...one.values].some(fits);
    }
    for (const [name, least] of boundsOf(one)) {
      const most = name.startsWith("min") ? bounds.get(name.replace("min", "max")) : undefined;
      if (most && isTighter(name, least, { ...most, exclusive: false })) return true;
    }
    if (one.type !== "object" || depth === deepest) return false;
    return [...schemas.fields(one)].some(([name, { required, schema }]) => {
      const counterpart = required && (schemas.fields(other).get(name)?.schema ?? schemas.otherFields(other));
      return counterpart && areApart(schema, counterpart, schemas, depth + 1);
    });
  };
  return left.variants.every((one) =>
    right.variants.every(
      (other) =>
        one.type !== "any" &&
        other.type !== "any" &&
        (familyOf(one) !== familyOf(other) || excludes(one, other) || excludes(other, one)),
    ),
  );
}

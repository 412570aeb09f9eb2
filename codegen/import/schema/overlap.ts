// `oneOf` refuses a value that fits two members, and `z.union` takes it as the first.
import { child, type Node } from "../../document/node.js";
import type { Reading } from "../source.js";
import { fits } from "./fits.js";
import { alternatives, fieldOf, type ObjectType, type Type } from "./type.js";

/** How many fields deep a difference is looked for. */
const deepest = 2;

/**
 * Notes a `oneOf` of which a request might fit two members. `members` gives each with the keywords beside it, since the
 * merged type has joined those that are alike.
 */
export function noteOverlap(
  type: Type,
  node: Node,
  members: () => Type[],
  { source, notes, direction }: Reading,
): void {
  const union = type.kind === "nullable" ? type.inner : type;
  const oneOf = child(node, "oneOf");
  const isChosen =
    union.kind === "union" && union.tag !== undefined && child(node, "discriminator").value !== undefined;
  if (isChosen || oneOf.value === undefined || direction === "response") return;
  source.later.push(() => {
    const all = members();
    if (all.every((left, index) => all.slice(index + 1).every((right) => areApart(left, right, 0)))) return;
    notes.add(
      "contract",
      oneOf,
      "A value that fits several of these is taken as the first, where oneOf would refuse it.",
    );
  });
}

/** True only if no value can fit both. */
function areApart(left: Type, right: Type, depth: number): boolean {
  return alternatives(left).every((one) =>
    alternatives(right).every((other) => {
      if (one.kind === "object" && other.kind === "object")
        return depth < deepest && (excludes(one, other, depth) || excludes(other, one, depth));
      if (one.kind === "enum") return !one.values.some((value) => fits(value, other));
      if (other.kind === "enum") return !other.values.some((value) => fits(value, one));
      const kinds = [jsonKind(one), jsonKind(other)];
      return !kinds.includes(undefined) && kinds[0] !== kinds[1];
    }),
  );
}

/** Whether `object` needs a field that `other` would refuse. */
function excludes(object: ObjectType, other: ObjectType, depth: number): boolean {
  return object.fields.some(({ name, required, type }) => {
    const counterpart = fieldOf(other, name)?.type() ?? other.rest;
    return required && counterpart !== "drop" && (counterpart === "refuse" || areApart(type(), counterpart, depth + 1));
  });
}

function jsonKind({ kind }: Type): string | undefined {
  if (kind === "unknown" || kind === "ref") return undefined;
  return kind === "tuple" ? "array" : /^(date|bigint|bytes)$/.test(kind) ? "string" : kind;
}

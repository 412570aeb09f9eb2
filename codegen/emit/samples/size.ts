// How small a value of a type can be.
import type { NamedTypes, Type } from "../../model/types.js";
import { isOmittable, usersOf } from "../../model/walk.js";
import { lengthRange } from "./bounds.js";

type Sizes = ReadonlyMap<string, number>;

const namedSizes = new WeakMap<NamedTypes, Sizes>();

function sizeOf(type: Type, named: Sizes): number {
  const holding = (parts: readonly Type[]): number => parts.reduce((sum, part) => sum + sizeOf(part, named), 1);
  if (type.docs?.examples?.length) return 1;
  switch (type.kind) {
    case "ref":
      return named.get(type.name) ?? Infinity;
    case "object":
      return holding(type.fields.filter((field) => !isOmittable(field)).map((field) => field.type));
    case "tuple":
      return holding(type.items.slice(0, type.required));
    case "array": {
      const { min } = lengthRange(type.checks);
      return min === 0 ? 1 : 1 + min * sizeOf(type.item, named);
    }
    case "union":
      return Math.min(...type.members.map((member) => sizeOf(member, named)));
    default:
      return 1;
  }
}

/** Starts from no type having a value, and looks at a type again whenever one inside it has become smaller. */
function sizesOf(types: NamedTypes): Sizes {
  const sizes = new Map<string, number>();
  const users = usersOf(types);
  const pending = new Set(types.keys());
  for (const name of pending) {
    pending.delete(name);
    const named = types.get(name);
    const size = named ? sizeOf(named.type, sizes) : Infinity;
    if (size >= (sizes.get(name) ?? Infinity)) continue;
    sizes.set(name, size);
    for (const user of users.get(name) ?? []) pending.add(user);
  }
  return sizes;
}

/** The fewest values that a sample of the type is made of. It is `Infinity` where every value would be endless. */
export function leastSize(type: Type, types: NamedTypes): number {
  const sizes = namedSizes.get(types) ?? sizesOf(types);
  namedSizes.set(types, sizes);
  return sizeOf(type, sizes);
}

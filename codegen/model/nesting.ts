// How deep a value is in a query or a form.
import type { Spelling } from "./http.js";
import type { NamedTypes, Type } from "./types.js";
import { alternatives, children, deref } from "./walk.js";

export const isList = ({ kind }: Type): boolean => kind === "array" || kind === "tuple";
export const isKeyed = ({ kind }: Type): boolean => kind === "object" || kind === "record";

/** A record whose values have no type, and so stay text. */
export const isFreeForm = (type: Type): boolean => type.kind === "record" && type.value.kind === "unknown";

/** Whether the type may be more than a scalar, a list of scalars, or an object of those. */
export function isNested(type: Type, types: NamedTypes): boolean {
  if (isFreeForm(deref(type, types))) return true;
  const partsIf = (test: (type: Type) => boolean, whole: Type): readonly Type[] =>
    test(deref(whole, types)) ? children(deref(whole, types)) : [whole];
  return partsIf(isKeyed, type)
    .flatMap((part) => partsIf(isList, part))
    .some((leaf) => alternatives(leaf, types).some((option) => isList(option) || isKeyed(option)));
}

export function isObjects(type: Type, types: NamedTypes): boolean {
  return alternatives(type, types).every(isKeyed);
}

/** Whether the value is an object, or an array of objects. */
export function holdsObjects(type: Type, types: NamedTypes): boolean {
  const target = deref(type, types);
  return isObjects(target.kind === "array" ? target.item : target, types);
}

/** Whether clients write brackets after the value's name. */
export function isDeep(type: Type, types: NamedTypes, { arrayFormat, objectFormat }: Spelling): boolean {
  return (
    !objectFormat &&
    alternatives(type, types).some(
      (option) => isKeyed(option) || (isList(option) && (!!arrayFormat || isNested(option, types))),
    )
  );
}

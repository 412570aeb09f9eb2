// Lets a union of many objects pass over the members that an input cannot be.
import { fewestMembers } from "../../../runtime/costs.js";
import { stepsOf } from "../../model/steps.js";
import type { NamedTypes, Type, UnionType } from "../../model/types.js";

/** The fields without which a value is not of this type. A `preprocess` or a `catch` could supply any. */
function requiredNames(type: Type | undefined, types: NamedTypes): string[] {
  if (!type || stepsOf(type).length > 0) return [];
  if (type.kind === "ref") return requiredNames(types.get(type.name)?.type, types);
  if (type.kind !== "object") return [];
  const required = type.fields.filter((field) => !field.optional && field.default === undefined && !field.whenAbsent);
  return required.map(({ name }) => name);
}

/** For each member, the required field that the fewest others have. */
export function neededFields({ members }: UnionType, types: NamedTypes): (string | undefined)[] | undefined {
  const required = members.map((member) => requiredNames(member, types));
  if (required.filter((names) => names.length > 0).length < fewestMembers) return undefined;
  const counts = new Map<string, number>();
  for (const name of required.flat()) counts.set(name, (counts.get(name) ?? 0) + 1);
  return required.map((names) => names.sort((one, other) => (counts.get(one) ?? 0) - (counts.get(other) ?? 0))[0]);
}

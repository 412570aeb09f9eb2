import type { Json, NamedTypes, Type } from "../../model/types.js";
import { deref, isOmittable } from "../../model/walk.js";
import { findSample } from "../../emit/samples/sample.js";

const isDesigned = (type: Type, types: NamedTypes): boolean =>
  (type.docs?.examples ?? deref(type, types).docs?.examples) !== undefined;

/** Leaves out the fields that a caller need not give, unless the design has an example or a refinement for them. */
function essentials(value: Json, type: Type, types: NamedTypes): Json {
  const target = deref(type, types);
  if (typeof value !== "object" || value === null || isDesigned(type, types)) return value;
  if (target.checks?.some(({ kind }) => kind === "refine")) return value;
  if (target.kind === "array") return (value as readonly Json[]).map((item) => essentials(item, target.item, types));
  if (target.kind !== "object") return value;
  const entries = Object.entries(value as Record<string, Json>).flatMap(([name, item]): [string, Json][] => {
    const field = target.fields.find((candidate) => candidate.name === name);
    const isKept = field && (!isOmittable(field) || field.refinements !== undefined || isDesigned(field.type, types));
    return isKept ? [[name, essentials(item, field.type, types)]] : [];
  });
  return Object.fromEntries(entries);
}

/** A short valid value of the type, if there is a type and it has one. */
export function exampleOf(type: Type | undefined, types: NamedTypes, seedPath: string): Json | undefined {
  const sample = type && findSample(type, types, seedPath);
  return type && sample !== undefined ? essentials(sample, type, types) : undefined;
}

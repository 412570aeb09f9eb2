import type { Field, NamedTypes, Type } from "../model/types.js";
import { alternatives, deref, fieldsOf } from "../model/walk.js";
import type { At } from "./diagnostics/at.js";
import { isBroken } from "./types/reading.js";

/** The field of an object that an option names, or undefined after a report. */
export function findField(
  type: Type | undefined,
  name: string,
  of: string,
  types: NamedTypes,
  at: At,
): Field | undefined {
  const fields = fieldsOf(type, types) ?? [];
  const field = fields.find((each) => each.name === name);
  if (!field && !(type && isBroken(deref(type, types)))) {
    at.report("unknown-field", { name, of, known: fields.map((each) => each.name) });
  }
  return field;
}

/** The field in each thing that a value may be: undefined for one that lacks it. */
export function fieldInEach(type: Type, name: string, types: NamedTypes): (Field | undefined)[] {
  return alternatives(type, types)
    .filter((option) => !isBroken(option))
    .map((option) => fieldsOf(option, types)?.find((field) => field.name === name));
}

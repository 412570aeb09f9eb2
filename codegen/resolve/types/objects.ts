import { leadsToStep } from "../../model/steps.js";
import type { Field, ObjectType, Type } from "../../model/types.js";
import { deref } from "../../model/walk.js";
import type { At } from "../diagnostics/at.js";
import { compact } from "../plain-data.js";
import { readAbsence } from "./pipes.js";
import { broken, isBroken, unsupported, type Reader } from "./reading.js";
import type { Definition } from "./zod.js";

const partialDefaults = new WeakSet<Field>();

/** Whether the field was made optional over a default, as `.partial()` does. Zod still fills the default. */
export function isPartialDefault(field: Field): boolean {
  return partialDefaults.has(field);
}

function readField(name: string, schema: unknown, reader: Reader, at: At): Field {
  if (name === "__proto__") at.report("reserved-name", { what: "a field", name });
  const member = reader.member(schema, at.child(name));
  const field = compact({ name, ...member, whenAbsent: readAbsence(schema, member, reader) });
  if (!field.optional || field.default === undefined) return field;
  const filled = { ...field, optional: false };
  partialDefaults.add(filled);
  return filled;
}

export function readObject(def: Definition, reader: Reader, at: At): ObjectType {
  const fields = Object.entries(def.shape ?? {}).map(([name, schema]) => readField(name, schema, reader, at));
  if (!def.catchall) return { kind: "object", fields, rest: "drop" };
  const rest = def.catchall._zod.def.type === "never" ? "refuse" : reader.type(def.catchall, at.child("*"));
  return { kind: "object", fields, rest };
}

export function readRecord(def: Definition, reader: Reader, at: At): Type {
  const isLoose = def.mode === "loose";
  const keys = def.keyType?._zod.values;
  const isPiped = def.keyType?._zod.def.type === "pipe";
  if (keys && !isPiped) {
    const fields = [...new Set([...keys].map(String))].map((name): Field => {
      const field = readField(name, def.valueType, reader, at);
      return def.partial ? { name, type: field.type, optional: true } : field;
    });
    return { kind: "object", fields, rest: isLoose ? { kind: "unknown" } : "refuse" };
  }
  const key = reader.type(def.keyType, at.child("(key)"));
  const value = reader.type(def.valueType, at.child("*"));
  const target = deref(key, reader.types);
  if (isBroken(target)) return broken;
  if (leadsToStep(key, reader.types, "convert")) {
    return unsupported(
      at,
      "a transform or a codec on a record's key",
      "Use .overwrite(), or transform the whole record.",
    );
  }
  if (target.kind !== "string" && target.kind !== "number") {
    return unsupported(at, "a record with such keys", "Use a string, a number or an enum as the key.");
  }
  if (isLoose && (target.kind === "number" || target.checks)) {
    return unsupported(at, "z.looseRecord() with a checked key", "Use z.record(), which refuses the other keys.");
  }
  return { kind: "record", key, value };
}

export function readTuple(def: Definition, reader: Reader, at: At): Type {
  const members = (def.items ?? []).map((item, index) => reader.member(item, at.child(index)));
  const required = members.findLastIndex((member) => !member.optional) + 1;
  members.forEach((member, index) => {
    if (member.default !== undefined) at.child(index).report("misplaced-optional", { modifier: ".default()" });
    else if (member.optional && index < required)
      at.child(index).report("misplaced-optional", { modifier: ".optional()" });
  });
  const items = members.map(({ type, refinements }) =>
    refinements ? { ...type, checks: [...(type.checks ?? []), ...refinements] } : type,
  );
  const tuple = { kind: "tuple", items, required } as const;
  return def.rest ? { ...tuple, rest: reader.type(def.rest, at.child("*")) } : tuple;
}

import type { Check, Field, NamedTypes, ObjectType, Type } from "../../model/types.js";
import { deref } from "../../model/walk.js";
import type { At } from "../diagnostics/at.js";
import { compact, isSameData } from "../plain-data.js";
import { readChecks } from "./checks.js";
import { readObject } from "./objects.js";
import { broken, isBroken, type Reader } from "./reading.js";
import { isSchema, type Definition } from "./zod.js";

function joined(left: readonly Check[] = [], right: readonly Check[] = []): Check[] | undefined {
  return left.length + right.length > 0 ? [...left, ...right] : undefined;
}

/** The type of values that are both, where one type can say it. */
function mergeTypes(first: Type, second: Type, types: NamedTypes, depth: number): Type | undefined {
  if (isSameData(first, second) || isBroken(first)) return first;
  if (isBroken(second)) return second;
  const [left, right] = [deref(first, types), deref(second, types)];
  const shared = compact({ checks: joined(left.checks, right.checks), docs: right.docs ?? left.docs });
  if (left.kind === "object" && right.kind === "object") {
    const merged = depth < 32 ? mergeObjects(left, right, types, depth + 1) : undefined;
    return typeof merged === "object" ? merged : undefined;
  }
  if (left.kind === "enum" && right.kind === "enum") {
    const values = left.values.filter((value) => right.values.includes(value));
    return values.length > 0 ? { ...left, ...shared, values } : undefined;
  }
  if (right.kind === "enum") return mergeTypes(right, left, types, depth);
  if (left.kind === "enum") {
    return !right.checks && left.values.every((value) => typeof value === right.kind) ? left : undefined;
  }
  if (left.kind === "number" && right.kind === "number") {
    return { ...left, ...right, ...shared, integer: left.integer || right.integer };
  }
  const bare = (type: Type): object => ({ ...type, checks: undefined, docs: undefined, message: undefined });
  return isSameData(bare(left), bare(right)) ? { ...left, ...shared } : undefined;
}

/** The merged object, or what is in the way. */
function mergeObjects(left: ObjectType, right: ObjectType, types: NamedTypes, depth = 0): ObjectType | string {
  const rests = [left.rest, right.rest];
  if (rests.some((rest) => typeof rest !== "string" && rest.kind !== "unknown")) return "a side has a typed catchall";
  const fields = new Map(left.fields.map((field) => [field.name, field]));
  for (const field of right.fields) {
    const other: Field = fields.get(field.name) ?? field;
    const type = mergeTypes(other.type, field.type, types, depth);
    if (!type || !isSameData(other.default, field.default)) return `its sides disagree on the field "${field.name}"`;
    const refinements = other === field ? field.refinements : joined(other.refinements, field.refinements);
    fields.set(field.name, compact({ ...field, type, optional: other.optional && field.optional, refinements }));
  }
  const rest = rests.find((each) => typeof each !== "string") ?? (rests.includes("drop") ? "drop" : "refuse");
  return compact({ kind: "object", fields: [...fields.values()], rest, checks: joined(left.checks, right.checks) });
}

/** Reads a side by its fields, not by its name: the named type may be the one that is being read. */
function readSide(side: unknown, reader: Reader, at: At): ObjectType | string {
  if (!isSchema(side)) return "a side is not a Zod schema";
  const { def, innerType } = side._zod;
  let type: ObjectType | string = "a side is not an object";
  if (def.type === "object") type = readObject(def, reader, at);
  else if (def.type === "intersection") type = mergeSides(def, reader, at);
  else if (def.type === "lazy" || def.type === "readonly") type = readSide(def.innerType ?? innerType, reader, at);
  if (typeof type === "string") return type;
  return compact({ ...type, checks: joined(type.checks, readChecks(def, "object", reader, at)) });
}

function mergeSides(def: Definition, reader: Reader, at: At): ObjectType | string {
  const [left, right] = [readSide(def.left, reader, at), readSide(def.right, reader, at)];
  if (typeof left === "string") return left;
  return typeof right === "string" ? right : mergeObjects(left, right, reader.types);
}

export function readIntersection(def: Definition, reader: Reader, at: At): Type {
  const merged = mergeSides(def, reader, at);
  if (typeof merged !== "string") return merged;
  at.report("invalid-intersection", { problem: merged });
  return broken;
}

import { stepsOf } from "../../model/steps.js";
import type { Check, Field, ObjectType, Type } from "../../model/types.js";
import { deref } from "../../model/walk.js";
import type { At } from "../diagnostics/at.js";
import { cached, compact, isSameData } from "../plain-data.js";
import { countsKeys, readChecks } from "./checks.js";
import { readObject } from "./objects.js";
import { broken, isBroken, type Reader } from "./reading.js";
import { isSchema, type Definition } from "./zod.js";

/** One intersection, while it is read. Each side is read once, and each pair of objects is merged once. */
interface Merging {
  readonly reader: Reader;
  readonly at: At;
  readonly sides: Map<unknown, ObjectType | string>;
  readonly pairs: Map<Type, Map<Type, Type | undefined>>;
}

function joined(left: readonly Check[] = [], right: readonly Check[] = []): Check[] | undefined {
  return left.length + right.length > 0 ? [...new Set([...left, ...right])] : undefined;
}

/** The type of values that are both, where one type can say it. */
function mergeTypes(first: Type, second: Type, merging: Merging, depth: number): Type | undefined {
  const { reader, at, pairs } = merging;
  if (isSameData(first, second) || isBroken(first)) return first;
  if (isBroken(second)) return second;
  if ([first, second].some((side) => stepsOf(side).length + stepsOf(deref(side, reader.types)).length > 0))
    return undefined;
  const [left, right] = [deref(first, reader.types), deref(second, reader.types)];
  const shared = compact({ checks: joined(left.checks, right.checks), docs: right.docs ?? left.docs });
  if (left.kind === "object" && right.kind === "object") {
    const withLeft = cached(pairs, left, () => new Map<Type, Type | undefined>());
    return cached(withLeft, right, () => {
      const merged = depth < 32 ? mergeObjects(left, right, merging, depth + 1) : undefined;
      return typeof merged === "object" ? reader.shortened(merged, at) : undefined;
    });
  }
  if (left.kind === "enum" && right.kind === "enum") {
    const values = left.values.filter((value) => right.values.includes(value));
    return values.length > 0 ? { ...left, ...shared, values } : undefined;
  }
  if (right.kind === "enum") return mergeTypes(right, left, merging, depth);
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
function mergeObjects(left: ObjectType, right: ObjectType, merging: Merging, depth = 0): ObjectType | string {
  const rests = [left.rest, right.rest];
  if (rests.some((rest) => typeof rest !== "string" && rest.kind !== "unknown")) return "a side has a typed catchall";
  if (countsKeys(left) || countsKeys(right)) return "a side counts its keys";
  const fields = new Map(left.fields.map((field) => [field.name, field]));
  for (const field of right.fields) {
    const other: Field = fields.get(field.name) ?? field;
    const type = mergeTypes(other.type, field.type, merging, depth);
    if (!type || !isSameData(other.default, field.default)) return `its sides disagree on the field "${field.name}"`;
    const refinements = other === field ? field.refinements : joined(other.refinements, field.refinements);
    fields.set(field.name, compact({ ...field, type, optional: other.optional && field.optional, refinements }));
  }
  const rest = rests.find((each) => typeof each !== "string") ?? (rests.includes("drop") ? "drop" : "refuse");
  return compact({ kind: "object", fields: [...fields.values()], rest, checks: joined(left.checks, right.checks) });
}

/** Reads a side by its fields, not by its name: the named type may be the one that is being read. */
function readSide(side: unknown, merging: Merging): ObjectType | string {
  const { reader, at } = merging;
  if (!isSchema(side)) return "a side is not a Zod schema";
  const { def, innerType } = side._zod;
  let type: ObjectType | string = "a side is not an object";
  if (def.type === "object") type = readObject(def, reader, at);
  else if (def.type === "intersection") type = mergeSides(def, merging);
  else if (def.type === "lazy" || def.type === "readonly") type = readSide(def.innerType ?? innerType, merging);
  if (typeof type === "string") return type;
  return compact({ ...type, checks: joined(type.checks, readChecks(def, "object", reader, at)) });
}

function mergeSides(def: Definition, merging: Merging): ObjectType | string {
  const read = (side: unknown): ObjectType | string => cached(merging.sides, side, () => readSide(side, merging));
  const [left, right] = [read(def.left), read(def.right)];
  if (typeof left === "string") return left;
  return typeof right === "string" ? right : mergeObjects(left, right, merging);
}

export function readIntersection(def: Definition, reader: Reader, at: At): Type {
  const merged = mergeSides(def, { reader, at, sides: new Map(), pairs: new Map() });
  if (typeof merged !== "string") return merged;
  at.report("invalid-intersection", { problem: merged });
  return broken;
}

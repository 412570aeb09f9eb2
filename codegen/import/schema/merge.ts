import type { Node } from "../../document/node.js";
import type { Reading } from "../source.js";
import { withFittingExamples } from "./annotate.js";
import { noteEqualItems, noteUncounted, unique } from "./collections.js";
import { fits } from "./fits.js";
import { dateTimeText, safeInteger } from "./formats.js";
import { lazyField } from "./lazy-field.js";
import { noteLostChoice } from "./overlap.js";
import { baseOf, field, fieldOf, isNothing, resolved, withDocs } from "./type.js";
import { nothing, onlyNull, plainString, undeclared, unknown } from "./type.js";
import type { Field, Leaf, ObjectType, Type, ZodCall } from "./type.js";
import { settleLater, unionOf } from "./unions.js";

interface Merging {
  readonly node: Node;
  readonly reading: Reading;
  /** The depth in fields. It is limited, since two recursive types would merge forever. */
  readonly depth: number;
  /** How many more pairs may be merged. Unions and recursion multiply, so a small schema could take for ever. */
  readonly budget: { pairs: number };
}

const deepest = 12;
/** The most members that merging two unions may produce. */
const mostMembers = 128;

/** The type of the values that fit both: `allOf`, and keywords beside `$ref`, `oneOf` or `anyOf`. */
export function merge(left: Type, right: Type, node: Node, reading: Reading): Type {
  return both(left, right, { node, reading, depth: 0, budget: { pairs: 1000 } });
}

function both(left: Type, right: Type, merging: Merging): Type {
  const documented = withDocs(withDocs(bothBare(left, right, merging), left.docs), right.docs);
  const merged = left === unknown || right === unknown ? documented : withFittingExamples(documented);
  const fallback = right.default === undefined ? left.default : right.default;
  return fallback !== undefined && fits(fallback, merged) ? { ...merged, default: fallback } : merged;
}

function bothBare(left: Type, right: Type, merging: Merging): Type {
  if (left.kind === "unknown") return right;
  if (right.kind === "unknown" || (left.kind === "ref" && right.kind === "ref" && left.named === right.named))
    return left;
  const { notes } = merging.reading;
  const giveUp = (): Type => {
    notes.add("contract", merging.node, "These schemas are too involved to merge, so the last of them stands alone.");
    return right;
  };
  if (merging.depth > deepest || merging.budget.pairs-- <= 0) return giveUp();
  const [first, second] = [opened(left, merging), opened(right, merging)];
  if (first.kind === "unknown" || addsNothing(first, second)) return right;
  if (second.kind === "unknown" || addsNothing(second, first)) return left;

  const choices = (type: Type): readonly Type[] =>
    type.kind === "union" ? type.members : type.kind === "nullable" ? [type.inner, onlyNull] : [];
  for (const side of [first, second]) noteLostChoice(side, merging.node, merging.reading);
  if (choices(first).length * choices(second).length > mostMembers) return giveUp();
  if (choices(first).length > 0) return unionOf(choices(first).map((choice) => both(choice, right, merging)));
  if (choices(second).length > 0) return unionOf(choices(second).map((choice) => both(left, choice, merging)));
  if (first.kind === "enum") return { kind: "enum", values: first.values.filter((value) => fits(value, second)) };
  if (second.kind === "enum") return { kind: "enum", values: second.values.filter((value) => fits(value, first)) };
  if (first.kind === "object" && second.kind === "object") {
    const base = baseOf(left, first) ?? baseOf(right, second);
    // The XML name of a named part is not among the docs of the reference to it.
    const xml = (first.docs?.xml ?? second.docs?.xml) && { ...second.docs?.xml, ...first.docs?.xml };
    return withDocs({ ...bothObjects(first, second, merging), ...(base && { base }) }, xml && { xml });
  }
  if (first.kind === "array" && second.kind === "array") {
    const item = inner(first.item, second.item, merging);
    const checks = bothChecks(first.checks, second.checks);
    if (checks.includes(unique)) noteEqualItems(item, merging.node, merging.reading);
    return { kind: "array", item, checks };
  }
  if (isLeaf(first) && isLeaf(second)) return bothLeaves(first, second, merging);
  if (![first, second].every(({ kind }) => kind === "tuple" || kind === "array")) return nothing;
  notes.add("contract", merging.node, "A tuple cannot be merged with another schema, so it stands alone.");
  return first.kind === "tuple" ? left : right;
}

/** What a name stands for. A subtype that is built on its parent's list of subtypes adds nothing by saying so. */
function opened(type: Type, { node, reading }: Merging): Type {
  const own = resolved(type);
  const isOpen = (member: Type): boolean => resolved(member).kind === "ref";
  if (!isOpen(own) && !(type.kind === "ref" && own.kind === "union" && own.members.some(isOpen))) return own;
  reading.notes.add("contract", node, "This schema is a part of itself, and that part is left out.");
  return unknown;
}

/** Whether `plain` says no more than the kind of `other`, as `type: object` does beside an `allOf`. */
function addsNothing(plain: Type, other: Type): boolean {
  if (plain.kind === "array" && plain.item.kind === "unknown" && plain.checks.length === 0)
    return other.kind === "array" || other.kind === "tuple";
  if (plain.kind !== other.kind) return false;
  if (plain.kind === "object")
    return !plain.counts && plain.fields.length === 0 && (plain.rest === "drop" || plain.rest === undeclared);
  return isLeaf(plain) && !plain.format && plain.checks.length === 0;
}

function inner(left: Type, right: Type, merging: Merging): Type {
  const type = both(left, right, { ...merging, depth: merging.depth + 1 });
  settleLater(type, merging.reading);
  if (!isNothing(type)) return type;
  merging.reading.notes.add(
    "contract",
    merging.node,
    "These schemas disagree on a field, so the last of them decides.",
  );
  return right;
}

function bothObjects(left: ObjectType, right: ObjectType, merging: Merging): ObjectType {
  // A field that the other object does not declare falls under what that one says of all other fields.
  const shared = (first: Field, other: ObjectType): Field => {
    const { rest } = other;
    const isRestOf = typeof rest === "object" && rest !== undeclared && (rest.kind !== "unknown" || first.isUndeclared);
    const second = fieldOf(other, first.name) ?? (isRestOf ? field(first.name, rest, false) : undefined);
    if (!second || (first.isUndeclared && second.isUndeclared)) return first;
    const read = (): Type => inner(first.type(), second.type(), merging);
    return lazyField(first.name, first.required || second.required, read, merging.node, merging.reading);
  };
  const fields = [
    ...left.fields.map((member) => shared(member, right)),
    ...right.fields.filter(({ name }) => !fieldOf(left, name)).map((member) => shared(member, left)),
  ];
  if ([left, right].some((part) => part.rest === "refuse" && part.fields.length < fields.length)) {
    const message = "One of these schemas refuses fields that another declares. The design takes the fields of both.";
    merging.reading.notes.add("contract", merging.node, message);
  }
  const counts = (left.counts ?? right.counts) && bothChecks(left.counts ?? [], right.counts ?? []);
  const object: ObjectType = { kind: "object", fields, rest: bothRests(left.rest, right.rest, merging), counts };
  noteUncounted(object, merging.node, merging.reading);
  const key = left.key && right.key ? both(left.key, right.key, merging) : (left.key ?? right.key);
  return key ? restrictKeys(object, key, merging.node, merging.reading) : object;
}

/** An object whose keys must all fit a type of strings. */
export function restrictKeys(object: ObjectType, key: Type, node: Node, { notes }: Reading): ObjectType {
  const own = resolved(key);
  if (addsNothing(own, plainString)) return object;
  const isClosed = object.rest === "refuse" || isNothing(own);
  if (isClosed && object.fields.every(({ name }) => fits(name, key))) return { ...object, rest: "refuse" };
  if (object.fields.length === 0 && (own.kind === "string" || own.kind === "enum"))
    return { ...object, rest: object.rest === "drop" ? unknown : object.rest, key };
  notes.add("contract", node, "Only the keys of a record can be checked, so these are not.");
  return object;
}

function bothRests(left: ObjectType["rest"], right: ObjectType["rest"], merging: Merging): ObjectType["rest"] {
  if (left === "refuse" || right === "drop") return left;
  return right === "refuse" || left === "drop" ? right : inner(left, right, merging);
}

function isLeaf(type: Type): type is Leaf {
  return "checks" in type && type.kind !== "array";
}

function bothLeaves(left: Leaf, right: Leaf, merging: Merging): Type {
  if (left.kind !== right.kind) {
    const [text, other] = left.kind === "string" ? [left, right] : [right, left];
    if (text.kind !== "string" || other.kind === "number" || other.kind === "boolean") return nothing;
    if (text.checks.length === 0 && !text.format) return other;
    if (other.kind === "date" && !text.format) return { ...text, format: dateTimeText };
    merging.reading.notes.add("contract", merging.node, "The checks on the text of these bytes are left out.");
    return other;
  }
  const formats = [...new Set([left.format, right.format])].filter((format) => format !== undefined);
  const isInteger = left.kind === "number" && formats.some((format) => !format.accepts(0.5));
  const telling = formats.filter((format) => format !== safeInteger && !(isInteger && format.accepts(0.5)));
  if (telling.length > 1)
    merging.reading.notes.add("contract", merging.node, "Of two formats, only the last is checked.");
  const format = telling.at(-1) ?? formats.find((each) => each === safeInteger);
  return { ...left, checks: bothChecks(left.checks, right.checks), ...(format && { format }) };
}

function bothChecks(left: readonly ZodCall[], right: readonly ZodCall[]): ZodCall[] {
  return [...left, ...right.filter(({ code }) => !left.some((check) => check.code === code))];
}

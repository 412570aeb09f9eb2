// `oneOf` refuses a value that fits two members, and `z.union` takes it as the first.
import { child, fields, type Node } from "../../document/node.js";
import type { Note } from "../notes.js";
import type { Reading } from "../source.js";
import { fits } from "./fits.js";
import {
  alternatives,
  baseOf,
  fieldOf,
  jsonKinds,
  lazy,
  resolved,
  unknown,
  withDocs,
  type ArrayType,
  type Field,
  type Leaf,
  type ObjectType,
  type OneOf,
  type Type,
  type ZodCall,
} from "./type.js";

/** How many fields deep a difference is looked for. */
const deepest = 2;

const overlapMessage = "A value that fits several of these is taken as the first, where oneOf would refuse it.";
const refusedMessage = "Each of these lies within another, so oneOf would refuse them all. Any is taken.";
const keptMessage =
  "Examples leave this field out, since one of any member would fit another too. If that will do, write z.union for z.xor.";

/** The notes of the unions that become a `z.xor()` unless another note lies within them. */
const avoidable = new WeakSet<Note>();

const takesNull = (type: Type): boolean => fits(null, type);

/** The members beside a `null` that the union itself takes, or `undefined` where that would not be the same. */
function besideNull(all: readonly Type[]): Type[] | undefined {
  const members = all.map((member) => (member.kind === "nullable" ? member.inner : member));
  const others = members.filter((member) => member.kind !== "enum" || member.values.some((value) => value !== null));
  return all.filter(takesNull).length > 1 || others.some(takesNull) || others.length < 2 ? undefined : others;
}

/**
 * Objects that lie within one another differ only for a value that has another member's field, so they must keep those.
 * It is `undefined` where they might differ further down.
 */
function keepingFields(members: readonly Type[]): Type[] | undefined {
  const objects = members.map(resolved).filter((member) => member.kind === "object");
  const isScalar = (type: Type): boolean => !/^(object|array|tuple)$/.test(type.kind);
  const nested = objects.flatMap(({ fields }) => fields.filter(({ type }) => !alternatives(type()).every(isScalar)));
  if (objects.length < members.length || new Set(nested.map(({ name }) => name)).size < nested.length) return undefined;
  return objects.map(({ docs: _docs, ...object }, index): Type => {
    const member = members[index] ?? unknown;
    const base = baseOf(member, object);
    const rest = object.rest === "drop" ? unknown : object.rest;
    return withDocs<Type>({ ...object, rest, ...(base && { base }) }, member.docs);
  });
}

/**
 * Makes a `oneOf` of which a value might fit two members a `z.xor()`, or else notes it. `members` gives each with the
 * keywords beside it, since the merged type has joined those that are alike.
 */
export function exclusive(type: Type, node: Node, members: () => Type[], { source, notes, direction }: Reading): Type {
  const union = type.kind === "nullable" ? type.inner : type;
  const keyword = child(node, "oneOf");
  const { discriminator, anyOf, unevaluatedProperties } = fields(node);
  const isTagged = union.kind === "union" && union.tag !== undefined;
  if (keyword.value === undefined) return type;
  if (source.isOwn ? isTagged : isTagged && discriminator !== undefined) return type;
  const isInexact = (note: Note): boolean => note.kind === "contract" && !avoidable.has(note);
  const canBeXor =
    union.kind === "union" && !isTagged && (discriminator ?? anyOf ?? unevaluatedProperties) === undefined;
  const oneOf: OneOf = { isExact: lazy(() => source.isOwn || !notes.all().some(isInexact), false) };
  const isKept = (): boolean => oneOf.isPrinted === true && !oneOf.isLoosened;
  source.later.push(() => {
    const all = members();
    const differ = all.every((left, index) => all.slice(index + 1).every((right) => areApart(left, right, 0)));
    if (differ && !source.isOwn) return;
    const isCovered = (one: Type, at: number): boolean =>
      all.some((other, index) => index !== at && covers(other, one));
    // A response that fits several members is the service's to avoid, as with any other constraint.
    const isAnswer = direction === "response" && !source.isOwn;
    let written = besideNull(all);
    if (!source.isOwn && all.length > 0 && all.every(isCovered)) {
      const refusal = notes.addUnless("contract", keyword, refusedMessage, isKept);
      written = written && keepingFields(written);
      if (!written || !isAnswer || !canBeXor || source.usage.mayBeNeeded(node)) return;
      notes.addUnless("documentation", keyword, keptMessage, () => !isKept());
      avoidable.add(refusal);
      oneOf.refusesAll = true;
    }
    const note = isAnswer ? undefined : notes.addForRequests(keyword, overlapMessage, isKept);
    // With no xor to say so, the design would offer a member of which the document takes no value.
    if (!source.isOwn && (!written || !canBeXor) && all.some(isCovered)) notes.add("contract", keyword, overlapMessage);
    if (!written) return;
    source.lookAlikes.keepAsText(written);
    oneOf.members = written;
    if (note && canBeXor) avoidable.add(note);
  });
  if (!canBeXor) return type;
  return type.kind === "nullable" ? { ...type, inner: { ...union, oneOf } } : { ...union, oneOf };
}

/** For a union that is taken apart, and so is no longer exclusive. */
export function noteLostChoice(type: Type, node: Node, { source, notes }: Reading): void {
  if (type.kind !== "union" || !type.oneOf) return;
  source.later.push(() => {
    if (type.oneOf?.refusesAll) notes.add("contract", node, refusedMessage);
    else if (type.oneOf?.members) notes.addForRequests(node, overlapMessage);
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
      const [[first], [second]] = [jsonKinds(one), jsonKinds(other)];
      return first !== undefined && second !== undefined && first !== second;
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

/** True only if `wide` takes every value that a service can give or get as `narrow`, which drops undeclared fields. */
function covers(wide: Type, narrow: Type, depth = 0): boolean {
  const [outer, inner] = [resolved(wide), resolved(narrow)];
  if (outer === inner || outer.kind === "unknown") return true;
  if (inner.kind === "enum") return inner.values.every((value) => fits(value, outer));
  if (outer.kind === "nullable") return covers(outer.inner, inner.kind === "nullable" ? inner.inner : inner, depth);
  if (depth > deepest) return false;
  if (outer.kind === "object" && inner.kind === "object") {
    if (typeof inner.rest !== "string" || outer.key || outer.counts?.length) return false;
    const takes = ({ name, type }: Field): boolean => {
      const counterpart = fieldOf(outer, name)?.type() ?? outer.rest;
      return typeof counterpart === "string" ? counterpart === "drop" : covers(counterpart, type(), depth + 1);
    };
    const isGiven = ({ name, required }: Field): boolean => !required || fieldOf(inner, name)?.required === true;
    return outer.fields.every(isGiven) && inner.fields.every(takes);
  }
  if (outer.kind !== inner.kind || !("checks" in outer && "checks" in inner)) return false;
  if (outer.kind === "array" && inner.kind === "array" && !covers(outer.item, inner.item, depth + 1)) return false;
  return callsOf(outer).every((code) => callsOf(inner).includes(code));
}

function callsOf(type: Leaf | ArrayType): ZodCall["code"][] {
  return [...(type.kind !== "array" && type.format ? [type.format] : []), ...type.checks].map(({ code }) => code);
}

import { child, entries, fields, text, type Node } from "../../document/node.js";
import type { Reading } from "../source.js";
import { withFittingExamples } from "./annotate.js";
import { fits } from "./fits.js";
import { field, fieldOf, isNothing, nothing, onlyNull, resolved, unknown, withDocs } from "./type.js";
import type { Leaf, NamedType, ObjectType, Scalar, Type, UnionType } from "./type.js";

/** One type for a choice of several: inner choices are spread out, enums joined, and `null` is `nullable`. */
export function unionOf(choices: readonly Type[]): Type {
  const members: Type[] = [];
  const values = new Set<Scalar>();
  const add = (choice: Type): void => {
    if (choice.kind === "nullable") {
      values.add(null);
      add(withDocs(choice.inner, choice.docs));
    } else if (choice.kind === "union" && !choice.docs && choice.tag === undefined && !choice.oneOf)
      choice.members.forEach(add);
    else if (choice.kind === "enum" && !choice.docs) for (const value of choice.values) values.add(value);
    else if (!isNothing(choice) && !members.some((member) => isSame(member, choice))) members.push(choice);
  };
  choices.forEach(add);
  const anything = members.find((member) => member.kind === "unknown");
  if (anything) return anything;

  const isNullable = values.delete(null);
  if (values.size > 0) members.unshift({ kind: "enum", values: [...values] });
  const [first] = members;
  if (!first) return isNullable ? onlyNull : nothing;
  const inner: Type = members.length === 1 ? first : { kind: "union", members };
  if (!isNullable) return inner;
  const { docs, ...bare } = inner;
  return withDocs({ kind: "nullable", inner: bare }, docs);
}

/** Whether they are one name, or one kind of scalar with no checks. */
function isSame(left: Type, right: Type): boolean {
  if (left.kind === "ref") return right.kind === "ref" && left.named === right.named;
  const isPlain = (type: Type): type is Leaf =>
    /^(string|number|boolean)$/.test(type.kind) && !type.docs && "checks" in type && type.checks.length === 0;
  return left.kind === right.kind && isPlain(left) && isPlain(right) && left.format === right.format;
}

/** Gives a union of objects its tag: the schema's discriminator, or any field whose values tell the members apart. */
export function tagged(type: Type, node: Node, reading: Reading): Type {
  if (type.kind === "nullable") return { ...type, inner: tagged(type.inner, node, reading) };
  const discriminator = child(node, "discriminator");
  const property = text(discriminator, "propertyName");
  const isChoice = fields(node).oneOf !== undefined || fields(node).anyOf !== undefined;
  if (property !== undefined && isChoice && resolved(type).kind === "object") {
    const { tag, members } = withTag({ kind: "union", members: [type] }, property, node, reading);
    if (tag === property && members[0]) return members[0];
  }
  const union = type.kind === "union" && type.tag === undefined ? withTag(type, property, node, reading) : type;
  if (property !== undefined && !(union.kind === "union" && union.tag === property))
    reading.notes.add(
      "contract",
      discriminator,
      "This discriminator gives no member a value of its own, so it is left out.",
    );
  settleLater(union, reading);
  return union;
}

/** Once its members can be looked into, keeps a union with no tag from being refused as ambiguous. */
export function settleLater(type: Type, { source }: Reading): void {
  const union = type.kind === "nullable" ? type.inner : type;
  if (union.kind === "union" && union.tag === undefined)
    source.later.push(() => source.lookAlikes.keepAsText(union.members));
}

function withTag(union: UnionType, property: string | undefined, node: Node, reading: Reading): UnionType {
  const objects = union.members.map(resolved);
  if (!objects.every((member) => member.kind === "object")) return union;
  // goats writes a union that has no tag as `anyOf`, whatever its members hold.
  if (reading.source.isOwn && child(node, "oneOf").value === undefined) return union;
  // A value with no tag must be of one member.
  const isTag = (name: string): boolean =>
    areDistinct(objects.map((object) => tagValues(object, name))) &&
    objects.filter((object) => !fieldOf(object, name)?.required).length < 2;
  const names = property === undefined ? (objects[0]?.fields.map(({ name }) => name) ?? []) : [property];
  const tag = names.find(isTag);
  if (tag !== undefined) return { ...union, tag };
  if (property === undefined) return union;

  const bases = union.members.map((member, index) => (member.kind === "ref" ? member.named : objects[index]?.base));
  const values = objects.map((object, index) => {
    const base = bases[index];
    const mapped = base ? mappedValues(base, node, reading) : [];
    const declared = resolved(fieldOf(object, property)?.type() ?? unknown);
    // Authors give a member a constant of their own, and forget the mapping.
    const isOwn = declared.kind === "enum" && !mapped.some((value) => declared.values.includes(value));
    return isOwn ? declared.values : mapped;
  });
  const isAllowed = (object: ObjectType, index: number): boolean => {
    const declared = fieldOf(object, property)?.type();
    return !declared || (values[index] ?? []).every((value) => fits(value, declared));
  };
  if (!areDistinct(values) || !objects.every(isAllowed)) return union;

  const members = objects.map((object, index): Type => {
    const type = withDocs({ kind: "enum", values: values[index] ?? [] }, fieldOf(object, property)?.type().docs);
    const own = field(property, withFittingExamples(type), true);
    const base = bases[index];
    const others = object.fields.filter(({ name }) => name !== property);
    return {
      kind: "object",
      fields: [own, ...others],
      rest: object.rest,
      counts: object.counts,
      ...(base && { base }),
    };
  });
  return { ...union, members, tag: property };
}

function tagValues(object: ObjectType, name: string): readonly Scalar[] {
  const tag = fieldOf(object, name);
  if (!tag || (!tag.required && tag.type().default === undefined)) return [];
  const type = resolved(tag.type());
  return type.kind === "enum" ? type.values : [];
}

function areDistinct(lists: readonly (readonly Scalar[])[]): boolean {
  return lists.every((values) => values.length > 0) && new Set(lists.flat()).size === lists.flat().length;
}

function mappedValues(named: NamedType, node: Node, reading: Reading): string[] {
  const { document, types } = reading.source;
  const values = entries(child(node, "discriminator", "mapping"))
    .filter(([, reference]) => {
      const target = document.lookUp(String(reference.value), reference);
      return target && types.get(target, reading) === named;
    })
    .map(([value]) => value);
  return values.length > 0 ? values : [named.key];
}

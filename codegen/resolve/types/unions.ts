import { stepsOf } from "../../model/steps.js";
import type { NamedTypes, Scalar, Type, UnionType } from "../../model/types.js";
import { deref, onlyNull } from "../../model/walk.js";
import type { At } from "../diagnostics/at.js";
import { compact } from "../plain-data.js";
import { hasLookAlikes } from "./look-alike.js";
import { isBroken, mostRepeats, required, unsupported, type Member, type Reader } from "./reading.js";
import type { Definition } from "./zod.js";

function readTagged(def: Definition, field: string, reader: Reader, at: At): Type {
  const options = def.options ?? [];
  const members = options.map((option, index) => reader.type(option, at.child(index)));
  const sets = options.map((option) => [...(option._zod.propValues?.[field] ?? [])]);
  const values = sets.map((set) => set.filter((value) => value !== undefined) as Scalar[]);
  const all = values.flat();
  if (members.some(isBroken)) return { kind: "union", members };
  if (values.some((set) => set.length === 0) || new Set(all).size < all.length) {
    const instead = `Give each member a value of its own: { ${JSON.stringify(field)}: z.literal("name") }.`;
    return unsupported(at, `a union whose tag "${field}" does not pick one member`, instead);
  }
  const absent = sets.flatMap((set, index) => (set.includes(undefined) ? [index] : []));
  const tag: UnionType["tag"] = compact({ field, values, absent: absent.length === 1 ? absent[0] : undefined });
  return { kind: "union", members, tag };
}

function isBareEnum(type: Type): type is Type & { kind: "enum" } {
  return type.kind === "enum" && !type.docs && !type.checks && type.message === undefined;
}

export function nullable(inner: Type): Type {
  if (isBroken(inner) || (inner.kind === "nullable" && !inner.checks)) return inner;
  if (inner.kind === "enum" && inner.values.includes(null) && stepsOf(inner).length === 0) return inner;
  // The docs describe the field, whichever side of `.nullable()` they are on.
  const { docs, ...bare } = inner;
  return compact({ kind: "nullable", inner: bare, docs });
}

/** Unions of unions that share members multiply the ways to each. Where there are many, each member is listed once. */
function flattened(members: readonly Type[], types: NamedTypes): readonly Type[] {
  const choices = (type: Type): Type[] => {
    const target = deref(type, types);
    if (type.checks || target.checks) return [type];
    if (target.kind === "nullable") return [...choices(target.inner), onlyNull];
    return target.kind === "union" && !target.tag && !target.exclusive ? target.members.flatMap(choices) : [type];
  };
  const all = members.flatMap(choices);
  const distinct = new Map(all.map((type) => [type.kind === "ref" && !type.checks ? type.name : type, type]));
  return all.length - distinct.size > mostRepeats ? [...distinct.values()] : members;
}

function untagged(members: readonly Type[], reader: Reader, at: At): UnionType {
  reader.later(() => {
    if (hasLookAlikes(members, reader.types)) at.report("ambiguous-union");
  });
  return { kind: "union", members };
}

function unite(all: readonly Type[], reader: Reader, at: At): Type {
  const members = all.filter((type) => !(isBareEnum(type) && type.values.every((value) => value === null)));
  const [first] = members;
  if (!first) return onlyNull;
  if (members.length < all.length) return nullable(unite(members, reader, at));
  if (members.length === 1) return first;
  if (members.every(isBareEnum)) return { kind: "enum", values: [...new Set(members.flatMap(({ values }) => values))] };
  return untagged(members, reader, at);
}

export function readUnion(def: Definition, reader: Reader, at: At): Member {
  if (!def.options?.length) return required(unsupported(at, "an empty union", "Give it at least one member."));
  if (def.discriminator !== undefined) return required(readTagged(def, def.discriminator, reader, at));
  if (def.inclusive === false) {
    // Nothing is joined or left out here, since each member that fits is counted.
    const members = def.options.map((option, index) => reader.type(option, at.child(index)));
    return required(
      members.length === 1 && members[0] ? members[0] : { ...untagged(members, reader, at), exclusive: true },
    );
  }
  const members = def.options.map((option, index) => {
    const member = reader.member(option, at.child(index));
    if (member.default !== undefined || member.refinements || (member.optional && stepsOf(member.type).length > 0))
      reader.type(option, at.child(index));
    return member;
  });
  const types = flattened(
    members.map((member) => member.type),
    reader.types,
  );
  return { type: unite(types, reader, at), optional: members.some((member) => member.optional) };
}

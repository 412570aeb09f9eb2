// The fields that each form of message needs, before they have numbers.
import type { Role } from "../../../model/protobuf.js";
import type { Docs, NamedTypes, ObjectType, Scalar, Type, UnionType } from "../../../model/types.js";
import { deref, isOmittable } from "../../../model/walk.js";
import { compact } from "../../../resolve/plain-data.js";
import { lockedName } from "./lock.js";
import { pascalCase, snakeCase } from "./names.js";
import { inside, withoutNull, type Presence, type Site } from "./sites.js";

export interface Slot {
  /** Its name in the lock. */
  readonly key: string;
  /** The name for its field. */
  readonly name: string;
  readonly role: Role;
  readonly site: Site;
  readonly presence: Presence;
  /** Its name in the lock until now, where that may be another. */
  readonly formerKey?: string | undefined;
  /** In place of its type's. */
  readonly docs?: Docs;
  /** Goa puts a payload or a message that is no object in a message of its own. */
  readonly isWrapped?: boolean;
}

/** A value of an enum or a tag, as the lock has it. */
export function valueKey(value: Scalar): string {
  return typeof value === "string" ? lockedName(value) : `(${String(value)})`;
}

export function objectSlots(site: Site, { fields, rest }: ObjectType): Slot[] {
  const slots = fields.map((field): Slot => {
    const { name, type } = field;
    return {
      key: lockedName(name),
      name: snakeCase(name, "field"),
      role: compact({ kind: "property", name, optional: field.optional, default: field.default }),
      site: inside(
        site,
        type,
        /^\w+$/.test(name) ? `.${name}` : `[${JSON.stringify(name)}]`,
        pascalCase(name, "Field"),
        name,
      ),
      presence: isOmittable(field) ? "omittable" : "required",
    };
  });
  if (typeof rest === "string") return slots;
  const others = inside(site, { kind: "record", key: { kind: "string" }, value: rest }, ".*", "Other", "*");
  return [
    ...slots,
    { key: "(other keys)", name: "additional_properties", role: { kind: "rest" }, site: others, presence: "required" },
  ];
}

export function tupleSlots(site: Site, { items, required, rest }: Type & { kind: "tuple" }): Slot[] {
  const slots = items.map((type, index): Slot => ({
    key: `(item ${index + 1})`,
    name: `item${index + 1}`,
    role: { kind: "item", index },
    site: inside(site, type, `[${index}]`, `Item${index + 1}`, index),
    presence: index < required ? "required" : "omittable",
  }));
  if (!rest) return slots;
  const others = inside(site, { kind: "array", item: rest }, "[...]", "Rest", "*");
  return [...slots, { key: "(other items)", name: "rest", role: { kind: "rest" }, site: others, presence: "required" }];
}

/** A wrapper's one field. */
export function wholeSlot(site: Site, name: string): Slot {
  return { key: "(value)", name: site.isGoa ? "field" : name, role: { kind: "whole" }, site, presence: "required" };
}

function taggedSlots(
  site: Site,
  { members }: UnionType,
  tag: NonNullable<UnionType["tag"]>,
  locked: readonly string[],
): Slot[] {
  return members.map((member, index) => {
    const values = tag.values[index] ?? [];
    const value = values.find((each) => locked.includes(valueKey(each))) ?? values[0] ?? null;
    const mayLack = tag.absent === index;
    // The `oneof` says which member this is, so a message of its own need not. An open one would take it for another key.
    const isImplied = member.kind === "object" && typeof member.rest === "string" && values.length === 1 && !mayLack;
    const type = isImplied ? { ...member, fields: member.fields.filter(({ name }) => name !== tag.field) } : member;
    return {
      key: valueKey(value),
      name: snakeCase(String(value), snakeCase(tag.field, "case")),
      role: compact({
        kind: "member",
        type: member,
        tags: mayLack ? [...values, undefined] : values,
        implied: mayLack ? undefined : value,
      }),
      site: inside(site, type, `(${JSON.stringify(value)})`, pascalCase(String(value), "Case"), index),
      presence: "item",
    };
  });
}

function kindWord(type: Type): string {
  if (type.kind === "number") return type.format ?? (type.integer ? "int" : "number");
  if (type.kind === "enum") return type.values.every((value) => typeof value === "number") ? "numbers" : "enum";
  return type.kind === "bigint" ? (type.format ?? "bigint") : type.kind;
}

/** Words for an untagged member, which has no name to go by: its kind, and then what is directly in it. */
function describe(member: Type, types: NamedTypes, depth = 0): string[] {
  const type = deref(member, types);
  const brief = (part: Type): string => {
    const target = deref(part, types);
    if (target.kind === "nullable") return brief(target.inner);
    return target.kind === "enum" && target.values.length === 1 ? String(target.values[0]) : kindWord(target);
  };
  const parts = (): string[] => {
    switch (type.kind) {
      case "object":
        return type.fields.map((field) => `${field.name}:${brief(field.type)}`).sort();
      case "tuple":
        return type.items.map((item, index) => `${index}:${brief(item)}`);
      case "enum":
        return type.values.map(String).sort();
      case "union":
        return type.tag?.values.flat().map(String).sort() ?? [];
      default:
        return [];
    }
  };
  const item = type.kind === "array" ? type.item : type.kind === "record" ? type.value : undefined;
  if (type.kind === "nullable") return describe(type.inner, types, depth);
  if (!item || depth > 2) return [kindWord(type), ...parts().map((word) => word.replaceAll(" ", "_"))];
  const [kind = "", ...words] = describe(item, types, depth + 1);
  return [`${type.kind}<${kind}>`, ...words];
}

/** For each member, the locked one that it was: the same, or else the most alike of its kind. */
function formerKeys(keys: readonly string[], locked: readonly string[]): (string | undefined)[] {
  const wordsOf = (key: string): string[] => key.slice(1, -1).split(" ");
  // A member that only grew wider must be found, so that its change of type is reported.
  const familyOf = (kind = ""): string =>
    kind.replace(/\b(u?int\d*|float\d+|numbers|bigint)\b/, "number").replace("enum", "string");
  const partsOf = (words: readonly string[]): string[] => words.flatMap((word) => [word, word.replace(/:.*/, "")]);
  const former = keys.map((key) => (locked.includes(key) ? key : undefined));
  const pairs = keys.flatMap((key, index) => {
    const [kind, ...words] = wordsOf(key);
    return (former[index] ? [] : locked).flatMap((old) => {
      const [oldKind, ...oldWords] = wordsOf(old);
      const shared = partsOf(words).filter((word) => partsOf(oldWords).includes(word)).length;
      const isAlike =
        familyOf(oldKind) === familyOf(kind) && (shared > 0 || words.length === 0 || oldWords.length === 0);
      return isAlike ? [{ index, old, likeness: shared / (words.length + oldWords.length + 1) }] : [];
    });
  });
  for (const { index, old } of pairs.sort((left, right) => right.likeness - left.likeness)) {
    if (former[index] === undefined && !former.includes(old)) former[index] = old;
  }
  return former;
}

/** `locked` has the keys that the union's fields had. */
export function unionSlots(site: Site, union: UnionType, locked: readonly string[], types: NamedTypes): Slot[] {
  if (union.tag) return taggedSlots(site, union, union.tag, locked);
  const keyed = new Map<string, Type>();
  for (const member of withoutNull(union, types).members) {
    const words = describe(member, types);
    let key = `(${words.join(" ")})`;
    // Two strings with different checks are one field.
    if (keyed.has(key) && words.length === 1 && !/<|object|tuple|union/.test(key)) continue;
    for (let count = 2; keyed.has(key); count++) key = `(${words.join(" ")} #${count})`;
    keyed.set(key, member);
  }
  const former = formerKeys([...keyed.keys()], locked);
  return Array.from(keyed, ([key, type], index) => {
    const kind =
      type.kind === "ref"
        ? type.name
        : type.kind === "array"
          ? "list"
          : type.kind === "record"
            ? "map"
            : kindWord(type);
    return {
      key,
      formerKey: former[index],
      name: snakeCase(type.kind === "ref" ? kind : `${kind} value`, "type"),
      role: { kind: "member", type, tags: [] },
      site: inside(site, type, key, pascalCase(kind, "Type"), index),
      presence: "item",
    };
  });
}

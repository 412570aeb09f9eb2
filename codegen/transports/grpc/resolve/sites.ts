// A type at one place of the design, and the protobuf field that can hold it there.
import {
  narrowIntegers,
  wideIntegers,
  type ProtoField,
  type ProtoType,
  type ScalarType,
} from "../../../model/protobuf.js";
import type { Docs, NamedTypes, Scalar, Type, UnionType } from "../../../model/types.js";
import { allowsNull, choices, deref } from "../../../model/walk.js";
import type { At } from "../../../resolve/diagnostics/at.js";
import { apply } from "../../../resolve/options/rules.js";
import { compact } from "../../../resolve/plain-data.js";
import { liveFields, type Locked } from "./lock.js";
import { pascalCase } from "./names.js";
import { pinRule, type Pin } from "./options.js";

export interface Site {
  readonly type: Type;
  /** The nearest named type, request or response, and the path from it: `Bottle.composition[]`. */
  readonly source: string;
  /** The name for a message or an enum here. */
  readonly stem: string;
  readonly isNamed?: boolean;
  readonly isGoa: boolean;
  /** What the schemas around it pin. */
  readonly pin?: Pin;
  readonly at: At;
}

export interface Opened extends Site {
  readonly pin: Pin;
  /** Where the type admits `null`, the site that still includes it. */
  readonly withNull: Site | undefined;
  /** Those of this use alone, and those of the named type. */
  readonly useDocs: Docs;
  readonly namedDocs: Docs;
}

/** The site behind references and `nullable`. */
export function open(site: Site, types: NamedTypes): Opened {
  const { isGoa, at } = site;
  let current = site;
  let withNull: Site | undefined;
  let [pin, useDocs, namedDocs]: [Pin, Docs, Docs] = [site.pin ?? {}, {}, {}];
  for (;;) {
    const { type } = current;
    if (type.proto !== undefined) pin = { ...apply(pinRule, type.proto, at.child("proto")), ...pin };
    if (type.docs && current.isNamed) namedDocs = { ...type.docs, ...namedDocs };
    else if (type.docs) useDocs = { ...type.docs, ...useDocs };
    if (type.kind === "ref") {
      const source = isGoa ? `${type.name} (goa)` : type.name;
      const target = types.get(type.name)?.type ?? { kind: "unknown" };
      current = { type: target, source, stem: pascalCase(type.name, "Type"), isNamed: true, isGoa, at };
    } else if (type.kind === "nullable") {
      withNull ??= current;
      current = { ...current, type: type.inner };
    } else {
      if (allowsNull(type, types) && !isOnlyNull(type)) withNull ??= current;
      // These two hold a null themselves.
      if (type.kind === "unknown" || isOnlyNull(type)) withNull = undefined;
      const { source, stem, isNamed = false } = current;
      return {
        type,
        source,
        stem,
        isNamed,
        isGoa,
        at,
        pin,
        withNull: withNull && { ...withNull, pin },
        useDocs,
        namedDocs,
      };
    }
  }
}

function isOnlyNull(type: Type): boolean {
  return type.kind === "enum" && type.values.every((value) => value === null);
}

/** The site of a part of another. */
export function inside(site: Site, type: Type, step: string, word: string, key: string | number): Site {
  return { type, source: site.source + step, stem: site.stem + word, isGoa: site.isGoa, at: site.at.child(key) };
}

/** The values of an enum that need a number. */
export function enumValues(type: Type & { kind: "enum" }): readonly Scalar[] {
  return isOnlyNull(type) ? type.values : type.values.filter((value) => value !== null);
}

/** The scalar types that can carry a type, the usual one first. `undefined` stands for an enum or a message. */
function scalarChoices(type: Type, isGoa: boolean): readonly (ScalarType | undefined)[] {
  const signed = (name: string): ScalarType => (isGoa && name.startsWith("int") ? `s${name}` : name) as ScalarType;
  const numbers = [...narrowIntegers, ...wideIntegers, "double", "float"] as const;
  switch (type.kind) {
    case "string":
    case "bytes":
      return [type.kind];
    case "boolean":
      return ["bool"];
    case "date":
      return [isGoa ? "string" : undefined, "string"];
    case "bigint":
      return [signed(type.format ?? "string"), "string", ...wideIntegers];
    case "number":
      if (!type.integer) return [type.format === "float32" ? "float" : "double", "double", "float"];
      return [signed(type.format?.includes("int") ? type.format : "int64"), ...numbers];
    case "enum": {
      const values = enumValues(type);
      if (values.every((value) => typeof value === "string")) return [isGoa ? "string" : undefined, "string"];
      if (values.every((value) => typeof value === "boolean")) return ["bool"];
      if (values.every((value) => typeof value === "number"))
        return scalarChoices({ kind: "number", integer: values.every(Number.isSafeInteger) }, isGoa);
      return [undefined];
    }
    default:
      return [undefined];
  }
}

/** A message or an enum that a field needs, before it has a name. */
export interface Wanted {
  readonly kind: "wanted";
  readonly form: Locked["form"];
  /** Of its contents. */
  readonly site: Site;
  /** With the form, it tells this message from all others. */
  readonly source: string;
  readonly stem: string;
  readonly pinnedName: string | undefined;
  readonly docs: Docs;
}

export function wanted(form: Locked["form"], site: Site, docs: Docs = {}): Wanted {
  const { type, name } = site.pin ?? {};
  // A pin from outside makes another message of the same named type.
  const source = type ? `${site.source} (${type})` : site.source;
  return { kind: "wanted", form, site, source, stem: site.stem, pinnedName: name, docs };
}

function nullWrapper(site: Site): Wanted {
  const { source, stem, pinnedName, ...rest } = wanted("wrapper", site);
  return {
    ...rest,
    source: `${source} or null`,
    stem: `Nullable${stem}`,
    pinnedName: pinnedName && `Nullable${pinnedName}`,
  };
}

export interface Holder extends Pick<ProtoField, "label" | "key" | "absent" | "skipsNull"> {
  readonly type: ProtoType | Wanted;
  /** The scalar types that a pin may choose. */
  readonly choices?: readonly (ScalarType | undefined)[];
}

/** An `item` of a list, a map or a `oneof` is always there, and cannot be repeated itself. */
export type Presence = "required" | "omittable" | "item";

/** What the lock says that a field was. */
export interface Before {
  readonly isCollection: boolean;
  /** Its message or enum, or that of its items. */
  readonly definition: Locked | undefined;
}

function scalarOf({ type, pin, isGoa, at }: Opened): {
  name: ScalarType | undefined;
  choices: (ScalarType | undefined)[];
} {
  const choices = [...new Set(scalarChoices(type, isGoa))];
  if (!pin.type || choices.includes(pin.type)) return { name: pin.type ?? choices[0], choices };
  const names = choices.flatMap((name) => (name ? `"${name}"` : []));
  const expected =
    names.length > 0
      ? `a type that can carry this one: ${names.join(" or ")}`
      : "no type here, since this is no scalar";
  at.child("proto").child("type").report("invalid-option", { value: pin.type, expected });
  return { name: choices[0], choices };
}

function singleOf(site: Opened): Holder {
  const { kind } = site.type;
  const { name, choices } = scalarOf(site);
  if (name)
    return {
      type: { kind: "scalar", name, ...(kind === "bigint" && name !== "string" && { isBigint: true }) },
      choices,
    };
  if (kind === "enum" || kind === "object" || kind === "tuple" || kind === "union") {
    return { type: wanted(kind, site, site.namedDocs), choices };
  }
  return {
    type: { kind: "wellKnown", name: kind === "date" ? "google.protobuf.Timestamp" : "google.protobuf.Value" },
    choices,
  };
}

function keyOf(site: Site, key: Type, types: NamedTypes): ScalarType {
  const target = deref(key, types);
  const isInteger = target.kind === "number" && target.integer;
  const name = isInteger ? scalarOf(open(inside(site, key, "", "", "(key)"), types)).name : undefined;
  return name === undefined || name === "double" || name === "float" ? "string" : name;
}

/** The field that holds a type. A wrapper that it once needed stays, since callers still send one. */
export function holderOf(outer: Site, presence: Presence, before: Before | undefined, types: NamedTypes): Holder {
  const site = open(outer, types);
  const { type, withNull, isGoa } = site;
  const wasWrapped = before?.definition?.form === "wrapper" && !before.isCollection;
  const wrappedNull = wasWrapped && !liveFields(before.definition).some((field) => field.type?.includes(" "));
  const absent = presence === "required" && (withNull || isOnlyNull(type)) ? "null" : undefined;
  // Goa has no null, and takes an empty list for an absent one.
  const tellsApart = presence === "item" || (presence === "omittable" && !isGoa);
  if (withNull && (tellsApart || wrappedNull)) return compact({ type: nullWrapper(withNull), absent });

  const common = compact({ absent, skipsNull: withNull ? true : undefined });
  const isCollection = type.kind === "array" || type.kind === "record";
  if (wasWrapped || (isCollection && (tellsApart || (withNull && !isGoa)))) {
    const bare =
      type.kind === "enum"
        ? { ...type, values: enumValues(type) }
        : type.kind === "union"
          ? withoutNull(type, types)
          : type;
    return { ...common, type: wanted("wrapper", { ...site, type: bare }, site.namedDocs) };
  }
  if (isCollection) {
    const part = inside(
      site,
      type.kind === "array" ? type.item : type.value,
      "[]",
      type.kind === "array" ? "Item" : "Value",
      "*",
    );
    const pin = compact({ type: site.pin.type });
    const item = holderOf({ ...part, pin }, "item", before && { ...before, isCollection: false }, types);
    const form = type.kind === "array" ? ({ label: "repeated" } as const) : { key: keyOf(site, type.key, types) };
    return { ...item, ...form, ...(presence === "required" && { absent: "empty" }), ...common };
  }
  const single = singleOf(site);
  const isScalar = single.type.kind === "scalar" || (single.type.kind === "wanted" && single.type.form === "enum");
  if (presence === "item" || !isScalar) return Object.assign(single, common);
  const readsZero = isGoa && presence === "required" && !absent && single.type.kind === "scalar";
  return Object.assign(single, common, readsZero ? ({ absent: "zero" } as const) : ({ label: "optional" } as const));
}

/** An untagged union's members, with those of the unions among them in their place, and no `null`. */
export function withoutNull(union: UnionType, types: NamedTypes): UnionType {
  if (union.tag) return union;
  const isChoice = (type: Type): boolean => type.kind === "nullable" || (type.kind === "union" && !type.tag);
  const seen = new Set<Type>();
  const membersOf = (type: Type): Type[] => {
    const target = deref(type, types);
    if (seen.has(target) || isOnlyNull(target)) return [];
    seen.add(target);
    if (isChoice(target)) return choices(target).flatMap(membersOf);
    return [target.kind === "enum" && target.values.includes(null) ? { ...target, values: enumValues(target) } : type];
  };
  return { ...union, members: union.members.flatMap(membersOf) };
}

import type { Field, NamedTypes, Type } from "./types.js";

/** The type behind any number of references. */
export function deref(type: Type, types: NamedTypes): Type {
  let target = type;
  while (target.kind === "ref") {
    const named = types.get(target.name);
    // Only while a design is being read: the name is taken and its type is not finished.
    if (!named) return { kind: "unknown" };
    target = named.type;
  }
  return target;
}

/** The types directly inside one, without following references. */
export function children(type: Type): readonly Type[] {
  switch (type.kind) {
    case "object":
      return [...type.fields.map((field) => field.type), ...(typeof type.rest === "string" ? [] : [type.rest])];
    case "union":
      return type.members;
    case "nullable":
      return [type.inner];
    case "array":
      return [type.item];
    case "tuple":
      return type.rest ? [...type.items, type.rest] : type.items;
    case "record":
      return [type.key, type.value];
    default:
      return [];
  }
}

/** The names of every named type that these types lead to. */
export function reachable(roots: Iterable<Type | null | undefined>, types: NamedTypes): Set<string> {
  const names = new Set<string>();
  const pending = [...roots];
  while (pending.length > 0) {
    const type = pending.pop();
    if (!type) continue;
    if (type.kind !== "ref") pending.push(...children(type));
    else if (!names.has(type.name)) {
      names.add(type.name);
      pending.push(types.get(type.name)?.type);
    }
  }
  return names;
}

/** Whether a type, or any inside it, passes the test. References are not followed. */
export function contains(type: Type, test: (type: Type) => boolean): boolean {
  return test(type) || children(type).some((child) => contains(child, test));
}

/** The fields of an object, or undefined for any other type. */
export function fieldsOf(type: Type | undefined, types: NamedTypes): readonly Field[] | undefined {
  const target = type && deref(type, types);
  return target?.kind === "object" ? target.fields : undefined;
}

/** Whether a writer may leave the field out. */
export function isOmittable(field: Field): boolean {
  return field.optional || field.default !== undefined;
}

/** What a value may be, with references, `nullable` and unions opened. */
export function alternatives(type: Type, types: NamedTypes): Type[] {
  const target = deref(type, types);
  if (target.kind === "nullable") return [...alternatives(target.inner, types), { kind: "enum", values: [null] }];
  if (target.kind === "union") return target.members.flatMap((member) => alternatives(member, types));
  return [target];
}

export function allowsNull(type: Type, types: NamedTypes): boolean {
  return alternatives(type, types).some((option) => option.kind === "enum" && option.values.includes(null));
}

/** Whether a type is written differently from how it is read, given the named types that are. */
export function hasInputForm(type: Type, isTwoFormed: (name: string) => boolean): boolean {
  return contains(
    type,
    (part) =>
      part.kind === "byteStream" ||
      (part.kind === "ref" && isTwoFormed(part.name)) ||
      (part.kind === "object" && part.fields.some((field) => field.default !== undefined)),
  );
}

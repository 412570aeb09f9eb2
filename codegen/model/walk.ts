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

function referencesOf(type: Type): string[] {
  return type.kind === "ref" ? [type.name] : children(type).flatMap(referencesOf);
}

/** For each name, the named types that refer to it directly. */
export function usersOf(types: NamedTypes): Map<string, Set<string>> {
  const users = new Map<string, Set<string>>();
  for (const { name, type } of types.values()) {
    for (const used of referencesOf(type)) users.set(used, (users.get(used) ?? new Set<string>()).add(name));
  }
  return users;
}

/** The names of the types that pass the test, and of every named type that leads to one of them. */
export function leadingTo(test: (type: Type) => boolean, types: NamedTypes): Set<string> {
  const users = usersOf(types);
  const names = new Set([...types.values()].filter(({ type }) => test(type)).map(({ name }) => name));
  // A set's iterator also visits what is added meanwhile.
  for (const name of names) for (const user of users.get(name) ?? []) names.add(user);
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

export const onlyNull: Type = { kind: "enum", values: [null] };

/** What a value may be, each once, with references, `nullable` and unions opened. */
export function alternatives(type: Type, types: NamedTypes): Type[] {
  const found: Type[] = [];
  const seen = new Set<Type>();
  const pending = [type];
  for (let next = pending.pop(); next; next = pending.pop()) {
    const target = deref(next, types);
    if (seen.has(target)) continue;
    seen.add(target);
    if (target.kind === "nullable") pending.push(onlyNull, target.inner);
    else if (target.kind === "union") pending.push(...target.members.toReversed());
    else found.push(target);
  }
  return found;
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

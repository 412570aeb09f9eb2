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

type Roots = Iterable<Type | null | undefined>;
type Inside = (type: Type) => readonly Type[];

/**
 * Yields the roots and every type that they lead to, through references too. Each comes once, so the walk takes linear
 * time on recursive and shared types. `inside` chooses which parts of a type to enter.
 */
export function* walk(roots: Roots, types: NamedTypes, inside: Inside = children): Generator<Type, void> {
  const seen = new Set<Type>();
  const pending = [...roots];
  while (pending.length > 0) {
    const type = pending.pop();
    if (!type || seen.has(type)) continue;
    seen.add(type);
    yield type;
    pending.push(...(type.kind === "ref" ? [types.get(type.name)?.type] : inside(type)));
  }
}

/** The names of every named type that these types lead to. */
export function reachable(roots: Roots, types: NamedTypes, inside?: Inside): Set<string> {
  return new Set([...walk(roots, types, inside)].flatMap((type) => (type.kind === "ref" ? type.name : [])));
}

/** Whether a type leads to the named one. It stops at the first reference to it. */
export function refersTo(root: Type | undefined, name: string, types: NamedTypes, inside?: Inside): boolean {
  for (const type of walk([root], types, inside)) if (type.kind === "ref" && type.name === name) return true;
  return false;
}

/** The wanted named types, each after those that it holds, but for cycles. */
export function inOrderOfUse(wanted: ReadonlySet<string>, types: NamedTypes): [name: string, type: Type][] {
  const ordered: [string, Type][] = [];
  const seen = new Set<string>();
  const visit = (type: Type): void => {
    children(type).forEach(visit);
    const named = type.kind === "ref" && !seen.has(type.name) ? types.get(type.name) : undefined;
    if (!named) return;
    seen.add(named.name);
    visit(named.type);
    ordered.push([named.name, named.type]);
  };
  for (const name of types.keys()) if (wanted.has(name)) visit({ kind: "ref", name });
  return ordered;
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

/** The members of a union, or a nullable's type and `null`. Empty for any other type. */
export function choices(type: Type): readonly Type[] {
  return type.kind === "union" ? type.members : type.kind === "nullable" ? [type.inner, onlyNull] : [];
}

/** What a value may be, each once and in order, with references, `nullable` and unions flattened. */
export function alternatives(type: Type, types: NamedTypes): Type[] {
  const target = deref(type, types);
  if (target.kind !== "union" && target.kind !== "nullable") return [target];
  // The walk enters the last part first.
  return [...walk([type], types, (part) => choices(part).toReversed())]
    .filter((part) => (part.kind === "ref" ? !types.has(part.name) : part.kind !== "union" && part.kind !== "nullable"))
    .map((part) => deref(part, types));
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

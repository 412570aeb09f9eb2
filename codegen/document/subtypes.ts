// A schema with a discriminator that other schemas build on is a parent. Wherever it is used, a value is one of its subtypes.
import { child, entries, fields, items, pointerKeys, text, unwritten, type JsonObject, type Node } from "./node.js";

type LookUp = (reference: string, from: Node) => Node | undefined;

/**
 * The targets of references that differ from what is written, by the schema that holds the `$ref`. A reference to a
 * parent leads to the union of its subtypes, unless a subtype is built on it.
 */
export function subtypeTargets(schemas: readonly Node[], root: Node, lookUp: LookUp): Map<unknown, Node> {
  const targets = new Map<unknown, Node>();
  const written = (node: Node): Node | undefined => {
    const reference = text(node, "$ref");
    return reference === undefined ? undefined : lookUp(reference, node);
  };
  /** The schemas that hold wherever this one does, itself first. */
  const lineOf = (start: Node): Node[] => {
    const line = new Map([[start.value, start]]);
    for (const node of line.values())
      for (const next of [written(node), ...items(child(node, "allOf"))]) if (next) line.set(next.value, next);
    return [...line.values()];
  };
  const parents = schemas.filter((node) => {
    const isHeir = (member: Node): boolean => lineOf(member).some(({ value }) => value === node.value);
    return text(child(node, "discriminator"), "propertyName") !== undefined && choicesOf(node).every(isHeir);
  });
  if (parents.length === 0) return targets;
  const heirs = new Map<unknown, Node[]>(parents.map(({ value }) => [value, []]));
  for (const [, component] of entries(child(root, "components", "schemas"))) {
    if (fields(component).allOf === undefined) continue;
    for (const { value } of lineOf(component).slice(1)) heirs.get(value)?.push(component);
  }

  const unions = new Map<unknown, Node>();
  const inheriting = new Set<unknown>();
  const alone: Node[] = [];
  for (const parent of parents) {
    const { members, mapping, listsTags } = subtypesOf(parent, heirs.get(parent.value) ?? [], lineOf, lookUp);
    if (members.every(({ value }) => value === parent.value)) {
      if (listsTags && choicesOf(parent).length === 0) alone.push(parent);
      continue;
    }
    const oneOf = members.map((member) => {
      const reference = unwritten({ $ref: member.place });
      targets.set(reference, member);
      for (const { value } of lineOf(member)) inheriting.add(value);
      return reference;
    });
    const { place } = child(parent, "discriminator");
    const discriminator = unwritten({ ...fields(child(parent, "discriminator")), mapping });
    const isNullable = [fields(parent).type].flat().includes("null");
    const union = { oneOf: unwritten(oneOf), discriminator };
    const value = isNullable ? { anyOf: unwritten([unwritten(union), unwritten({ type: "null" })]) } : union;
    unions.set(parent.value, { value, place });
  }
  for (const parent of unions.keys())
    for (const key of ["discriminator", "oneOf", "anyOf"]) Reflect.deleteProperty(parent as JsonObject, key);
  for (const parent of alone) requireTag(parent);
  // A union that lists its members has made the choice already.
  for (const node of schemas.filter((each) => fields(each).discriminator !== undefined))
    for (const { value } of choicesOf(node)) inheriting.add(value);
  for (const node of schemas) {
    const union = inheriting.has(node.value) ? undefined : unions.get(written(node)?.value);
    if (union) targets.set(node.value, union);
  }
  return targets;
}

/** Where every value of the tag is the parent's own, all that its discriminator asks for is the tag. */
function requireTag(parent: Node): void {
  const required = items(child(parent, "required")).map(({ value }) => value);
  const schema = parent.value as JsonObject;
  schema.required = unwritten([...new Set([...required, text(child(parent, "discriminator"), "propertyName")])]);
  delete schema.discriminator;
}

function choicesOf(node: Node): Node[] {
  return [...items(child(node, "oneOf")), ...items(child(node, "anyOf"))];
}

/** A subtype is named by the mapping, or else by its own constant or its name. The tag's other values are the parent's. */
function subtypesOf(
  parent: Node,
  heirs: readonly Node[],
  lineOf: (node: Node) => Node[],
  lookUp: LookUp,
): { members: Node[]; mapping: JsonObject; listsTags: boolean } {
  const tag = text(child(parent, "discriminator"), "propertyName") ?? "";
  const listed = (node: Node): unknown[] | undefined =>
    lineOf(node)
      .flatMap((part) => lineOf(child(part, "properties", tag)).map(fields))
      .flatMap((schema) =>
        "const" in schema ? [[schema.const]] : Array.isArray(schema.enum) ? [schema.enum as unknown[]] : [],
      )
      .reduce<unknown[] | undefined>((all, values) => all?.filter((one) => values.includes(one)) ?? values, undefined);
  const nameOf = ({ place }: Node): string => pointerKeys(place).at(-1) ?? "";
  const mapping = new Map(entries(child(parent, "discriminator", "mapping")).map(([key, { value }]) => [key, value]));
  const isImplicit = mapping.size === 0 && choicesOf(parent).length === 0;
  const members = new Map<unknown, Node>();
  for (const reference of mapping.values()) {
    const member = lookUp(String(reference), parent);
    if (member) members.set(member.value, member);
  }
  const add = (member: Node, value: unknown): void => {
    if (typeof value !== "string" || mapping.has(value) || listed(member)?.includes(value) === false) return;
    if (lookUp(nameOf(member), parent)?.value !== member.value) return;
    mapping.set(value, nameOf(member));
    members.set(member.value, member);
  };
  for (const heir of heirs.filter(({ value }) => !members.has(value))) {
    const { "x-ms-discriminator-value": azure, "x-discriminator-value": swagger } = fields(heir);
    const values = listed(heir);
    add(heir, azure ?? swagger ?? (values?.length === 1 ? values[0] : nameOf(heir)));
  }
  for (const value of listed(parent) ?? (isImplicit ? [nameOf(parent)] : [])) add(parent, value);
  return {
    members: [...members.values()],
    mapping: unwritten(Object.fromEntries(mapping)),
    listsTags: listed(parent) !== undefined,
  };
}

// What `.meta({ xml })` means for the elements and attributes of a body, by OpenAPI's rules.
import type { NamedTypes, ObjectType, Type, Xml } from "./types.js";
import { alternatives } from "./walk.js";

/** The runtime's `XmlNode`. */
export type XmlNode = {
  /** With its prefix. */
  readonly name: string;
  readonly namespace?: string;
  readonly attribute?: true;
  readonly item?: XmlNode;
  readonly shared?: true;
};

/** The type behind names and `nullable`, and its XML options. Those of a use win over those of the named type. */
function opened(type: Type, types: NamedTypes): { target: Type; xml: Xml } {
  const inner = type.kind === "ref" ? types.get(type.name)?.type : type.kind === "nullable" ? type.inner : undefined;
  const { target = type, xml = {} } = inner ? opened(inner, types) : {};
  return { target, xml: type.docs?.xml ? { ...xml, ...type.docs.xml } : xml };
}

function named({ name, prefix, namespace }: Xml, fallback: string): XmlNode {
  return { name: (prefix ? `${prefix}:` : "") + (name ?? fallback), ...(namespace && { namespace }) };
}

function fieldNode(name: string, type: Type, types: NamedTypes): XmlNode {
  const { target, xml } = opened(type, types);
  if (target.kind === "array") {
    const item = opened(target.item, types).xml;
    return xml.wrapped ? { ...named(xml, name), item: named(item, xml.name ?? name) } : named(item, name);
  }
  const hasParts = ({ kind }: Type): boolean => ["object", "record", "array", "tuple"].includes(kind);
  const node = named(xml, name);
  return xml.attribute && !alternatives(type, types).some(hasParts) ? { ...node, attribute: true } : node;
}

const isPlain = (node: XmlNode, name: string): boolean => node.name === name && Object.keys(node).length === 1;

/** The fields that are anything but an element of their own name, or undefined where there are none. */
export function fieldNodes({ fields }: ObjectType, types: NamedTypes): Record<string, XmlNode> | undefined {
  const nodes = fields.map(({ name, type }) => [name, fieldNode(name, type, types)] as const);
  if (nodes.every(([name, node]) => isPlain(node, name))) return undefined;
  const place = ({ name, attribute }: XmlNode): string => (attribute ? "@" : "") + name.replace(/^.*:/, "");
  const taken = new Set(nodes.filter(([name, node]) => isPlain(node, name)).map(([name]) => name));
  const own = nodes.filter(([name, node]) => !isPlain(node, name));
  return Object.fromEntries(
    own.map(([name, node]) => {
      const isShared = taken.has(place(node));
      taken.add(place(node));
      return [name, isShared ? { ...node, shared: true } : node];
    }),
  );
}

/** The root element of a body, or undefined where it is the default. */
export function rootNode(type: Type, types: NamedTypes): XmlNode | undefined {
  const { target, xml } = opened(type, types);
  const item = target.kind === "array" ? named(opened(target.item, types).xml, xml.name ?? "item") : undefined;
  const node = { ...named(xml, "body"), ...(item && !isPlain(item, "item") && { item }) };
  return isPlain(node, "body") ? undefined : node;
}

// Which field an element or an attribute stands for, and which member of a union an element is.
import type { Layout } from "./xml-layout.js";
import { attributeOf, localName, type Attributes, type Binding, type XmlElement } from "./xml-parse.js";

/** The key under which `layout.elements` knows a child. */
export function keyOf(child: XmlElement, layout: Layout): string {
  return attributeOf(child, "goats-key") ?? (layout.namesakes.length === 0 ? child.name : namesakeKey(child, layout));
}

function namesakeKey(child: XmlElement, { namesakes }: Layout): string {
  const { binding } = child;
  for (const { name, node, key, otherNamespace } of namesakes) {
    if (name !== child.name) continue;
    // A field with no namespace of its own inherits the default one, whichever that is.
    const isOther =
      otherNamespace === undefined
        ? !binding?.prefix && !attributeOf(child, "xmlns")
        : binding?.namespace === otherNamespace;
    if (!isOther && (node.namespace === undefined || node.namespace === binding?.namespace)) return key;
  }
  return child.name;
}

function fieldOf(child: XmlElement, layout: Layout): string {
  const key = keyOf(child, layout);
  return layout.elements.get(key)?.field ?? key;
}

const ownAttribute = /^(?:xml:|xsi:|xmlns$|goats-(?:key|json|list)$)/;

/** Whether an attribute is one of XML's or goats's own, such as `xml:lang` or `xsi:type`. */
export function isReserved(attributes: Readonly<Attributes>, at: number): boolean {
  const binding = attributes[at + 2] as Binding | undefined;
  return (
    binding?.namespace === "http://www.w3.org/2001/XMLSchema-instance" || ownAttribute.test(attributes[at] as string)
  );
}

/** The field whose designed attribute this is. A sender picks its own prefixes, so the namespace comes first. */
export function designedField(attributes: Readonly<Attributes>, at: number, layout: Layout): string | undefined {
  const name = attributes[at] as string;
  const binding = attributes[at + 2] as Binding | undefined;
  if (binding) {
    for (const place of layout.places) {
      const { attribute, namespace } = place.node;
      if (attribute && namespace === binding.namespace && place.name === localName(name)) return place.field;
    }
  }
  const spelling = layout.attributes.get(name);
  return spelling?.isDesigned ? spelling.field : undefined;
}

/** The field of an attribute that has another prefix than the designed one, or that comes in place of an element. */
export function otherField(attributes: Readonly<Attributes>, at: number, layout: Layout): string | undefined {
  const name = attributes[at] as string;
  const spelling = layout.attributes.get(localName(name));
  if (!spelling || isReserved(attributes, at)) return undefined;
  return !name.includes(":") || layout.nodes.get(spelling.field)?.attribute ? spelling.field : undefined;
}

export function hasFieldElement({ children }: XmlElement, layout: Layout): boolean {
  for (let index = 0; index < children.length; index++)
    if (layout.names.has(keyOf(children[index] as XmlElement, layout))) return true;
  return false;
}

export function hasFieldAttribute({ attributes }: XmlElement, layout: Layout, find = designedField): boolean {
  for (let at = 0; attributes && at < attributes.length; at += 3)
    if (find(attributes, at, layout) !== undefined) return true;
  return false;
}

/** The text of a field, in whichever spelling it came. */
function textOf({ attributes, children }: XmlElement, field: string, layout: Layout): string | undefined {
  let other: string | undefined;
  for (let at = 0; attributes && at < attributes.length; at += 3) {
    const designed = designedField(attributes, at, layout);
    if (designed === field) return attributes[at + 1] as string;
    if (designed === undefined && otherField(attributes, at, layout) === field) other ??= attributes[at + 1] as string;
  }
  for (const child of children) if (fieldOf(child, layout) === field) return child.text;
  return other;
}

function tagIn(element: XmlElement, name: string, union: Layout): string | undefined {
  let wrong: string | undefined;
  for (const layout of union.tagLayouts) {
    const text = textOf(element, name, layout);
    if (text === undefined) continue;
    if (union.hasTag(text)) return text;
    if (union.hasTag(text.trim())) return text.trim();
    wrong = text;
  }
  return wrong;
}

/** Whether an element has an object's required fields, and contradicts none of its string literals. */
function canBe(element: XmlElement, object: Layout): boolean {
  for (const field of object.requiredFields) {
    const text = textOf(element, field, object);
    if (text === undefined) return false;
    const { shape } = object.part(field);
    const literal = typeof shape === "object" && "enum" in shape && shape.enum.length === 1 && shape.enum[0];
    if (typeof literal === "string" && text !== "" && text.trim() !== literal.trim()) return false;
  }
  return true;
}

/** The member of a union that an element is. Where several fit, it is the union, which has the fields of them all. */
export function memberOf(element: XmlElement, layout: Layout): Layout {
  if (layout.tag !== undefined) return layout.member(element, tagIn);
  let found: Layout | undefined;
  for (const object of layout.objects) {
    if (!canBe(element, object)) continue;
    if (found) return layout;
    found = object;
  }
  // A member that takes anything could be meant too.
  return found && !layout.alternatives.includes("unknown") ? found : layout;
}

import { parseJson } from "../wire/json.js";
import { fieldNames, restShape } from "../wire/keys.js";
import type { Shape, XmlNode } from "../wire/shape.js";
import { fromScalarText } from "../wire/text.js";
import type { Values } from "../wire/values.js";
import type { Layout, Place } from "./xml-layout.js";
import { attributeOf, localName, noChildren, type XmlElement } from "./xml-parse.js";

const spaceless: readonly Shape[] = ["date", "bigint", "bytes"];

const keyOf = (element: XmlElement): string => attributeOf(element, "goats-key") ?? element.name;

/** An element's children by their keys. It is undefined where they all have one key, and need not be copied. */
type Groups = ReadonlyMap<string, readonly XmlElement[]> | undefined;

function groupsOf({ children }: XmlElement): Groups {
  if (children.length < 2) return undefined;
  const first = keyOf(children[0] as XmlElement);
  let same = 1;
  while (same < children.length && keyOf(children[same] as XmlElement) === first) same++;
  if (same === children.length) return undefined;
  const groups = new Map<string, XmlElement[]>();
  for (const child of children) {
    const key = keyOf(child);
    if (!groups.get(key)?.push(child)) groups.set(key, [child]);
  }
  return groups;
}

function groupOf({ children }: XmlElement, groups: Groups, key: string): readonly XmlElement[] | undefined {
  if (groups) return groups.get(key);
  return children.length > 0 && keyOf(children[0] as XmlElement) === key ? children : undefined;
}

/** The key of the elements that hold a field. */
function keyAt({ elements, item }: Place, element: XmlElement, groups: Groups): string | undefined {
  if (element.children.length === 0) return undefined;
  for (const key of elements) if (groupOf(element, groups, key)) return key;
  return item !== undefined && groupOf(element, groups, item) ? item : undefined;
}

/** A field's elements, where an attribute counts as one with its text. */
function find(place: Place, element: XmlElement, groups: Groups): readonly XmlElement[] | undefined {
  const { name } = place.node;
  for (const each of place.attributes) {
    const text = attributeOf(element, each);
    if (text !== undefined) return [{ name, attributes: undefined, children: noChildren, text }];
  }
  const key = keyAt(place, element, groups);
  if (key === undefined) return undefined;
  const group = groupOf(element, groups, key);
  if (!group || place.elements.includes(key)) return group;
  return [{ name, attributes: undefined, children: [...group], text: "" }];
}

/** A strict object is refused for any one of them, and all others drop them. */
const mostUnknownKeys = 1000;

function tagIn(element: XmlElement, name: string, { places }: Layout): string | undefined {
  const place = places.find(({ field }) => field === name);
  const groups = groupsOf(element);
  return (place ? find(place, element, groups) : groupOf(element, groups, name))?.[0]?.text;
}

/** Whether elements with this key are read as a field of that name. */
function isOwnField(key: string, element: XmlElement, groups: Groups, { reserved, places }: Layout): boolean {
  if (key === "__proto__" || reserved.has(key)) return false;
  for (const place of places) {
    const isSpelling = place.item === key || place.elements.includes(key);
    if (isSpelling && keyAt(place, element, groups) === key) return false;
  }
  return true;
}

function readFields(element: XmlElement, anyLayout: Layout, depth: number): Values {
  const { children } = element;
  const layout = anyLayout.member(element, tagIn);
  const values: Values = {};
  for (const name of layout.requiredLists) values[name] = [];
  if (children.length === 0 && !element.attributes) return values;
  const groups = groupsOf(element);
  for (const place of layout.places) {
    const elements = find(place, element, groups);
    if (!elements || place.field === "__proto__") continue;
    const read = place.node.item ? readWrappers : readField;
    values[place.field] = read(elements, layout.part(place.field), depth);
  }
  if (groups) readGroups(values, element, groups, layout, depth);
  else if (children.length > 0) {
    const key = keyOf(children[0] as XmlElement);
    if (isOwnField(key, element, groups, layout)) values[key] = readField(children, layout.part(key), depth);
  }
  return values;
}

function readGroups(
  values: Values,
  element: XmlElement,
  groups: NonNullable<Groups>,
  layout: Layout,
  depth: number,
): void {
  let unknownKeys = 0;
  let designed: ReadonlySet<string> | undefined;
  for (const key of groups.keys()) {
    if (designed?.has(key) === false || !isOwnField(key, element, groups, layout)) continue;
    if (!layout.field(key) && ++unknownKeys === mostUnknownKeys && !restShape(layout.shape))
      designed = new Set(fieldNames(layout.shape));
    values[key] = readField(groups.get(key) ?? [], layout.part(key), depth);
  }
}

function readItems(elements: readonly XmlElement[], list: Layout, depth: number): unknown[] {
  const items: unknown[] = elements.slice();
  for (let index = 0; index < items.length; index++)
    items[index] = readElement(elements[index] as XmlElement, list.item(index), depth);
  return items;
}

function readEach(elements: readonly XmlElement[], layout: Layout, depth: number): unknown[] {
  return elements.map((element) => readElement(element, layout, depth));
}

function readWrappers(wrappers: readonly XmlElement[], layout: Layout, depth: number): unknown {
  if (wrappers.length === 1) return readElement(wrappers[0] as XmlElement, layout, depth);
  return readEach(wrappers, layout, depth).flat();
}

function readField(elements: readonly XmlElement[], layout: Layout, depth: number): unknown {
  const first = elements[0] as XmlElement;
  const whole = attributeOf(first, "goats-list");
  if (whole !== undefined) return parseJson(whole, depth);
  if (layout.isList) return readItems(elements, layout, depth);
  return elements.length === 1 ? readElement(first, layout, depth) : readEach(elements, layout, depth);
}

const isNilField = ({ name, attribute }: XmlNode): boolean => attribute === true && localName(name) === "nil";

/** An element as the JSON value that its shape calls for. What does not fit is left for the validator to refuse. */
export function readElement(element: XmlElement, layout: Layout, depth: number): unknown {
  const { children, text } = element;
  const json = attributeOf(element, "goats-json");
  if (json !== undefined) return parseJson(json, depth);
  const nil = attributeOf(element, "nil");
  if ((nil === "true" || nil === "1") && ![...layout.nodes.values()].some(isNilField)) return null;
  const trimmed = children.length > 0 || text === "" ? "" : text.trim();
  if (layout.isList && trimmed === "") return readItems(children, layout, depth);
  if (children.length > 0 || (layout.isKeyed && trimmed === "")) return readFields(element, layout, depth);
  if (text === "" && layout.isAbsentWhenEmpty) return undefined;
  // Pretty printers put space around text, which counts only in a string.
  const value = fromScalarText(trimmed, layout.shape);
  return typeof value === "string" && !spaceless.includes(layout.shape) ? text : value;
}

import { emptyLists } from "../wire/empty-lists.js";
import { parseJson } from "../wire/json.js";
import { fieldNames, restShape } from "../wire/keys.js";
import { fieldShape, isKeyed, isList, present, type Shape, type XmlNode } from "../wire/shape.js";
import { fromScalarText, isAbsentWhenEmpty, partShape } from "../wire/text.js";
import type { Values } from "../wire/values.js";
import { attributeOf, localName, type XmlElement } from "./xml-parse.js";

/** The member of a tagged union that a tag picks. Any other shape is given back. */
export function taggedMember(shape: Shape, tagOf: (name: string) => string | undefined): Shape {
  const opened = present(shape);
  if (typeof opened === "string" || !("union" in opened) || opened.tag === undefined) return shape;
  const tag = tagOf(opened.tag);
  const index =
    tag === undefined ? opened.absent : opened.values?.findIndex((tags) => tags.some((each) => String(each) === tag));
  const member = opened.union[index ?? -1];
  return member ? taggedMember(member, tagOf) : shape;
}

const listsByShape = new WeakMap<object, readonly string[]>();

/** The fields that are empty lists where they have no element. */
export function requiredLists(shape: Shape): readonly string[] {
  if (typeof shape === "string") return [];
  let names = listsByShape.get(shape);
  if (!names) listsByShape.set(shape, (names = Object.keys(emptyLists(shape))));
  return names;
}

const spaceless: readonly Shape[] = ["date", "bigint", "bytes"];

const nodesByShape = new WeakMap<object, ReadonlyMap<string, XmlNode>>();
const noNodes: ReadonlyMap<string, XmlNode> = new Map();

/** The fields of an object, or of a union's members, that are not elements of their own name. */
export function nodesOf(anyShape: Shape): ReadonlyMap<string, XmlNode> {
  const shape = present(anyShape);
  if (typeof shape === "string") return noNodes;
  let nodes = nodesByShape.get(shape);
  if (!nodes) {
    const own = Object.entries(("fields" in shape && shape.xml) || {}) as [string, XmlNode][];
    nodes = new Map("union" in shape ? shape.union.flatMap((member) => [...nodesOf(member)]) : own);
    nodesByShape.set(shape, nodes);
  }
  return nodes;
}

type Groups = ReadonlyMap<string, readonly XmlElement[]>;

const noGroups: Groups = new Map();

const keyOf = (element: XmlElement): string => attributeOf(element, "goats-key") ?? element.name;

function groupsOf({ children }: XmlElement): Groups {
  if (!children[0]) return noGroups;
  const groups = new Map<string, XmlElement[]>();
  const first = keyOf(children[0]);
  // A long list need not be copied.
  if (children.every((child) => keyOf(child) === first)) return groups.set(first, children);
  for (const child of children) {
    const key = keyOf(child);
    if (!groups.get(key)?.push(child)) groups.set(key, [child]);
  }
  return groups;
}

/** Whether an element can stand for this field, since the design gives its name no other meaning. */
function isFree(name: string, field: string, shape: Shape): boolean {
  if (name !== field && (fieldShape(shape, name) ?? restShape(shape))) return false;
  return ![...nodesOf(shape).values()].some((node) => !node.attribute && localName(node.name) === name);
}

/** Where to look for a field that is not an element of its own name. */
interface Place {
  readonly field: string;
  readonly node: XmlNode;
  readonly attributes: readonly string[];
  /** Keys of groups, the designed one first. */
  readonly elements: readonly string[];
  /** The name of its items, where they may come with no wrapper. */
  readonly item: string | undefined;
}

interface Layout {
  readonly places: readonly Place[];
  /** Keys of groups that are no fields of their own. */
  readonly reserved: ReadonlySet<string>;
}

function placeOf(field: string, node: XmlNode, shape: Shape): Place {
  const { name, attribute, shared, item } = node;
  // Other spellings are read too: the field's own name, an element for an attribute, and items with no wrapper.
  const others = [field, localName(name)].filter((other) => isFree(other, field, shape));
  return {
    field,
    node,
    attributes: attribute && !shared ? [...new Set([name, localName(name)])] : [],
    elements: [attribute || shared ? spareKey(field) : localName(name), ...others],
    item: item && isFree(localName(item.name), field, shape) ? localName(item.name) : undefined,
  };
}

const layouts = new WeakMap<object, Layout>();
const plainLayout: Layout = { places: [], reserved: new Set() };

function layoutOf(anyShape: Shape): Layout {
  const shape = present(anyShape);
  if (typeof shape === "string") return plainLayout;
  let layout = layouts.get(shape);
  if (!layout) {
    const places = Array.from(nodesOf(shape), ([field, node]) => placeOf(field, node, shape));
    const reserved = new Set(places.flatMap(({ field, elements }) => [field, spareKey(field), elements[0] ?? field]));
    layouts.set(shape, (layout = { places, reserved }));
  }
  return layout;
}

/** A field's elements, where an attribute counts as one with its text. Adds other spellings that it finds to `taken`. */
function find(place: Place, element: XmlElement, groups: Groups, taken: string[]): readonly XmlElement[] | undefined {
  const { name } = place.node;
  let text: string | undefined;
  for (const each of place.attributes) text ??= attributeOf(element, each);
  const key = groups.size === 0 ? undefined : (place.elements.find((each) => groups.has(each)) ?? place.item);
  const group = key === undefined ? undefined : groups.get(key);
  if (key !== undefined && group) taken.push(key);
  if (text !== undefined) return [{ name, attributes: undefined, children: [], text }];
  if (!group || place.elements.includes(key ?? "")) return group;
  return [{ name, attributes: undefined, children: [...group], text: "" }];
}

/** The `goats-key` of a field whose designed name is taken, or whose value no attribute can hold. */
export const spareKey = (field: string): string => `#${field}`;

/** A strict object is refused for any one of them, and all others drop them. */
const mostUnknownKeys = 1000;

function tagIn(element: XmlElement, groups: Groups, shape: Shape, name: string): string | undefined {
  const place = layoutOf(shape).places.find(({ field }) => field === name);
  return (place ? find(place, element, groups, []) : groups.get(name))?.[0]?.text;
}

function readFields(element: XmlElement, anyShape: Shape, depth: number): Values {
  const groups = groupsOf(element);
  const shape = taggedMember(present(anyShape), (name) => tagIn(element, groups, anyShape, name));
  const values: Values = {};
  for (const name of requiredLists(shape)) values[name] = [];
  if (groups.size === 0 && !element.attributes) return values;
  const { places, reserved } = layoutOf(shape);
  const taken: string[] = [];
  for (const place of places) {
    const elements = find(place, element, groups, taken);
    if (!elements || place.field === "__proto__") continue;
    const part = fieldShape(shape, place.field) ?? "unknown";
    const items = place.node.item && elements.map((wrapper) => readElement(wrapper, part, depth));
    values[place.field] = items ? (items.length === 1 ? items[0] : items.flat()) : readField(elements, part, depth);
  }
  let unknownKeys = 0;
  let designed: ReadonlySet<string> | undefined;
  for (const key of groups.keys()) {
    if (key === "__proto__" || reserved.has(key) || taken.includes(key) || designed?.has(key) === false) continue;
    const part = fieldShape(shape, key);
    if (!part && ++unknownKeys === mostUnknownKeys && !restShape(shape)) designed = new Set(fieldNames(shape));
    values[key] = readField(groups.get(key) ?? [], part ?? partShape(shape, key), depth);
  }
  return values;
}

function readField(elements: readonly XmlElement[], shape: Shape, depth: number): unknown {
  const whole = elements[0] && attributeOf(elements[0], "goats-list");
  if (whole !== undefined) return parseJson(whole, depth);
  if (isList(shape)) return elements.map((item, index) => readElement(item, partShape(shape, index), depth));
  if (elements.length === 1 && elements[0]) return readElement(elements[0], shape, depth);
  return elements.map((element) => readElement(element, shape, depth));
}

const isNilField = ({ name, attribute }: XmlNode): boolean => attribute === true && localName(name) === "nil";

/** An element as the JSON value that its shape calls for. What does not fit is left for the validator to refuse. */
export function readElement(element: XmlElement, shape: Shape, depth: number): unknown {
  const { children, text } = element;
  const json = attributeOf(element, "goats-json");
  if (json !== undefined) return parseJson(json, depth);
  const nil = attributeOf(element, "nil");
  if ((nil === "true" || nil === "1") && ![...nodesOf(shape).values()].some(isNilField)) return null;
  const hasText = children.length === 0 && text.trim() !== "";
  if (isList(shape) && !hasText)
    return children.map((item, index) => readElement(item, partShape(shape, index), depth));
  if (children.length > 0 || (isKeyed(shape) && !hasText)) return readFields(element, shape, depth);
  if (text === "" && isAbsentWhenEmpty(shape)) return undefined;
  // Pretty printers put space around text, which counts only in a string.
  const value = fromScalarText(text.trim(), shape);
  return typeof value === "string" && !spaceless.includes(present(shape)) ? text : value;
}

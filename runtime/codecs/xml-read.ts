import { emptyLists } from "../wire/empty-lists.js";
import { parseJson } from "../wire/json.js";
import { restShape } from "../wire/keys.js";
import { fieldShape, isKeyed, isList, present, type Shape, type XmlNode } from "../wire/shape.js";
import { fromScalarText, isAbsentWhenEmpty, partShape } from "../wire/text.js";
import type { Values } from "../wire/values.js";
import { localName, type XmlElement } from "./xml-parse.js";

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

type Groups = Map<string, XmlElement[]>;

function groupsOf({ children }: XmlElement): Groups {
  const groups: Groups = new Map();
  for (const child of children) {
    const key = child.attributes?.get("goats-key") ?? child.name;
    if (!groups.get(key)?.push(child)) groups.set(key, [child]);
  }
  return groups;
}

/** Whether an element can stand for this field, since the design gives its name no other meaning. */
function isFree(name: string, field: string, shape: Shape): boolean {
  if (name !== field && (fieldShape(shape, name) ?? restShape(shape))) return false;
  return ![...nodesOf(shape).values()].some((node) => !node.attribute && localName(node.name) === name);
}

/** The elements of each field, by the field's name. An attribute counts as an element with its text. */
function byField(element: XmlElement, groups: Groups, shape: Shape): Groups {
  const nodes = nodesOf(shape);
  if (nodes.size === 0) return groups;
  const fields = new Map(groups);
  for (const [field, { name, attribute, shared }] of nodes) {
    fields.delete(field);
    if (!attribute && !shared) fields.delete(localName(name));
  }
  const take = (name: string, field: string): XmlElement[] | undefined => {
    if (!groups.has(name) || !isFree(name, field, shape)) return undefined;
    fields.delete(name);
    return groups.get(name);
  };
  for (const [field, { name, attribute, shared, item }] of nodes) {
    const attributes = attribute && !shared ? element.attributes : undefined;
    const text = attributes?.get(name) ?? attributes?.get(localName(name));
    // Other spellings are read too: the field's own name, an element for an attribute, and items with no wrapper.
    const elements =
      groups.get(attribute || shared ? spareKey(field) : localName(name)) ??
      take(field, field) ??
      take(localName(name), field);
    const children = item && !elements && take(localName(item.name), field);
    fields.delete(spareKey(field));
    if (text !== undefined) fields.set(field, [{ name, attributes: undefined, children: [], text }]);
    else if (elements) fields.set(field, elements);
    else if (children) fields.set(field, [{ name, attributes: undefined, children, text: "" }]);
  }
  return fields;
}

/** The `goats-key` of a field whose designed name is taken, or whose value no attribute can hold. */
export const spareKey = (field: string): string => `#${field}`;

function readFields(element: XmlElement, anyShape: Shape, depth: number): Values {
  const groups = element.children.length > 0 || element.attributes ? groupsOf(element) : undefined;
  const tagOf = (name: string): string | undefined => groups && byField(element, groups, anyShape).get(name)?.[0]?.text;
  const shape = taggedMember(anyShape, tagOf);
  const values: Values = {};
  for (const name of requiredLists(shape)) values[name] = [];
  if (!groups) return values;
  const nodes = nodesOf(shape);
  byField(element, groups, shape).forEach((elements, key) => {
    if (key === "__proto__") return;
    const part = fieldShape(shape, key) ?? partShape(shape, key);
    const items = nodes.get(key)?.item && elements.map((wrapper) => readElement(wrapper, part, depth));
    values[key] = items ? (items.length === 1 ? items[0] : items.flat()) : readField(elements, part, depth);
  });
  return values;
}

function readField(elements: readonly XmlElement[], shape: Shape, depth: number): unknown {
  const whole = elements[0]?.attributes?.get("goats-list");
  if (whole !== undefined) return parseJson(whole, depth);
  if (isList(shape)) return elements.map((item, index) => readElement(item, partShape(shape, index), depth));
  const values = elements.map((element) => readElement(element, shape, depth));
  return values.length === 1 ? values[0] : values;
}

const isNilField = ({ name, attribute }: XmlNode): boolean => attribute === true && localName(name) === "nil";

/** An element as the JSON value that its shape calls for. What does not fit is left for the validator to refuse. */
export function readElement(element: XmlElement, shape: Shape, depth: number): unknown {
  const { attributes, children, text } = element;
  const json = attributes?.get("goats-json");
  if (json !== undefined) return parseJson(json, depth);
  const nil = attributes?.get("nil");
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

import { roomFor } from "../wire/hidden-classes.js";
import { parseJson } from "../wire/json.js";
import { checkObjects, tooManyObjects } from "../wire/objects.js";
import type { Shape } from "../wire/shape.js";
import { fromScalarText } from "../wire/text.js";
import { keepSparse, own, shortKey, type Values } from "../wire/values.js";
import type { Layout } from "./xml-layout.js";
import {
  designedField,
  hasFieldAttribute,
  hasFieldElement,
  isReserved,
  keyOf,
  memberOf,
  otherField,
} from "./xml-match.js";
import { attributeOf, leaf, localName, malformed, type XmlElement } from "./xml-parse.js";

interface ReadOptions {
  readonly depth: number;
  readonly mostObjects: number;
  /** A client skips what a server would refuse, since a newer server may have added it. */
  readonly isClient: boolean;
}

interface Reading extends ReadOptions {
  objects: number;
  /** Whether an attribute held objects as JSON, which `objects` does not count. */
  hasJsonObjects: boolean;
}

/** Call it before an object or a list is made: with its required lists, `<p/>` can make dozens. */
function count(reading: Reading): void {
  if (++reading.objects > reading.mostObjects) throw tooManyObjects(reading.mostObjects, "objects and arrays");
}

const tagText = ({ name }: XmlElement): string => `<${shortKey(name)}>`;
const hasText = ({ text }: XmlElement): boolean => text !== "" && text.trim() !== "";

function checkNoText(element: XmlElement, { isClient }: Reading): void {
  if (isClient || !hasText(element)) return;
  throw malformed(`has text beside the elements of ${tagText(element)}; put it in an element, or remove it`);
}

function readJson(json: string, reading: Reading): unknown {
  const value = parseJson(json, reading.depth);
  if (typeof value === "object" && value !== null) reading.hasJsonObjects = true;
  return value;
}

/** Children by their keys. It is undefined where they all have one key, and need not be copied. */
function groupsOf(children: readonly XmlElement[], layout: Layout): Map<string, XmlElement[]> | undefined {
  if (children.length < 2) return undefined;
  const first = keyOf(children[0] as XmlElement, layout);
  let same = 1;
  while (same < children.length && keyOf(children[same] as XmlElement, layout) === first) same++;
  if (same === children.length) return undefined;
  const groups = new Map<string, XmlElement[]>();
  for (const child of children) {
    const key = keyOf(child, layout);
    if (!groups.get(key)?.push(child)) groups.set(key, [child]);
  }
  return groups;
}

/** A strict object is refused for any one of them, and all others drop them. */
const mostUnknownKeys = 1000;

function readChildren(values: Values, { children }: XmlElement, layout: Layout, reading: Reading): void {
  const groups = groupsOf(children, layout);
  if (!groups) {
    readGroup(values, keyOf(children[0] as XmlElement, layout), children, layout, reading);
    return;
  }
  let unknownKeys = 0;
  for (const key of groups.keys()) {
    const isKept = layout.keepsOtherKeys || layout.names.has(key);
    if (isKept || ++unknownKeys <= mostUnknownKeys) readGroup(values, key, groups.get(key) ?? [], layout, reading);
  }
}

function readGroup(
  values: Values,
  key: string,
  elements: readonly XmlElement[],
  layout: Layout,
  reading: Reading,
): void {
  const spelling = layout.elements.get(key);
  const field = spelling?.field ?? key;
  if (field === "__proto__") return;
  if (spelling && own(values, field) !== undefined) {
    if (!reading.isClient) throw sentTwice(field, layout);
    if (!spelling.isDesigned) return;
  }
  const part = layout.part(field);
  if (layout.keepsOtherKeys && !layout.names.has(key) && !reading.isClient) checkNoKey(elements[0] as XmlElement, part);
  keepSparse(values, field);
  values[field] = readField(elements, part, reading, spelling?.item);
}

/** The attribute in which other writers put a record's key, by the name of its element. */
const keyAttributes = new Map([
  ["entry", "key"],
  ["item", "key"],
  ["key", "name"],
]);

function checkNoKey(element: XmlElement, part: Layout): void {
  const name = keyAttributes.get(element.name);
  if (name === undefined || attributeOf(element, name) === undefined || part.attributes.has(name)) return;
  if (part.isList && part.item(0).attributes.has(name)) return;
  if (attributeOf(element, "goats-key") === undefined)
    throw malformed(`has a key in the attribute ${name} of ${tagText(element)}; name that attribute goats-key`);
}

function sentTwice(field: string, { nodes }: Layout): Error {
  const { name = field, attribute, item } = nodes.get(field) ?? {};
  const way = attribute ? `as the attribute ${name}` : `${item ? "inside" : "as"} <${name}>`;
  return malformed(`has ${field} in two forms; send it only ${way}`);
}

/** Reads the attributes that are as designed, and tells whether there are others. */
function readAttributes(values: Values, { attributes = [] }: XmlElement, layout: Layout): boolean {
  let hasOthers = false;
  for (let at = 0; at < attributes.length; at += 3) {
    const field = designedField(attributes, at, layout);
    if (field === undefined) hasOthers = true;
    else if (field !== "__proto__") values[field] = readText(attributes[at + 1] as string, layout.part(field));
  }
  return hasOthers;
}

/** Attributes that describe an element, and hold none of its data. */
const describing = /^(?:type|class|count|size|length|.*:nil)$/;

/** Some writers put `type="dict"` on every element, so such an attribute never competes with the designed spelling. */
function readOtherAttributes(values: Values, element: XmlElement, layout: Layout, reading: Reading): void {
  const { attributes = [] } = element;
  for (let at = 0; at < attributes.length; at += 3) {
    if (designedField(attributes, at, layout) !== undefined) continue;
    const name = attributes[at] as string;
    const field = otherField(attributes, at, layout);
    if (field !== undefined && field !== "__proto__" && own(values, field) === undefined) {
      values[field] = readField([leaf(name, attributes[at + 1] as string)], layout.part(field), reading);
    } else if (!reading.isClient && !isReserved(attributes, at) && name !== "nil") {
      const place = `${shortKey(name)} on ${tagText(element)}`;
      if (layout.isStrict) throw malformed(`has the unknown attribute ${place}; remove it`);
      // Nothing else would be left of this record.
      const isRecord = layout.keepsOtherKeys && layout.names.size === 0 && element.children.length === 0;
      if (isRecord && !describing.test(name))
        throw malformed(`has the attribute ${place}, whose keys are elements; send it as an element`);
    }
  }
}

function readFields(element: XmlElement, anyLayout: Layout, reading: Reading): Values {
  const layout = anyLayout.isObject ? anyLayout : memberOf(element, anyLayout);
  if (layout.isStrict) checkNoText(element, reading);
  count(reading);
  const values = layout.keepsOtherKeys ? roomFor(element.children.map((child) => keyOf(child, layout))) : {};
  const hasOthers = element.attributes !== undefined && readAttributes(values, element, layout);
  if (element.children.length > 0) readChildren(values, element, layout, reading);
  if (hasOthers) readOtherAttributes(values, element, layout, reading);
  for (let index = 0; index < layout.requiredLists.length; index++) {
    const name = layout.requiredLists[index] as string;
    if (Object.hasOwn(values, name)) continue;
    count(reading);
    values[name] = [];
  }
  return values;
}

/** A repeated field that is no list gives one too, for a union to take or the validator to refuse. */
function readItems(elements: readonly XmlElement[], list: Layout, reading: Reading, isUnwrapped = false): unknown[] {
  count(reading);
  const items: unknown[] = elements.slice();
  for (let index = 0; index < items.length; index++) {
    const element = elements[index] as XmlElement;
    const item = list.isList ? list.item(index) : list;
    if (isUnwrapped && !reading.isClient) checkNoWrapper(element, item);
    items[index] = readElement(element, item, reading);
  }
  return items;
}

/** Read as an item, a wrapper would give one object with none of its fields. */
function checkNoWrapper(element: XmlElement, item: Layout): void {
  if (element.children.length === 0 || hasFieldElement(element, item) || item.keepsOtherKeys || item.names.size === 0)
    return;
  for (const child of element.children) {
    const isItem =
      child.name === "item" ||
      hasFieldElement(child, item) ||
      hasFieldAttribute(child, item) ||
      hasFieldAttribute(child, item, otherField);
    if (!isItem) continue;
    const list = tagText(element);
    throw malformed(`has ${tagText(child)} inside ${list}, which is no wrapper; repeat ${list} for each item`);
  }
}

/** Whether an element with a wrapper's name is an item itself, as it is where the design has no wrapper. */
function isBareItem(element: XmlElement, name: string, list: Layout): boolean {
  if (element.children.length === 0) return hasText(element);
  for (const child of element.children) if (child.name === name) return false;
  return hasFieldElement(element, list.item(0));
}

/** The items of a wrapped list, or undefined where it came with no wrapper. */
function unwrap(
  wrappers: readonly XmlElement[],
  name: string,
  list: Layout,
  reading: Reading,
): readonly XmlElement[] | undefined {
  for (const wrapper of wrappers) {
    if (isBareItem(wrapper, name, list) || isWhole(wrapper, list)) return undefined;
    checkNoText(wrapper, reading);
  }
  const first = wrappers[0] as XmlElement;
  const items = wrappers.length === 1 ? first.children : wrappers.flatMap(({ children }) => children);
  for (const item of items) {
    if (item.name === name) continue;
    if (reading.isClient) return items.filter((each) => each.name === name);
    throw malformed(`has ${tagText(item)} inside ${tagText(first)}, which holds only <${name}>; rename or remove it`);
  }
  return items;
}

/** Reads all the elements of one field. With `item`, they are wrappers of elements with that name. */
function readField(elements: readonly XmlElement[], layout: Layout, reading: Reading, item?: string): unknown {
  const first = elements[0] as XmlElement;
  if (elements.length === 1) {
    const whole = attributeOf(first, "goats-list");
    if (whole !== undefined && first.children.length === 0 && !hasText(first)) return readJson(whole, reading);
    const isOneValue =
      !layout.isList ||
      (item === undefined ? layout.isNullable && isNil(first, layout.item(0)) : isWhole(first, layout));
    if (isOneValue) return readElement(first, layout, reading);
  }
  const items = item === undefined ? undefined : unwrap(elements, item, layout, reading);
  return readItems(items ?? elements, layout, reading, layout.isList && !items);
}

function isNil({ attributes }: XmlElement, layout: Layout): boolean {
  for (let at = 0; attributes && at < attributes.length; at += 3) {
    const value = attributes[at + 1];
    if ((value !== "true" && value !== "1") || localName(attributes[at] as string) !== "nil") continue;
    if (designedField(attributes, at, layout) === undefined) return true;
  }
  return false;
}

/** Whether an attribute gives the element's whole value, or its whole list. */
const isWhole = (element: XmlElement, layout: Layout): boolean =>
  (attributeOf(element, "goats-json") ?? attributeOf(element, "goats-list")) !== undefined || isNil(element, layout);

const spaceless: readonly Shape[] = ["date", "bigint", "bytes"];

/** Whether a number would lose part of its text, as `007`, `+49` and 20 digits do. */
function isLossy(text: string, value: number, { alternatives }: Layout): boolean {
  if (/^(?:\+|-?0\d)/.test(text)) return true;
  if (Number.isSafeInteger(value) || !/^-?\d+$/.test(text)) return false;
  return String(value) !== text || !alternatives.includes("number");
}

function readText(text: string, layout: Layout): unknown {
  if (text === "" && layout.isAbsentWhenEmpty) return undefined;
  if (layout.shape === "string" || layout.shape === "unknown") return text;
  // Pretty printers put space around text, which counts only in a string.
  const trimmed = text.trim();
  const value = fromScalarText(trimmed, layout.shape);
  const takesString = layout.alternatives.length > 1 && layout.alternatives.includes("string");
  if (typeof value !== "string")
    return takesString && typeof value === "number" && isLossy(trimmed, value, layout) ? text : value;
  const isListed = !takesString && layout.listed.has(value) && !layout.listed.has(text);
  return isListed || spaceless.includes(layout.shape) ? value : text;
}

/** An element as the JSON value that its shape calls for. What does not fit is left for the validator to refuse. */
function readElement(element: XmlElement, layout: Layout, reading: Reading): unknown {
  const hasChildren = element.children.length > 0;
  if (element.attributes && isWhole(element, layout)) {
    if (attributeOf(element, "goats-list") !== undefined)
      throw malformed(`has ${tagText(element)} both as goats-list and with items; remove goats-list`);
    const json = attributeOf(element, "goats-json");
    if (reading.isClient || !(hasChildren || hasText(element)))
      return json === undefined ? null : readJson(json, reading);
    throw malformed(
      `has both content and ${json === undefined ? "nil" : "goats-json"} in ${tagText(element)}; remove one`,
    );
  }
  if (!hasChildren && hasText(element)) return readText(element.text, layout);
  if (layout.isList) {
    checkNoText(element, reading);
    return readItems(element.children, layout, reading);
  }
  const isObject = hasChildren || layout.isKeyed || hasFieldAttribute(element, layout);
  return isObject ? readFields(element, layout, reading) : readText(element.text, layout);
}

export function readRoot(root: XmlElement, layout: Layout, { depth, mostObjects, isClient }: ReadOptions): unknown {
  const reading: Reading = { depth, mostObjects, isClient, objects: 0, hasJsonObjects: false };
  const value = readElement(root, layout, reading);
  if (reading.hasJsonObjects && !isClient) checkObjects(value, mostObjects);
  return value;
}

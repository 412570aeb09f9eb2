import { emptyLists } from "../wire/empty-lists.js";
import { parseJson } from "../wire/json.js";
import { fieldShape, isKeyed, isList, present, type Shape } from "../wire/shape.js";
import { fromScalarText, isAbsentWhenEmpty, partShape } from "../wire/text.js";
import type { Values } from "../wire/values.js";
import type { XmlElement } from "./xml-parse.js";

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

function readFields({ children }: XmlElement, anyShape: Shape, depth: number): Values {
  const groups = children.length > 0 ? new Map<string, XmlElement[]>() : undefined;
  for (const child of children) {
    const key = child.attributes?.get("goats-key") ?? child.name;
    if (!groups?.get(key)?.push(child)) groups?.set(key, [child]);
  }
  const shape = taggedMember(anyShape, (name) => groups?.get(name)?.[0]?.text);
  const values: Values = {};
  for (const name of requiredLists(shape)) values[name] = [];
  groups?.forEach((elements, key) => {
    if (key !== "__proto__") values[key] = readField(elements, fieldShape(shape, key) ?? partShape(shape, key), depth);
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

/** An element as the JSON value that its shape calls for. What does not fit is left for the validator to refuse. */
export function readElement(element: XmlElement, shape: Shape, depth: number): unknown {
  const { attributes, children, text } = element;
  const json = attributes?.get("goats-json");
  if (json !== undefined) return parseJson(json, depth);
  const nil = attributes?.get("nil");
  if (nil === "true" || nil === "1") return null;
  const hasText = children.length === 0 && text.trim() !== "";
  if (isList(shape) && !hasText)
    return children.map((item, index) => readElement(item, partShape(shape, index), depth));
  if (children.length > 0 || (isKeyed(shape) && !hasText)) return readFields(element, shape, depth);
  if (text === "" && isAbsentWhenEmpty(shape)) return undefined;
  // Pretty printers put space around text, which counts only in a string.
  const value = fromScalarText(text.trim(), shape);
  return typeof value === "string" && !spaceless.includes(present(shape)) ? text : value;
}

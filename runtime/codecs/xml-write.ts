import { isList, present, type Shape, type XmlNode } from "../wire/shape.js";
import { fromScalarText, partShape } from "../wire/text.js";
import { isRecord, own, type Values } from "../wire/values.js";
import { forbiddenCharacter } from "./xml-parse.js";
import { nodesOf, requiredLists, spareKey, taggedMember } from "./xml-read.js";

const plainName = /^[A-Za-z_][\w.-]*$/;
const named: Readonly<Record<string, string>> = { "&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;" };

const reference = (character: string): string => named[character] ?? `&#${character.charCodeAt(0)};`;
const special = /[&<>"\p{Cc}]/gu;
const attribute = (name: string, text: string): string =>
  ` ${name}="${text.search(special) < 0 ? text : text.replace(special, reference)}"`;
const jsonText = (value: unknown): string =>
  JSON.stringify(value).replace(/[\ufffe\uffff]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16)}`);

/** Joins in batches, since each text is a tree of its pieces until then, and many times their size. */
function elements(name: string, attributes: string, items: readonly unknown[], shape: Shape): string {
  let text = "";
  for (let start = 0; start < items.length; start += 256) {
    const batch = items.slice(start, start + 256);
    text += batch.map((item, index) => element(name, attributes, item, partShape(shape, start + index))).join("");
  }
  return text;
}

function declaration({ name, namespace }: XmlNode): string {
  if (namespace === undefined) return "";
  const prefix = name.slice(0, Math.max(name.indexOf(":"), 0));
  return attribute(prefix ? `xmlns:${prefix}` : "xmlns", namespace);
}

/** A prefix is declared once, also where several attributes have it. */
function withDeclaration(attributes: string, node: XmlNode): string {
  // An attribute with no prefix is in no namespace.
  const added = node.name.includes(":") ? declaration(node) : "";
  return added === "" || attributes.includes(added.slice(0, added.indexOf('"') + 1)) ? attributes : attributes + added;
}

function objectElement(name: string, outer: string, values: Values, shape: Shape): string {
  const nodes = nodesOf(shape);
  let attributes = outer;
  let inside = "";
  for (const key of Object.keys(values)) {
    const value = values[key];
    if (value === undefined) continue;
    const node = nodes.get(key);
    const part = partShape(shape, key);
    const isImplied = Array.isArray(value) && value.length === 0 && !node?.item && requiredLists(shape).includes(key);
    const text = node?.attribute && !node.shared && typeof value !== "object" ? scalarText(value, part) : undefined;
    if (node && text !== undefined) attributes = withDeclaration(attributes, node) + attribute(node.name, text);
    else if (!isImplied) inside += field(key, value, part, node);
  }
  return `<${name}${attributes}>${inside}</${name}>`;
}

function field(key: string, value: unknown, shape: Shape, node: XmlNode | undefined): string {
  const isEntry = !node && !plainName.test(key);
  const isSpare = node && (node.shared ?? node.attribute);
  const mark = isEntry || isSpare ? attribute("goats-key", isSpare ? spareKey(key) : key) : "";
  if (node?.item) return nodeElement(node, mark, value, shape);
  const name = node?.name ?? (isEntry ? "entry" : key);
  const attributes = node ? declaration(node) + mark : mark;
  if (!isList(shape)) return element(name, attributes, value, shape);
  const items = Array.isArray(value) ? (value as unknown[]) : undefined;
  if (items?.length) return elements(name, attributes, items, shape);
  return `<${name}${attributes}${attribute("goats-list", jsonText(value))}/>`;
}

/** Undefined where the shape would not tell a reader the value from its text. */
function scalarText(value: unknown, shape: Shape): string | undefined {
  const text = String(value);
  const isClear = fromScalarText(text.trim(), shape) === (typeof value === "string" ? text.trim() : value);
  return !isClear || forbiddenCharacter.test(text) || (text === "" && present(shape) !== "string") ? undefined : text;
}

const plainItem: XmlNode = { name: "item" };

function element(name: string, attributes: string, value: unknown, anyShape: Shape, item = plainItem): string {
  let inside: string | undefined;
  if (Array.isArray(value)) {
    if (isList(anyShape)) inside = elements(item.name, declaration(item), value, anyShape);
  } else if (isRecord(value)) {
    const shape = present(taggedMember(anyShape, (tag) => (own(value, tag) as string | undefined)?.toString()));
    const isObject = typeof shape === "object" && ("fields" in shape || "record" in shape);
    if (isObject) return objectElement(name, attributes, value, shape);
  } else inside = scalarText(value, anyShape)?.replace(/[&<>\r]/g, reference);
  // The shape would not tell a reader the value from its content.
  if (inside === undefined) return `<${name}${attributes}${attribute("goats-json", jsonText(value))}/>`;
  return `<${name}${attributes}>${inside}</${name}>`;
}

export function nodeElement(node: XmlNode, attributes: string, value: unknown, shape: Shape): string {
  return element(node.name, declaration(node) + attributes, value, shape, node.item);
}

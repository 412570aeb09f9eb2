import type { XmlNode } from "../wire/shape.js";
import { fromScalarText } from "../wire/text.js";
import { isRecord, own, type Values } from "../wire/values.js";
import { spareKey, type Layout } from "./xml-layout.js";
import { forbiddenCharacter, prefixOf } from "./xml-parse.js";

const plainName = /^[A-Za-z_][\w.-]*$/;
const named: Readonly<Record<string, string>> = { "&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;" };

const reference = (character: string): string => named[character] ?? `&#${character.charCodeAt(0)};`;
const special = /[&<>"\p{Cc}]/gu;
const anySpecial = new RegExp(special.source, "u");
const attribute = (name: string, text: string): string =>
  ` ${name}="${anySpecial.test(text) ? text.replace(special, reference) : text}"`;
const jsonText = (value: unknown): string =>
  JSON.stringify(value).replace(/[\ufffe\uffff]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16)}`);

/** What the elements of one name start with, and end with. */
interface Tags {
  /** With no `>`. */
  readonly start: string;
  readonly end: string;
  readonly empty: string;
}

function tagsOf(name: string, attributes: string): Tags {
  const start = `<${name}${attributes}`;
  const end = `</${name}>`;
  return { start, end, empty: `${start}>${end}` };
}

function declaration({ name, namespace }: XmlNode): string {
  if (namespace === undefined) return "";
  const prefix = prefixOf(name);
  return attribute(prefix ? `xmlns:${prefix}` : "xmlns", namespace);
}

const nodeTags = new WeakMap<XmlNode, Tags>();

function tagsOfNode(node: XmlNode): Tags {
  let tags = nodeTags.get(node);
  if (!tags) nodeTags.set(node, (tags = tagsOf(node.name, declaration(node))));
  return tags;
}

/** A prefix is declared once, also where several attributes have it. */
function withDeclaration(start: string, node: XmlNode): string {
  // An attribute with no prefix is in no namespace.
  const added = node.namespace !== undefined && node.name.includes(":") ? declaration(node) : "";
  return added === "" || start.includes(added.slice(0, added.indexOf('"') + 1)) ? start : start + added;
}

/** Joins in batches, since each text is a tree of its pieces until then, and many times their size. */
function elements(tags: Tags, items: readonly unknown[], list: Layout): string {
  let text = "";
  let batch: string[] = [];
  for (let index = 0; index < items.length; index++) {
    if (batch.push(element(tags, items[index], list.item(index))) < 256) continue;
    text += batch.join("");
    batch = [];
  }
  return text + batch.join("");
}

/** Undefined where a key cannot be written, or would be read as another field. */
function objectElement(tags: Tags, values: Values, layout: Layout): string | undefined {
  let { start } = tags;
  let inside = "";
  for (const key of Object.keys(values)) {
    const value = values[key];
    if (value === undefined) continue;
    const node = layout.nodes.get(key);
    if (!node && (layout.elements.has(key) || forbiddenCharacter.test(key))) return undefined;
    const part = layout.part(key);
    const isImplied = Array.isArray(value) && value.length === 0 && !node?.item && layout.requiredLists.includes(key);
    const text = node?.attribute && !node.shared && typeof value !== "object" ? scalarText(value, part) : undefined;
    if (node && text !== undefined) start = withDeclaration(start, node) + attribute(node.name, text);
    else if (!isImplied) inside += field(fieldTags(key, node), value, part, node?.item);
  }
  return inside === "" && start === tags.start ? tags.empty : `${start}>${inside}${tags.end}`;
}

function fieldTags(key: string, node: XmlNode | undefined): Tags {
  if (!node) return plainName.test(key) ? tagsOf(key, "") : tagsOf("entry", attribute("goats-key", key));
  if (!(node.shared ?? node.attribute)) return tagsOfNode(node);
  return tagsOf(node.name, declaration(node) + attribute("goats-key", spareKey(key)));
}

function field(tags: Tags, value: unknown, layout: Layout, item: XmlNode | undefined): string {
  if (item || !layout.isList) return element(tags, value, layout, item);
  if (Array.isArray(value) && value.length > 0) return elements(tags, value, layout);
  return `${tags.start}${attribute("goats-list", jsonText(value))}/>`;
}

/** Undefined where the shape would not tell a reader the value from its text. */
function scalarText(value: unknown, { shape }: Layout): string | undefined {
  const text = String(value);
  if (shape === "integer" && Number.isSafeInteger(value)) return text;
  const isClear = fromScalarText(text.trim(), shape) === (typeof value === "string" ? text.trim() : value);
  return !isClear || forbiddenCharacter.test(text) || (text === "" && shape !== "string") ? undefined : text;
}

const plainItem: XmlNode = { name: "item" };

const tagIn = (value: Values, name: string): string | undefined => (own(value, name) as string | undefined)?.toString();

function element(tags: Tags, value: unknown, layout: Layout, item = plainItem): string {
  let inside: string | undefined;
  if (Array.isArray(value)) {
    if (layout.isList) inside = value.length === 0 ? "" : elements(tagsOfNode(item), value, layout);
  } else if (isRecord(value)) {
    const member = layout.member(value, tagIn);
    const written = member.isObject ? objectElement(tags, value, member) : undefined;
    if (written !== undefined) return written;
  } else inside = scalarText(value, layout)?.replace(/[&<>\r]/g, reference);
  // The shape would not tell a reader the value from its content.
  if (inside === undefined) return `${tags.start}${attribute("goats-json", jsonText(value))}/>`;
  return inside === "" ? tags.empty : `${tags.start}>${inside}${tags.end}`;
}

export function rootElement(node: XmlNode, value: unknown, layout: Layout): string {
  return element(tagsOf(node.name, declaration(node)), value, layout, node.item);
}

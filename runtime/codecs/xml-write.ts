import { isList, present, type Shape } from "../wire/shape.js";
import { fromScalarText, partShape } from "../wire/text.js";
import { isRecord, own, type Values } from "../wire/values.js";
import { forbiddenCharacter } from "./xml-parse.js";
import { requiredLists, taggedMember } from "./xml-read.js";

const plainName = /^[A-Za-z_][\w.-]*$/;
const named: Readonly<Record<string, string>> = { "&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;" };

const reference = (character: string): string => named[character] ?? `&#${character.charCodeAt(0)};`;
const attribute = (name: string, text: string): string => ` ${name}="${text.replace(/[&<>"\p{Cc}]/gu, reference)}"`;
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

function fields(values: Values, shape: Shape): string {
  let text = "";
  for (const key of Object.keys(values)) {
    const value = values[key];
    const isImplied = Array.isArray(value) && value.length === 0 && requiredLists(shape).includes(key);
    if (value !== undefined && !isImplied) text += field(key, value, partShape(shape, key));
  }
  return text;
}

function field(key: string, value: unknown, shape: Shape): string {
  const [name, attributes] = plainName.test(key) ? [key, ""] : ["entry", attribute("goats-key", key)];
  if (!isList(shape)) return element(name, attributes, value, shape);
  const items = Array.isArray(value) ? (value as unknown[]) : undefined;
  if (items?.length) return elements(name, attributes, items, shape);
  return `<${name}${attributes}${attribute("goats-list", jsonText(value))}/>`;
}

/** What goes inside an element, or undefined where the shape would not tell a reader the value from that. */
function content(value: unknown, anyShape: Shape): string | undefined {
  if (Array.isArray(value)) {
    return isList(anyShape) ? elements("item", "", value, anyShape) : undefined;
  }
  if (isRecord(value)) {
    const tagOf = (name: string): string | undefined => (own(value, name) as string | undefined)?.toString();
    const shape = present(taggedMember(anyShape, tagOf));
    return typeof shape === "object" && ("fields" in shape || "record" in shape) ? fields(value, shape) : undefined;
  }
  const text = String(value);
  const isClear = fromScalarText(text.trim(), anyShape) === (typeof value === "string" ? text.trim() : value);
  if (!isClear || forbiddenCharacter.test(text) || (text === "" && present(anyShape) !== "string")) return undefined;
  return text.replace(/[&<>\r]/g, reference);
}

export function element(name: string, attributes: string, value: unknown, shape: Shape): string {
  const inside = content(value, shape);
  if (inside === undefined) return `<${name}${attributes}${attribute("goats-json", jsonText(value))}/>`;
  return `<${name}${attributes}>${inside}</${name}>`;
}

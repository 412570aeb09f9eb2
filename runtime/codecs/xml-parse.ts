// One pass over the text. A general parser takes over a second on 1 MiB of small elements, and the grammar without
// a DOCTYPE is short.
import { ServiceError } from "../errors/service-error.js";
import { tooDeep } from "../wire/json.js";

/** What `xmlns` or `xmlns:prefix` declares. */
export interface Binding {
  readonly prefix: string;
  readonly namespace: string;
  /** The depth of the element that declares it. */
  readonly depth: number;
  readonly shadowed: Binding | undefined;
}

/** Each attribute's name, value and binding in turn. An object for each would take several times the memory. */
export type Attributes = (string | Binding | undefined)[];

export interface XmlElement {
  /** Without its prefix. */
  readonly name: string;
  readonly binding: Binding | undefined;
  readonly attributes: Readonly<Attributes> | undefined;
  children: XmlElement[];
  /** Beside children, it only tells whether there is more than white space. */
  text: string;
}

/** XML 1.0 cannot hold these, even as references. */
export const forbiddenCharacter = /[^\t\n\r -\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]/u;

const xmlName = String.raw`[:A-Z_a-z\xc0-\ufffd][-.:\w\xb7\xc0-\ufffd]*`;
const tagName = new RegExp(xmlName, "y");
const attribute = new RegExp(String.raw`[ \t\n]+${xmlName}[ \t\n]*=[ \t\n]*(?:"[^"<]*"|'[^'<]*')`, "y");
const tagEnd = /[ \t\n]*\/?>/y;
const reference = /&(?:#(\d+)|#x([\da-fA-F]+)|(\w+));/y;
const entities = new Map(Object.entries({ amp: "&", lt: "<", gt: ">", quot: '"', apos: "'" }));

/** Shared by all leaves, which are most of a long document. */
const noChildren: XmlElement[] = [];

export const malformed = (problem: string): ServiceError => new ServiceError("decode_payload", `body ${problem}`);
export const localName = (name: string): string => name.slice(name.indexOf(":") + 1);
export const prefixOf = (name: string): string => name.slice(0, Math.max(name.indexOf(":"), 0));

export function attributeOf({ attributes }: XmlElement, name: string): string | undefined {
  if (!attributes) return undefined;
  for (let at = 0; at < attributes.length; at += 3) if (attributes[at] === name) return attributes[at + 1] as string;
  return undefined;
}

function allowed(text: string): string {
  const code = forbiddenCharacter.exec(text)?.[0].charCodeAt(0).toString(16).toUpperCase();
  if (code === undefined) return text;
  throw malformed(`has the character U+${code.padStart(4, "0")}, which XML does not allow; remove it`);
}

function unescapeXml(text: string): string {
  let result = "";
  let from = 0;
  for (let at = text.indexOf("&"); at >= 0; at = text.indexOf("&", from)) {
    reference.lastIndex = at;
    const [, decimal, hex, name = ""] = reference.exec(text) ?? [];
    const code = decimal ? Number(decimal) : parseInt(hex ?? "", 16);
    const character = code <= 0x10ffff ? String.fromCodePoint(code) : entities.get(name);
    if (character === undefined) throw malformed("has an entity that XML does not define; write & as &amp;");
    // Two halves of a surrogate pair would pass once they are joined.
    result += text.slice(from, at) + (code >= 0xd800 && code <= 0xdfff ? allowed(character) : character);
    from = reference.lastIndex;
  }
  return result + text.slice(from);
}

/** A parser's place. Closures over it would be compiled anew for each long document. */
interface Cursor {
  readonly text: string;
  at: number;
  /** Whether the text may hold a reference or a forbidden character. Few do, and the rest need no closer look. */
  readonly isSuspect: boolean;
  /** Elements such as `<a/>` are shared: a body has room for 250,000 of them. */
  readonly bareElements: Map<string, XmlElement>;
  readonly openTags: string[];
  /** The bindings in scope, by prefix. */
  readonly bindings: Map<string, Binding | undefined>;
  /** The bindings of the open elements, outermost first. */
  readonly declared: Binding[];
}

function fail({ text, at }: Cursor, problem: string): never {
  throw malformed(`is not well-formed XML at line ${text.slice(0, at).split("\n").length}: ${problem}`);
}

function skip(cursor: Cursor, pattern: RegExp): boolean {
  pattern.lastIndex = cursor.at;
  const isFound = pattern.test(cursor.text);
  if (isFound) cursor.at = pattern.lastIndex;
  return isFound;
}

/** Moves past a comment, a CDATA section or a processing instruction, and gives what it holds. */
function section(cursor: Cursor, opening: string, closing: string): string {
  const start = cursor.at + opening.length;
  const end = cursor.text.indexOf(closing, start);
  if (end < 0) fail(cursor, `${opening} has no ${closing}`);
  cursor.at = end + closing.length;
  return cursor.text.slice(start, end);
}

function skipTagEnd(cursor: Cursor): boolean {
  const { text, at } = cursor;
  const length = text[at] === ">" ? 1 : text[at] === "/" && text[at + 1] === ">" ? 2 : 0;
  cursor.at += length;
  // A letter after a space starts an attribute.
  return length > 0 || (text.charCodeAt(at + 1) < 65 && skip(cursor, tagEnd));
}

function declare({ bindings, declared, openTags }: Cursor, prefix: string, namespace: string): void {
  const binding = { prefix, namespace, depth: openTags.length, shadowed: bindings.get(prefix) };
  bindings.set(prefix, binding);
  declared.push(binding);
}

/** Ends the scope of what the element that has just closed declares. */
function undeclare({ bindings, declared, openTags }: Cursor): void {
  while (declared.length > 0 && (declared[declared.length - 1] as Binding).depth === openTags.length) {
    const { prefix, shadowed } = declared.pop() as Binding;
    bindings.set(prefix, shadowed);
  }
}

function readAttributes(cursor: Cursor): Attributes | undefined {
  const { text, isSuspect } = cursor;
  let attributes: Attributes | undefined;
  let first: string | undefined;
  let names: Set<string> | undefined;
  do {
    let start = cursor.at;
    if (!skip(cursor, attribute)) fail(cursor, "a tag or an attribute is malformed");
    // The pattern has judged it. Its groups would take longer than finding the parts again.
    while (text.charCodeAt(start) <= 32) start++;
    let end = start;
    while (text.charCodeAt(end) > 32 && text[end] !== "=") end++;
    const name = text.slice(start, end);
    if (first === undefined) first = name;
    else if ((names ??= new Set<string>().add(first)).has(name))
      fail({ ...cursor, at: start }, "an attribute is repeated");
    names?.add(name);
    while (text[end] !== '"' && text[end] !== "'") end++;
    let value = text.slice(end + 1, cursor.at - 1);
    if (value.includes("\n") || value.includes("\t")) value = value.replace(/[\t\n]/g, " ");
    // A record's key may hold control characters, which an older goats writes here as references.
    if (isSuspect) value = name === "goats-key" ? unescapeXml(value) : allowed(unescapeXml(value));
    // A design may have `xmlns` as a field, so that one stays an attribute too.
    if (name === "xmlns") declare(cursor, "", value);
    if (name.length > 5 && name.startsWith("xmlns:")) declare(cursor, name.slice(6), value);
    else if (attributes) attributes.push(name, value, undefined);
    else attributes = [name, value, undefined];
  } while (!skipTagEnd(cursor));
  // A declaration may follow the attribute that uses it.
  for (let at = 0; attributes && cursor.declared.length > 0 && at < attributes.length; at += 3) {
    const prefix = prefixOf(attributes[at] as string);
    if (prefix !== "") attributes[at + 2] = cursor.bindings.get(prefix);
  }
  return attributes;
}

function readTagName(cursor: Cursor): string {
  const start = ++cursor.at;
  if (!skip(cursor, tagName)) {
    const isKey = /\d/.test(cursor.text.charAt(start));
    fail(cursor, `a tag has no valid name; write < as &lt;${isKey ? ', or a key as <entry goats-key="2030">' : ""}`);
  }
  return cursor.text.slice(start, cursor.at);
}

/** Reads the rest of a start tag. */
function startTag(cursor: Cursor, tag: string): XmlElement {
  const { text, bareElements } = cursor;
  const attributes = skipTagEnd(cursor) ? undefined : readAttributes(cursor);
  const isBare = text[cursor.at - 2] === "/" && !attributes && bareElements.size < 10_000;
  const binding = cursor.declared.length > 0 ? cursor.bindings.get(prefixOf(tag)) : undefined;
  let element = isBare ? bareElements.get(tag) : undefined;
  if (element && element.binding === binding) return element;
  element = { name: localName(tag), binding, attributes, children: noChildren, text: "" };
  if (isBare) bareElements.set(tag, element);
  return element;
}

function endTag(cursor: Cursor, tag: string): void {
  const { text } = cursor;
  const isSame = text.startsWith(tag, cursor.at + 2);
  if (isSame) cursor.at += 2 + tag.length;
  if (!isSame || !skipTagEnd(cursor) || text[cursor.at - 2] === "/")
    fail(cursor, "an end tag does not match its start tag");
}

function readText(cursor: Cursor, isOutside: boolean): string {
  const { text, at } = cursor;
  const next = text.indexOf("<", at);
  const characters = text.slice(at, next < 0 ? undefined : next);
  if (isOutside && characters.trim() !== "") fail(cursor, "there is text outside the root element");
  cursor.at += characters.length;
  return cursor.isSuspect ? allowed(unescapeXml(characters)) : characters;
}

/** Reads what starts with `<?` or `<!`, and gives its text, which only a CDATA section has. */
function readMarkup(cursor: Cursor, isOutside: boolean): string {
  const { text, at } = cursor;
  if (text[at + 1] === "?") {
    if (at > 0 && text.startsWith("<?xml ", at)) fail(cursor, "the XML declaration must come first");
    section(cursor, "<?", "?>");
  } else if (text.startsWith("<!--", at)) section(cursor, "<!--", "-->");
  else if (!text.startsWith("<![CDATA[", at)) throw malformed("has a DOCTYPE, which is not allowed; remove it");
  else if (isOutside) fail(cursor, "there is text outside the root element");
  else return allowed(section(cursor, "<![CDATA[", "]]>"));
  return "";
}

/** An element with text alone. */
export function leaf(name: string, text: string): XmlElement {
  return { name, binding: undefined, attributes: undefined, children: noChildren, text };
}

/** The root element of a document. */
export function parseXml(source: string, depthLimit: number): XmlElement {
  const text = source.includes("\r") ? source.replace(/\r\n?/g, "\n") : source;
  const isSuspect = text.includes("&") || forbiddenCharacter.test(text);
  const openTags: string[] = [];
  const cursor: Cursor = {
    text,
    at: 0,
    isSuspect,
    bareElements: new Map(),
    openTags,
    bindings: new Map(),
    declared: [],
  };
  const document = leaf("", "");
  const parents: XmlElement[] = [];
  let current = document;
  while (cursor.at < text.length) {
    const second = text[cursor.at] === "<" ? text.charAt(cursor.at + 1) : undefined;
    if (second === undefined || second === "?" || second === "!") {
      const characters = (second ? readMarkup : readText)(cursor, current === document);
      if (current.children === noChildren) current.text += characters;
      else if (characters.trim() !== "") current.text = characters;
    } else if (second === "/") {
      endTag(cursor, openTags.pop() ?? fail(cursor, "an end tag has no start tag"));
      undeclare(cursor);
      current = parents.pop() ?? document;
    } else {
      const tag = readTagName(cursor);
      const element = startTag(cursor, tag);
      if (current.children === noChildren) current.children = [element];
      else current.children.push(element);
      if (text[cursor.at - 2] === "/") {
        undeclare(cursor);
        continue;
      }
      // A scalar is an element too, one level below the deepest object.
      if (openTags.push(tag) > depthLimit + 1) throw tooDeep(depthLimit);
      parents.push(current);
      current = element;
    }
  }
  if (current !== document) fail(cursor, "an element is not closed");
  if (document.children.length === 1 && document.children[0]) return document.children[0];
  throw malformed("must have one root element");
}

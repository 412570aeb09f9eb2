// One pass over the text. A general parser takes over a second on 1 MiB of small elements, and the grammar without
// a DOCTYPE is short.
import { ServiceError } from "../errors/service-error.js";
import { tooDeep } from "../wire/json.js";

/** Its own name is without its namespace prefix. */
export interface XmlElement {
  readonly name: string;
  /** Names and values in turn. A map would take several times the memory. */
  readonly attributes: readonly string[] | undefined;
  children: XmlElement[];
  text: string;
}

/** XML 1.0 cannot hold these, even as references. */
export const forbiddenCharacter = /[^\t\n\r -\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]/u;

const xmlName = String.raw`[:A-Z_a-z\xc0-\ufffd][-.:\w\xb7\xc0-\ufffd]*`;
const tagName = new RegExp(xmlName, "y");
const attribute = new RegExp(String.raw`[ \t\n]+(${xmlName})[ \t\n]*=[ \t\n]*(?:"([^"<]*)"|'([^'<]*)')`, "y");
const tagEnd = /[ \t\n]*\/?>/y;
const reference = /&(?:#(\d+)|#x([\da-fA-F]+)|(\w+));/y;
const entities = new Map(Object.entries({ amp: "&", lt: "<", gt: ">", quot: '"', apos: "'" }));

/** Shared by all leaves, which are most of a long document. */
const noChildren: XmlElement[] = [];

const malformed = (problem: string): ServiceError => new ServiceError("decode_payload", `body ${problem}`);
export const localName = (name: string): string => name.slice(name.indexOf(":") + 1);

/** A sender picks its own prefixes, but `xsi:type` must not replace `type`. */
export function attributeOf({ attributes }: XmlElement, name: string): string | undefined {
  if (!attributes) return undefined;
  let prefixed: string | undefined;
  for (let at = 0; at < attributes.length; at += 2) {
    const each = attributes[at] ?? "";
    if (each === name) return attributes[at + 1];
    if (each.length > name.length && localName(each) === name) prefixed ??= attributes[at + 1];
  }
  return prefixed;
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

/** The root element of a document. */
export function parseXml(source: string, depthLimit: number): XmlElement {
  const text = source.includes("\r") ? source.replace(/\r\n?/g, "\n") : source;
  const document: XmlElement = { name: "", attributes: undefined, children: noChildren, text: "" };
  const parents: XmlElement[] = [];
  const openTags: string[] = [];
  /** Elements such as `<a/>` are shared: a body has room for 250,000 of them. */
  const bareElements = new Map<string, XmlElement>();
  let current = document;
  let at = 0;

  function fail(problem: string): never {
    throw malformed(`is not well-formed XML at line ${text.slice(0, at).split("\n").length}: ${problem}`);
  }

  function skip(pattern: RegExp): boolean {
    pattern.lastIndex = at;
    const isFound = pattern.test(text);
    if (isFound) at = pattern.lastIndex;
    return isFound;
  }

  /** Moves past a comment, a CDATA section or a processing instruction, and gives what it holds. */
  function section(opening: string, closing: string): string {
    const start = at + opening.length;
    const end = text.indexOf(closing, start);
    if (end < 0) fail(`${opening} has no ${closing}`);
    at = end + closing.length;
    return text.slice(start, end);
  }

  function skipTagEnd(): boolean {
    const length = text[at] === ">" ? 1 : text[at] === "/" && text[at + 1] === ">" ? 2 : 0;
    at += length;
    return length > 0 || skip(tagEnd);
  }

  function readAttributes(): string[] | undefined {
    let attributes: string[] | undefined;
    let first: string | undefined;
    let names: Set<string> | undefined;
    do {
      attribute.lastIndex = at;
      const match = attribute.exec(text) ?? fail("a tag or an attribute is malformed");
      const name = match[1] ?? "";
      if (first === undefined) first = name;
      else if ((names ??= new Set<string>().add(first)).has(name)) fail("an attribute is repeated");
      names?.add(name);
      at = attribute.lastIndex;
      const value = unescapeXml(match[2] ?? match[3] ?? "");
      // A record's key may hold control characters, and goats writes them here as references.
      const checked = name === "goats-key" ? value : allowed(value);
      if (name.startsWith("xmlns:")) continue;
      if (attributes) attributes.push(name, checked);
      else attributes = [name, checked];
    } while (!skipTagEnd());
    return attributes;
  }

  function startTag(): void {
    const start = ++at;
    if (!skip(tagName)) fail("a tag has no valid name; write < as &lt;");
    const tag = text.slice(start, at);
    const attributes = skipTagEnd() ? undefined : readAttributes();
    const isEmpty = text[at - 2] === "/";
    const isBare = isEmpty && !attributes && bareElements.size < 10_000;
    let element = isBare ? bareElements.get(tag) : undefined;
    if (!element) {
      element = { name: localName(tag), attributes, children: noChildren, text: "" };
      if (isBare) bareElements.set(tag, element);
    }
    if (current.children === noChildren) current.children = [element];
    else current.children.push(element);
    if (isEmpty) return;
    // A scalar is an element too, one level below the deepest object.
    if (openTags.push(tag) > depthLimit + 1) throw tooDeep(depthLimit);
    parents.push(current);
    current = element;
  }

  function endTag(): void {
    const tag = openTags.pop() ?? fail("an end tag has no start tag");
    const isSame = text.startsWith(tag, at + 2);
    if (isSame) at += 2 + tag.length;
    if (!isSame || !skipTagEnd() || text[at - 2] === "/") fail("an end tag does not match its start tag");
    current = parents.pop() ?? document;
  }

  while (at < text.length) {
    if (text[at] !== "<") {
      const next = text.indexOf("<", at);
      const characters = text.slice(at, next < 0 ? undefined : next);
      if (current === document && characters.trim() !== "") fail("there is text outside the root element");
      current.text += allowed(unescapeXml(characters));
      at += characters.length;
    } else if (text[at + 1] === "/") endTag();
    else if (text[at + 1] === "?") {
      if (at > 0 && text.startsWith("<?xml ", at)) fail("the XML declaration must come first");
      section("<?", "?>");
    } else if (text[at + 1] !== "!") startTag();
    else if (text.startsWith("<!--", at)) section("<!--", "-->");
    else if (!text.startsWith("<![CDATA[", at)) throw malformed("has a DOCTYPE, which is not allowed; remove it");
    else if (current === document) fail("there is text outside the root element");
    else current.text += allowed(section("<![CDATA[", "]]>"));
  }
  if (current !== document) fail("an element is not closed");
  if (document.children.length === 1 && document.children[0]) return document.children[0];
  throw malformed("must have one root element");
}

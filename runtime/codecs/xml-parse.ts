import { XMLParser, XMLValidator } from "fast-xml-parser";
import { ServiceError } from "../errors/service-error.js";
import { tooDeep } from "../wire/json.js";
import type { Values } from "../wire/values.js";

export interface XmlElement {
  /** Without its namespace prefix. */
  readonly name: string;
  readonly attributes: Readonly<Record<string, string>>;
  readonly children: readonly XmlElement[];
  readonly text: string;
}

const parser = new XMLParser({
  preserveOrder: true,
  ignoreAttributes: false,
  ignoreDeclaration: true,
  ignorePiTags: true,
  parseTagValue: false,
  trimValues: false,
  processEntities: false,
  cdataPropName: "#cdata",
  jPath: false,
  maxNestedTags: Infinity,
  // The parser refuses or renames elements such as `constructor` and `toString`.
  transformTagName: (name) => (name.startsWith("<") ? name : `<${name}`),
});

const malformed = (problem: string): ServiceError => new ServiceError("decode_payload", `body ${problem}`);

const markup = /<!\[CDATA\[[^]*?(?:\]\]>|$)|<!--[^]*?(?:-->|$)|<\?[^]*?(?:\?>|$)|<(?:"[^"<]*"|'[^'<]*'|[^"'<>])*>?/g;

/** Refuses a DOCTYPE, and nesting past the limit, before the parser spends anything on them. */
function screen(text: string, depthLimit: number): void {
  let depth = 0;
  for (const [tag] of text.matchAll(markup)) {
    if (/^<(!\[CDATA\[|!--|\?)/.test(tag)) continue;
    if (tag.startsWith("<!")) throw malformed("has a DOCTYPE, which is not allowed; remove it");
    if (tag.startsWith("</")) depth--;
    // A scalar is an element too, one level below the deepest object.
    else if (!tag.endsWith("/>") && ++depth > depthLimit + 1) throw tooDeep(depthLimit);
  }
}

const entities = new Map(Object.entries({ amp: "&", lt: "<", gt: ">", quot: '"', apos: "'" }));

function unescapeXml(text: string): string {
  return text.replace(
    /&(?:#(\d{1,7})|#x([\da-fA-F]{1,6})|(\w{1,8}));|&/g,
    (_, decimal?: string, hex?: string, name?: string) => {
      const code = decimal ? Number(decimal) : parseInt(hex ?? "", 16);
      const character = code <= 0x10ffff ? String.fromCodePoint(code) : entities.get(name ?? "");
      if (character === undefined) throw malformed("has an entity that XML does not define; write & as &amp;");
      return character;
    },
  );
}

const localName = (name: string): string => name.slice(Math.max(name.indexOf(":"), name.startsWith("@_") ? 1 : 0) + 1);

function toElement(name: string, nodes: readonly Values[], attributes: Values = {}): XmlElement {
  const children: XmlElement[] = [];
  let text = "";
  for (const node of nodes) {
    const tag = Object.keys(node).find((key) => key.startsWith("<"));
    if (tag) children.push(toElement(localName(tag), node[tag] as Values[], node[":@"] as Values | undefined));
    else if (typeof node["#text"] === "string") text += unescapeXml(node["#text"]);
    else text += (node["#cdata"] as Record<string, string>[] | undefined)?.[0]?.["#text"] ?? "";
  }
  const pairs = Object.entries(attributes).map(([key, value]) => [localName(key), unescapeXml(String(value))] as const);
  return { name, attributes: Object.fromEntries(pairs), children, text };
}

/** The root element of a document. */
export function parseXml(text: string, depthLimit: number): XmlElement {
  screen(text, depthLimit);
  // eslint-disable-next-line @typescript-eslint/no-deprecated -- its successor would be one more dependency
  const verdict = XMLValidator.validate(text);
  if (verdict !== true) throw malformed(`is not well-formed XML at line ${verdict.err.line}`);
  const { children } = toElement("", parser.parse(text) as Values[]);
  if (children.length === 1 && children[0]) return children[0];
  throw malformed("must have one root element");
}

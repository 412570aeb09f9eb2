// Values in headers and cookies.
import { isList, present, type Shape } from "./shape.js";
import { escaped, fromCommaList, fromScalarText, partShape, unescaped } from "./text.js";

/** Headers whose dates HTTP writes in its own form. */
const dateHeaders = /^(date|expires|last-modified|if-(un)?modified-since|if-range|retry-after|sunset)$/i;

/** Headers that a standard defines as lists. Their items have a syntax of their own, and no percent-escapes. */
const listHeaders =
  /^(accept(-(ch|charset|encoding|language|patch|post|ranges))?|access-control-\w+-(headers|methods)|allow|alt-svc|(cdn-)?cache-control|cache-status|clear-site-data|connection|content-(digest|encoding|language)|expect|forwarded|if-(none-)?match|link|permissions-policy|pragma|prefer|preference-applied|(proxy|www)-authenticate|server-timing|te|trailer|upgrade|vary|via|warning)$/i;

/** Hosts take a header as a string with one character for each byte. This gives the bytes of a text's UTF-8. */
export function encodeHeader(text: string): string {
  return text.replace(/[^\0-~]+/g, (run) =>
    escaped(run).replace(/%(..)/g, (_, hex: string) => String.fromCharCode(parseInt(hex, 16))),
  );
}

/** Bytes that are not UTF-8 are Latin-1, which is what `fetch` and Python send. */
export function decodeHeader(bytes: string): string {
  if (!/[\xc2-\xf4]/.test(bytes)) return bytes;
  try {
    return decodeURIComponent(bytes.replace(/[%\x80-\xff]/g, (byte) => `%${byte.charCodeAt(0).toString(16)}`));
  } catch {
    return bytes;
  }
}

/** Control characters, half characters, and spaces at either end, which HTTP strips. */
const unsendable = /[^\t -~\x80-\u{10ffff}]|\p{Cs}|^[\t ]|[\t ]$/u;

/** Splits at the commas outside quotes and `<>`, and skips empty items. */
function splitList(name: string, text: string): string[] {
  // An entity tag has no escapes, and may end with a backslash.
  const item = /^if-/i.test(name) ? /(?:"[^"]*"?|[^,])+/g : /(?:"(?:\\.|[^"])*"?|<[^>]*>?|[^,])+/g;
  const items = (text.match(item) ?? []).map((each) => each.trim()).filter(Boolean);
  if (!/authenticate$/i.test(name)) return items;
  // A challenge's parameters are separated by commas too.
  return items.reduce<string[]>((challenges, each) => {
    const challenge = /^[\w-]+\s*=/.test(each) ? challenges.pop() : undefined;
    challenges.push(challenge === undefined ? each : `${challenge}, ${each}`);
    return challenges;
  }, []);
}

/** An item is decoded only if it is percent-coded from end to end, as goats 0.1 writes every item. */
function listItems(name: string, text: string): string[] {
  return splitList(name, text).map((item) => (escaped(unescaped(item)) === item ? unescaped(item) : item));
}

/** Text that is no one item of such a list, as with a bare comma or an open quote, is coded so as not to be split. */
function toListItem(name: string, item: string): string {
  const [, read, next] = listItems(name, `before, ${item}, after`);
  return read === item && next === "after" && !unsendable.test(item) ? item : escaped(item);
}

/** Percent-codes what `unsafe` matches, and `%` itself only where the text would be decoded. */
function sparinglyEscaped(value: unknown, unsafe: RegExp): string {
  if (Array.isArray(value)) return value.map((item) => sparinglyEscaped(item, unsafe)).join(",");
  const text = String(value);
  if (text.search(unsafe) < 0 && unescaped(text) === text) return text;
  return text.replaceAll("%", "%25").replace(unsafe, escaped);
}

/** A wire value as a cookie's. Not every peer decodes, so only what RFC 6265 keeps out of a cookie is coded. */
export function toCookie(value: unknown): string {
  return sparinglyEscaped(value, /[^!-~]+|[",;\\]/g);
}

export function fromCookie(bytes: string, shape: Shape): unknown {
  const text = decodeHeader(bytes);
  return isList(shape) ? fromCommaList(text, shape) : fromScalarText(unescaped(text), shape);
}

/** A wire value as a header's text, for `encodeHeader`. Throws for text that a header cannot hold unchanged. */
export function toHeader(name: string, value: unknown, shape: Shape): string {
  if (Array.isArray(value)) {
    if (!listHeaders.test(name)) return sparinglyEscaped(value, /[^ -~]+|,|^ | $/g);
    const items = value.map(String).filter(Boolean);
    return items.map((item) => toListItem(name, item)).join(", ");
  }
  const text = String(value);
  if (present(shape) === "date" && dateHeaders.test(name)) return new Date(text).toUTCString();
  if (/^([!-~]([\t -~]*[!-~])?)?$/.test(text)) return text;
  if (/^(content-)?location$/i.test(name)) return text.replace(/[^!-~]+/g, escaped);
  if (!unsendable.test(text)) return text;
  throw new TypeError(`The header ${name} can hold no control character, and no space at either end.`);
}

export function fromHeader(name: string, bytes: string, shape: Shape): unknown {
  const text = decodeHeader(bytes);
  if (isList(shape)) {
    if (!listHeaders.test(name)) return fromCommaList(text, shape);
    return listItems(name, text).map((item, index) => fromScalarText(item, partShape(shape, index)));
  }
  const isHttpDate = present(shape) === "date" && dateHeaders.test(name) && /^[A-Z][a-z]{2}/.test(text);
  // `toJSON` gives null for an invalid date. HTTP's oldest form names no zone, and is in GMT too.
  return isHttpDate ? new Date(text.replace(/( GMT)?$/, " GMT")).toJSON() : fromScalarText(text, shape);
}

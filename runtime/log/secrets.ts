// Finds credentials in text, also where it spells them in base64 or with escapes.
import { writeBytes } from "../wire/scalars.js";
import { unescaped } from "../wire/text.js";

export const hidden = "***";

/** Names of headers, query keys and fields that usually hold a credential. */
export const secretName = /authorization|cookie|pass(word|phrase|wd)|secret|token$|(api|private).?key/i;

/** Shorter texts turn up by chance. Hiding them would garble a message, and the gaps would spell them out. */
const shortest = 4;
/** A URL in the query of a URL in a JSON string has three layers of escapes. */
const escapeLayers = 3;

/** One character as a URL, JSON or HTML escapes it. */
const escapes =
  /%[0-7][\da-f]|%[cd][\da-f]%[\da-f]{2}|%e[\da-f](?:%[\da-f]{2}){2}|%f[0-4](?:%[\da-f]{2}){3}|\\u[\da-f]{4}|\\["'\\/]|&(?:#\d{1,5}|#x[\da-f]{1,4}|amp|lt|gt|quot|apos);/gi;
const entities: Readonly<Record<string, string>> = { amp: "&", lt: "<", gt: ">", quot: '"', apos: "'" };

function characterOf(escape: string): string {
  if (escape.startsWith("%")) return unescaped(escape);
  if (escape.startsWith("\\"))
    return escape.length === 2 ? escape.slice(1) : String.fromCharCode(parseInt(escape.slice(2), 16));
  return entities[escape.slice(1, -1).toLowerCase()] ?? String.fromCharCode(Number(`0${escape.slice(2, -1)}`));
}

/** A form writes a space as `+`, so the two are compared as one. */
const folded = (text: string): string => text.replaceAll("+", " ");

/** Inside a longer text, such as `user:password`, the digits depend on the offset. Those at the edges are left out. */
function base64Forms(secret: string): string[] {
  const bytes = new TextEncoder().encode(secret);
  const inside = [0, 1, 2].map((offset) => {
    const shifted = new Uint8Array(offset + bytes.length);
    shifted.set(bytes, offset);
    return writeBytes(shifted).slice(Math.ceil((offset * 4) / 3), Math.floor((shifted.length * 4) / 3));
  });
  const whole = writeBytes(bytes);
  return [whole, whole.replace(/=+$/, ""), ...inside]
    .filter((form) => form.length > shortest)
    .flatMap((form) => [form, form.replaceAll("+", "-").replaceAll("/", "_")]);
}

/** For each position in a text with its escapes undone, and for its end, the position in the text itself. */
function origins(text: string): number[] {
  const positions: number[] = [];
  let at = 0;
  for (const { 0: escape, index } of text.matchAll(escapes)) {
    while (at < index) positions.push(at++);
    for (let left = characterOf(escape).length; left > 0; left--) positions.push(index);
    at += escape.length;
  }
  while (at <= text.length) positions.push(at++);
  return positions;
}

type Span = readonly [start: number, end: number];

function findSpans(text: string, forms: readonly string[], layers: number): Span[] {
  const spans: Span[] = [];
  const searched = folded(text);
  for (const form of forms) {
    for (let at = searched.indexOf(form); at >= 0; at = searched.indexOf(form, at + form.length))
      spans.push([at, at + form.length]);
  }
  const decoded = layers > 0 ? text.replace(escapes, characterOf) : text;
  const inner = decoded === text ? [] : findSpans(decoded, forms, layers - 1);
  if (inner.length === 0) return spans;
  const positions = origins(text);
  return spans.concat(inner.map(([start, end]) => [positions[start] ?? 0, positions[end] ?? text.length]));
}

/** Gives a text with `***` for each secret. */
export type Mask = (text: string) => string;

export function maskOf(secrets: Iterable<string>): Mask {
  const plain: string[] = [];
  // No spelling is shorter than its secret, and most texts of a log line are shorter than a token.
  let least = Infinity;
  for (const secret of secrets) {
    const hasEscapes = secret.includes("%") || secret.includes("\\") || secret.includes("&");
    for (const text of hasEscapes ? [secret, secret.replace(escapes, characterOf)] : [secret]) {
      if (text.length < shortest) continue;
      plain.push(text);
      least = Math.min(least, text.length);
    }
  }
  let forms: string[] | undefined;
  return (text) => {
    if (text.length < least) return text;
    forms ??= [...new Set([...new Set(plain)].flatMap((secret) => [secret, ...base64Forms(secret)]).map(folded))];
    let masked = "";
    let at = 0;
    for (const [start, end] of findSpans(text, forms, escapeLayers).sort(([left], [right]) => left - right)) {
      if (start >= at) masked += text.slice(at, start) + hidden;
      at = Math.max(at, end);
    }
    return masked + text.slice(at);
  };
}

/** A URL without the `user:password@` before its host. */
export function withoutUserInfo(url: string): string {
  return url.replace(/^((?:[a-z][a-z\d+.-]*:)?\/\/)[^/?#]*@/i, `$1${hidden}@`);
}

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

/** A longer secret is found by its two ends, since comparing all of it at each place could take quadratic time. */
const endLength = 32;
/** A long text with more escapes and finds than this is cut, since a caller may have written it to be slow. */
const mostSteps = 20_000;
/** What stays of such a text. Twice as much is searched, for a secret that lies across the cut. */
const keptLength = 8192;

/** The start of a character in UTF-8, up to its last byte. Decoding anything else throws, which is slow. */
const utf8Start = String.raw`%(?:c[2-9a-f]|d[\da-f]|e0%[ab][\da-f]|ed%[89][\da-f]|(?:e[1-9a-cef]|f0%[9ab][\da-f]|f[1-3]%[89ab][\da-f]|f4%8[\da-f])%[89ab][\da-f])`;

/** One character as a URL, JSON or HTML escapes it. */
const escapes = new RegExp(
  String.raw`%[0-7][\da-f]|${utf8Start}%[89ab][\da-f]|\\u[\da-f]{4}|\\["'\\/]|&(?:#\d{1,5}|#x[\da-f]{1,4}|amp|lt|gt|quot|apos);`,
  "gi",
);
const entities: Readonly<Record<string, string>> = { amp: "&", lt: "<", gt: ">", quot: '"', apos: "'" };

function characterOf(escape: string): string {
  if (escape.startsWith("%")) return unescaped(escape);
  if (escape.startsWith("\\"))
    return escape.length === 2 ? escape.slice(1) : String.fromCharCode(parseInt(escape.slice(2), 16));
  return entities[escape.slice(1, -1).toLowerCase()] ?? String.fromCharCode(Number(`0${escape.slice(2, -1)}`));
}

/** A form writes a space as `+`, and its reader takes `+` for a space. */
const withSpaces = (text: string): string[] => [text, text.replaceAll("+", " "), text.replaceAll(" ", "+")];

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
function origins(text: string): Uint32Array {
  const positions = new Uint32Array(text.length + 1);
  let [at, count] = [0, 0];
  for (const { 0: escape, index } of text.matchAll(escapes)) {
    while (at < index) positions[count++] = at++;
    for (let left = characterOf(escape).length; left > 0; left--) positions[count++] = index;
    at += escape.length;
  }
  while (at <= text.length) positions[count++] = at++;
  return positions;
}

type Span = readonly [start: number, end: number];

/** Gives up, with only some of the spans, once `budget.steps` is below zero. */
function findSpans(text: string, forms: readonly string[], layers: number, budget: { steps: number }): Span[] {
  const spans: Span[] = [];
  for (const form of forms) {
    const [head, tail] = [form.slice(0, endLength), form.slice(-endLength)];
    for (let at = text.indexOf(head); at >= 0 && --budget.steps >= 0;) {
      const isFound = text.startsWith(tail, at + form.length - tail.length);
      if (isFound) spans.push([at, at + form.length]);
      at = text.indexOf(head, at + (isFound ? form.length : 1));
    }
  }
  const before = budget.steps;
  escapes.lastIndex = 0;
  while (layers > 0 && budget.steps >= 0 && escapes.test(text)) budget.steps--;
  escapes.lastIndex = 0;
  if (budget.steps === before || budget.steps < 0) return spans;
  const inner = findSpans(text.replace(escapes, characterOf), forms, layers - 1, budget);
  if (inner.length === 0 || budget.steps < 0) return spans;
  const positions = origins(text);
  return spans.concat(inner.map(([start, end]) => [positions[start] ?? 0, positions[end] ?? text.length]));
}

function masked(text: string, forms: readonly string[]): string {
  const budget = { steps: text.length > keptLength * 2 ? mostSteps : Number.MAX_SAFE_INTEGER };
  let spans = findSpans(text, forms, escapeLayers, budget);
  const length = budget.steps < 0 ? keptLength : text.length;
  if (budget.steps < 0)
    spans = findSpans(text.slice(0, length * 2), forms, escapeLayers, { steps: Number.MAX_SAFE_INTEGER });
  let result = "";
  let at = 0;
  for (const [start, end] of spans.sort(([left], [right]) => left - right)) {
    if (start >= length) break;
    if (start >= at) result += text.slice(at, start) + hidden;
    at = Math.max(at, end);
  }
  return result + text.slice(at, length) + (length < text.length ? `… (${text.length - length} more)` : "");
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
    forms ??= [
      ...new Set([...new Set(plain)].flatMap((secret) => [secret, ...base64Forms(secret)]).flatMap(withSpaces)),
    ];
    return masked(text, forms);
  };
}

/** A URL without the `user:password@` before its host. */
export function withoutUserInfo(url: string): string {
  return url.replace(/^((?:[a-z][a-z\d+.-]*:)?\/\/)[^/?#]*@/i, `$1${hidden}@`);
}

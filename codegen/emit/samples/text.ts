import type { Check, Pattern } from "../../model/types.js";
import { clamp, lengthRange, type Range } from "./bounds.js";
import { formatted } from "./formats.js";
import { textMatching } from "./pattern.js";
import type { Random } from "./random.js";
import { textFor, word } from "./vocabulary.js";

const attempts = 300;
const plainUrl = /^[A-Za-z][A-Za-z\d+.-]*:[\w.~:/?@!$&'()*+,;=-]*$/;

const matches = (pattern: Pattern | undefined, text: string): boolean =>
  !pattern || new RegExp(pattern.source, pattern.flags).test(text);

function passes(text: string, check: Check): boolean {
  switch (check.kind) {
    case "minLength":
    case "maxLength":
    case "length": {
      const { length } = Array.from(text);
      return clamp(length, lengthRange([check])) === length;
    }
    case "pattern":
    case "format":
      return matches(check.pattern, text);
    case "startsWith":
    case "endsWith":
    case "includes":
      return text[check.kind](check.text, check.position);
    case "url": {
      const url = URL.canParse(text) ? new URL(text) : undefined;
      return !!url && matches(check.hostname, url.hostname) && matches(check.protocol, url.protocol.slice(0, -1));
    }
    default:
      return true;
  }
}

function rewritten(text: string, checks: readonly Check[]): string {
  return checks.reduce((result, check) => (check.kind === "rewrite" ? result[check.rewrite]() : result), text);
}

export function passesAll(text: string, checks: readonly Check[]): boolean {
  let current = text;
  return checks.every((check) => passes((current = rewritten(current, [check])), check));
}

/** Cuts or lengthens plain text to a length within the range. */
export function fitted(text: string, range: Range, random: Random): string {
  let result = text;
  while (result.length < range.min) result += `-${word(random)}`;
  return result.slice(0, clamp(text.length, range)).replace(/[ -]$/, "s");
}

/** Adds what `startsWith`, `endsWith` and `includes` ask for, over the text's own characters or beside them. */
function withAffixes(text: string, checks: readonly Check[], overwrites: boolean): string {
  let result = text;
  let start = 0;
  for (const kind of ["startsWith", "includes", "endsWith"] as const) {
    for (const check of checks) {
      if (check.kind !== kind || !("text" in check) || passes(result, check)) continue;
      const taken = overwrites ? check.text.length : 0;
      const at = Math.max(start, kind === "endsWith" ? result.length - taken : (check.position ?? 0));
      result = result.slice(0, at).padEnd(at, "x") + check.text + result.slice(at + taken);
      start = at + check.text.length;
    }
  }
  return result;
}

/** Text that passes every check but refinements, or undefined where none was found. */
export function sampleText(checks: readonly Check[], name: string, random: Random): string | undefined {
  const range = lengthRange(checks);
  if (range.min > range.max) return undefined;
  const patterns = checks.flatMap((check) => ("pattern" in check ? [check.pattern] : []));
  // Nothing here can judge a predicate, so its text is used as it is made.
  const predicate = checks.find((check) => check.kind === "predicate");
  const format = checks.find((check) => check.kind === "format" || check.kind === "url");

  function candidate(attempt: number): string {
    const longest = Math.min(range.max, range.min + 8 + attempt / 4);
    const length = attempt < 12 || attempt % 5 === 0 ? undefined : random.integer(range.min, Math.floor(longest));
    if (predicate) return formatted(predicate, random, length) ?? "";
    const overwrites = attempt % 2 === 1;
    if (attempt < 10 || patterns.length === 0 || attempt % 7 === 0) {
      const plain = length === undefined ? textFor(name, random) : fitted("", { min: length, max: length }, random);
      const text = (format && formatted(format, random, length)) ?? fitted(plain, range, random);
      const cased =
        attempt % 3 === 0 || format?.kind === "url" ? text : text[attempt % 3 === 1 ? "toLowerCase" : "toUpperCase"]();
      return withAffixes(cased, checks, overwrites);
    }
    const varied = attempt > 40 && attempt % 3 !== 0;
    // Few patterns for a URL say how it starts.
    if (format?.kind === "url" && attempt % 4 === 0)
      return `${formatted(format, random, undefined) ?? ""}${textMatching(random.pick(patterns), random)}`;
    if (attempt % 4 !== 3)
      return withAffixes(textMatching(random.pick(patterns), random, { length, varied }), checks, overwrites);
    // Patterns that each ask for something somewhere are met one after the other.
    const joined = patterns.map((pattern) => textMatching(pattern, random)).join("");
    return withAffixes(joined.padEnd(range.min, word(random)), checks, false);
  }

  for (let attempt = 0; attempt < attempts; attempt++) {
    const text = candidate(attempt);
    const settled = rewritten(text, checks);
    if (predicate && settled !== text) {
      // No IBAN is in lower case, yet one passes where the rewriting comes after the predicate.
      const isUnchanged = rewritten(text, checks.slice(0, checks.indexOf(predicate))) === text;
      if (isUnchanged && attempt >= attempts / 2 && passesAll(text, checks)) return text;
      continue;
    }
    // An empty example shows nothing, and cannot be part of a path.
    if (text === "" && attempt < attempts - 20 && range.max > 0) continue;
    // A browser takes more in a URL than RFC 3986 does, by which documents are judged.
    if (format?.kind === "url" && !plainUrl.test(settled) && attempt < attempts - 50) continue;
    if (passesAll(settled, checks)) return settled;
    if (settled !== text && passesAll(text, checks)) return text;
  }
  return !predicate && passesAll("", checks) ? "" : undefined;
}

import { indexedWeight } from "../costs.js";
import { ServiceError } from "../errors/service-error.js";
import { explainSyntax } from "./json-syntax.js";
import { mostObjects, tooManyObjects } from "./objects.js";
import type { Values } from "./values.js";

const utf8 = new TextDecoder("utf-8", { fatal: true });

/** Skips a BOM. */
export function decodeUtf8(bytes: Uint8Array): string {
  try {
    return utf8.decode(bytes);
  } catch {
    throw new ServiceError("decode_payload", "body is not valid UTF-8");
  }
}

export function tooDeep(limit: number): ServiceError {
  return new ServiceError("decode_payload", `body is nested more than ${limit} levels deep (limits.depth)`);
}

/** Most bodies hold fewer brackets than the limit, and need no closer look. */
function hasManyBrackets(text: string, limit: number): boolean {
  let count = 0;
  for (let at = text.indexOf("{"); at >= 0; at = text.indexOf("{", at + 1)) if (++count > limit) return true;
  for (let at = text.indexOf("["); at >= 0; at = text.indexOf("[", at + 1)) if (++count > limit) return true;
  return false;
}

const [quote, backslash, opening, closing] = [0x22, 0x5c, 0x7b, 0x7d];
const indexKey = /"(?:\d|\\u003\d){1,10}"\s*:/y;

function startsIndexKey(text: string, at: number): boolean {
  const first = text.charCodeAt(at + 1);
  if (first > 0x39 && first !== backslash) return false;
  indexKey.lastIndex = at;
  return indexKey.test(text);
}

/** The place of the quote that ends a string. */
export function stringEnd(text: string, start: number): number {
  let at = start + 1;
  for (let code; at < text.length && (code = text.charCodeAt(at)) !== quote;) at += code === backslash ? 2 : 1;
  return at;
}

/** What a text's objects and arrays count as, or undefined where they nest past the limit. */
function countBrackets(text: string, limit: number): number | undefined {
  /** For each depth, whether the object there has had a number for a key. */
  const isIndexed: boolean[] = [];
  let count = 0;
  let depth = 0;
  for (let at = 0; at < text.length; at++) {
    const code = text.charCodeAt(at);
    // A square bracket differs from a brace in this bit alone.
    const brace = code | 0x20;
    if (code === quote) {
      if (isIndexed[depth] === false && startsIndexKey(text, at)) {
        isIndexed[depth] = true;
        count += indexedWeight - 1;
      }
      at = stringEnd(text, at);
    } else if (brace === closing) depth--;
    else if (brace === opening) {
      if (++depth > limit) return undefined;
      if (depth >= 0) isIndexed[depth] = false;
      count++;
    }
  }
  return count;
}

/** Whether a decoded value nests past the limit. */
export function isDeeper(value: unknown, limit: number): boolean {
  if (typeof value !== "object" || value === null || ArrayBuffer.isView(value) || value instanceof Date) return false;
  if (limit === 0) return true;
  // A body may hold 300,000 objects, so nothing is allocated for each.
  if (Array.isArray(value)) {
    for (let index = 0; index < value.length; index++) if (isDeeper(value[index], limit - 1)) return true;
  } else for (const key in value) if (isDeeper((value as Values)[key], limit - 1)) return true;
  return false;
}

/** `envelopeDepth` is the number of levels around the payload, which do not count. */
export function parseJson(text: string, depthLimit: number, objectLimit = Infinity, envelopeDepth = 0): unknown {
  const most = depthLimit + envelopeDepth;
  if (hasManyBrackets(text, Math.min(most, objectLimit / indexedWeight))) {
    const [count, allowed] = [countBrackets(text, most), mostObjects(objectLimit, text.length)];
    if (count === undefined) throw tooDeep(depthLimit);
    if (count > allowed) throw tooManyObjects(allowed);
  }
  try {
    return JSON.parse(text);
  } catch {
    throw new ServiceError("decode_payload", `body is not valid JSON ${explainSyntax(text)}`);
  }
}

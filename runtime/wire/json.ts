import { addedWeight, indexedWeight, mostKeyLists } from "../costs.js";
import { ServiceError } from "../errors/service-error.js";
import { KeyLists, noKeysHash, withKey } from "./hidden-classes.js";
import { explainSyntax } from "./json-syntax.js";
import { parseVariedJson } from "./json-varied.js";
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
  return new ServiceError(
    "decode_payload",
    `body is nested more than ${limit} levels deep (limits.depth); send a flatter one`,
  );
}

/** Most bodies hold fewer brackets than the limit, and need no closer look. */
function hasManyBrackets(text: string, limit: number): boolean {
  let count = 0;
  for (let at = text.indexOf("{"); at >= 0; at = text.indexOf("{", at + 1)) if (++count > limit) return true;
  for (let at = text.indexOf("["); at >= 0; at = text.indexOf("[", at + 1)) if (++count > limit) return true;
  return false;
}

const [quote, backslash, colon, comma, opening, closing] = [0x22, 0x5c, 0x3a, 0x2c, 0x7b, 0x7d];
const indexKey = /"(?:\d|\\u003\d){1,10}"/y;

function isIndexKey(text: string, at: number): boolean {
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

/** Whether a text holds one whole value, going by its quotes, brackets and commas. */
export function isOneValue(text: string): boolean {
  let depth = 0;
  for (let at = 0; at < text.length; at++) {
    const code = text.charCodeAt(at);
    if (code === quote && (at = stringEnd(text, at)) >= text.length) return false;
    if ((code | 0x20) === opening) depth++;
    else if ((code | 0x20) === closing ? --depth < 0 : code === comma && depth === 0) return false;
  }
  return depth === 0 && text !== "";
}

interface Census {
  /** What the objects and arrays count as. */
  readonly count: number;
  /** The keys in objects that have a rare list of them. */
  readonly rareKeys: number;
}

/** What is known so far of an object or an array that is open. */
interface Level {
  list: number;
  keys: number;
  hasIndex: boolean;
}

/** Undefined where the text nests past the limit. */
function census(text: string, limit: number): Census | undefined {
  const lists = new KeyLists();
  const levels: Level[] = [];
  let [count, rareKeys, depth, start, end] = [0, 0, 0, 0, 0];
  for (let at = 0; at < text.length; at++) {
    const code = text.charCodeAt(at);
    // A square bracket differs from a brace in this bit alone.
    const brace = code | 0x20;
    if (code === quote) at = end = stringEnd(text, (start = at));
    else if (brace === opening) {
      if (depth >= limit) return undefined;
      const level = (levels[depth++] ??= { list: 0, keys: 0, hasIndex: false });
      level.list = noKeysHash;
      level.keys = 0;
      level.hasIndex = false;
      count++;
    } else if (code === colon && depth > 0 && start < end) {
      const level = levels[depth - 1] as Level;
      level.list = withKey(level.list, text, start + 1, end);
      level.keys++;
      level.hasIndex ||= isIndexKey(text, start);
      start = end;
    } else if (brace === closing && depth > 0) {
      const { list, keys, hasIndex } = levels[--depth] as Level;
      const isRare = lists.isRare(list);
      if (isRare) rareKeys += keys;
      count += addedWeight(hasIndex, isRare);
    }
  }
  return { count, rareKeys };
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

/** So few cost less as hidden classes than a slower parser would. */
const mostRareKeys = 5000;

/** That parser calls itself for each level. */
const deepestVaried = 1000;

/** `envelopeDepth` is the number of levels around the payload, which do not count. */
export function parseJson(text: string, depthLimit: number, objectLimit = Infinity, envelopeDepth = 0): unknown {
  const most = depthLimit + envelopeDepth;
  let isVaried = false;
  if (hasManyBrackets(text, Math.min(most, objectLimit / indexedWeight))) {
    const [found, allowed] = [census(text, most), mostObjects(objectLimit, text.length)];
    if (!found) throw tooDeep(depthLimit);
    if (found.count > allowed) throw tooManyObjects(allowed);
    isVaried = found.rareKeys > mostRareKeys && most <= deepestVaried;
  }
  try {
    return isVaried ? parseVariedJson(text) : JSON.parse(text);
  } catch {
    throw new ServiceError("decode_payload", `body is not valid JSON ${explainSyntax(text)}`);
  }
}

/** `JSON.parse` for a text that the server wrote, whose keys may still be a peer's. */
export function parseOwnJson(text: string): unknown {
  const found = hasManyBrackets(text, mostKeyLists) ? census(text, deepestVaried) : undefined;
  return found && found.rareKeys > mostRareKeys ? parseVariedJson(text) : JSON.parse(text);
}

// What a JSON text tells without being parsed. None of this checks its syntax.
import { addedWeight } from "../costs.js";
import { KeyLists, noKeysHash, withKey } from "./hidden-classes.js";

/** Most bodies hold fewer brackets than the limit, and need no closer look. */
export function hasManyBrackets(text: string, limit: number): boolean {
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
export function census(text: string, limit: number): Census | undefined {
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

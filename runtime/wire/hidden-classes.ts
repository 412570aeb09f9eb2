// V8 makes a hidden class for each new list of keys, and code that meets one falls off its fast paths. A peer can send
// 100,000 in a MiB. So only the common lists get a class, and an object with any other is a dictionary, which needs none.
import { isIndex, isNearIndex, mostKeyLists, mostRareUses } from "../costs.js";
import { hasNearIndex, makeSparse, newSparse, type Values } from "./values.js";

/** The hash of an empty list. It is secret, so a peer cannot choose lists that collide. */
export const noKeysHash = /* @__PURE__ */ Math.floor(/* @__PURE__ */ Math.random() * 2 ** 30);

/** Such a key is no part of a class. `"07"` is one like any other. */
const isElement = (key: string): boolean => isIndex(key) && !key.startsWith("0") && (key.length < 10 || +key < 2 ** 32);

/** Adds a key, which lies in `text`, to the hash of a list. */
export function withKey(list: number, text: string, start = 0, end = text.length): number {
  if (text.charCodeAt(start) <= 57 && isElement(text.slice(start, end))) return list;
  let hash = list ^ ((end - start) << 16);
  for (let at = start; at <= end; at++) {
    hash = Math.imul(hash ^ (hash >>> 15), 0x2c1b3c6d) + (at < end ? text.charCodeAt(at) : 0);
  }
  return hash >> 1;
}

/** V8 makes a dictionary of an object with many keys anyway, so the first hundred are enough. */
export function hashOf(keys: readonly string[]): number {
  let list = noKeysHash;
  for (let at = 0; at < keys.length && at < 100; at++) list = withKey(list, keys[at] as string);
  return list;
}

/** Tells the common lists, which are the first few and those that have come often, from the rare ones. */
export class KeyLists {
  readonly #uses = new Map<number, number>();

  get size(): number {
    return this.#uses.size;
  }

  /** Counts one use of the list. */
  isRare(list: number): boolean {
    if (list === noKeysHash) return false;
    const uses = this.#uses.get(list) ?? 0;
    if (uses >= mostRareUses) return false;
    const isEarly = this.#uses.size < mostKeyLists;
    this.#uses.set(list, isEarly ? mostRareUses : uses + 1);
    return !isEarly;
  }
}

/** V8 makes one of an object that loses any key but its last. `setPrototypeOf` would give each a class of its own. */
function newDictionary(): Values {
  const values: Values = { a: 0, b: 0 };
  delete values["a"];
  delete values["b"];
  return values;
}

function newObject(isRare: boolean, isSparse: boolean): Values {
  if (isRare) return isSparse ? makeSparse(newDictionary()) : newDictionary();
  return isSparse ? newSparse() : {};
}

let recent: KeyLists | undefined;

/** An empty object for the list of keys with this hash. */
export function roomForList(list: number, isSparse: boolean): Values {
  // A process meets any number of lists in its life.
  if (!recent || recent.size > 10_000) recent = new KeyLists();
  return newObject(recent.isRare(list), isSparse);
}

/** The same for these keys, which are in the order of `Object.keys`. */
export function roomFor(keys: readonly string[]): Values {
  return roomForList(hashOf(keys), hasNearIndex(keys));
}

/** Makes the objects of one body. Their entries wait on a stack, since only the last key tells what an object needs. */
export class ObjectStack {
  size = 0;
  /** Whether the last object had a number for a key. */
  hadIndex = false;
  /** Whether its list of keys was rare. */
  wasRare = false;
  readonly #keys: string[] = [];
  readonly #values: unknown[] = [];
  readonly #lists = new KeyLists();

  push(key: string, value: unknown): void {
    this.#keys[this.size] = key;
    this.#values[this.size++] = value;
  }

  /** The object of the entries from `start` on. As in JSON, `__proto__` is a key like any other. */
  pop(start: number): Values {
    let [list, hasIndex, isSparse] = [noKeysHash, false, false];
    for (let at = start; at < this.size; at++) {
      const key = this.#keys[at] as string;
      list = withKey(list, key);
      hasIndex ||= isIndex(key);
      isSparse ||= isNearIndex(key);
    }
    const isRare = this.#lists.isRare(list);
    const object = newObject(isRare, isSparse);
    for (let at = start; at < this.size; at++) {
      const [key, value] = [this.#keys[at] as string, this.#values[at]];
      if (key !== "__proto__") object[key] = value;
      else Object.defineProperty(object, key, { value, writable: true, enumerable: true, configurable: true });
    }
    this.size = start;
    this.hadIndex = hasIndex;
    this.wasRare = isRare;
    return object;
  }
}

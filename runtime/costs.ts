// What makes a small input costly. Shared by the runtime and the generator, so it must import nothing.

/** Whether a key is a number. V8 keeps those apart from an object's other keys, where all work on them is slow. */
export function isIndex(key: string): boolean {
  for (let at = 0; at < key.length; at++) if (key.charCodeAt(at) > 57 || key.charCodeAt(at) < 48) return false;
  return key.length > 0 && key.length <= 10;
}

/** Whether V8 may reserve a slot for each number below this key: `{}["1000"] = 0` takes 12 KB. */
export function isNearIndex(key: string): boolean {
  return key.length >= 2 && key.length <= 5 && isIndex(key) && !key.startsWith("0");
}

/** The first so many different lists of keys in a body are common. */
export const mostKeyLists = 128;

/** A later one is rare for so many objects, and then common too. */
export const mostRareUses = 250;

/** How many objects one with an index among its keys counts as. */
export const indexedWeight = 3;

/** What an object counts as, beyond the one that it is. */
export function addedWeight(hasIndex: boolean, isRare: boolean): number {
  return (hasIndex ? indexedWeight - 1 : 0) + (isRare ? 3 : 0);
}

/** Past this many optional fields, an object is read by the keys that it has. */
export const mostAskedFor = 12;

/**
 * And past this many, it is written so. A literal is quickest, but has a slot for each absent field, and a caller's
 * `{}` may come back 175,000 times.
 */
export const mostAbsentSlots = 20;

/** A union with this many objects that require fields passes over those that a value's keys rule out. */
export const fewestMembers = 4;

/** How many values its defaults may add to an object before they are counted. */
export const defaultsPerObject = 5;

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

/** How many objects one with an index among its keys counts as. */
export const indexedWeight = 3;

/** How many values its defaults may add to an object before they are counted. */
export const defaultsPerObject = 5;

// What makes a small input costly. Shared by the runtime and the generator, so it must import nothing.

/** Whether V8 may reserve a slot for each number below this key: `{}["1000"] = 0` takes 12 KB. */
export function isNearIndex(key: string): boolean {
  const first = key.charCodeAt(0);
  return first <= 57 && first >= 49 && key.length >= 2 && key.length <= 5 && !/\D/.test(key);
}

/** How many values its defaults may add to an object before they are counted. */
export const defaultsPerObject = 5;

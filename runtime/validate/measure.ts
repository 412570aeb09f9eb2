/** Lengths count code points, as Zod's and JSON Schema's do. */
export function codePoints(text: string): number {
  let count = text.length;
  for (let at = 0; at < text.length; at++) {
    if ((text.codePointAt(at) ?? 0) > 0xffff) count--;
  }
  return count;
}

export function isShorter(text: string, length: number): boolean {
  return text.length < length * 2 && codePoints(text) < length;
}

export function isLonger(text: string, length: number): boolean {
  return text.length > length && (text.length > length * 2 || codePoints(text) > length);
}

/** Allows for rounding, so that 19.99 is a multiple of 0.01. */
export function isMultiple(value: number, step: number): boolean {
  const ratio = value / step;
  return Math.abs(ratio - Math.round(ratio)) < 4 * Number.EPSILON * Math.max(Math.abs(ratio), 1);
}

/** A record's key as the number that it spells, or as it is. */
export function numericKey(key: unknown): unknown {
  return typeof key === "string" && /^-?\d+(\.\d+)?$/.test(key) ? Number(key) : key;
}

export function keyCount(value: object): number {
  return Object.values(value).filter((part) => part !== undefined).length;
}

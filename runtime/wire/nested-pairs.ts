import { toPairs } from "./text.js";
import { isRecord } from "./values.js";

const isScalar = (value: unknown): boolean => typeof value !== "object" || value === null;

/** Whether the value is written with no step after its own key. */
function isLeaf(value: unknown, hasIndices: boolean): boolean {
  return Array.isArray(value) ? value.length === 0 || (!hasIndices && value.every(isScalar)) : isScalar(value);
}

/** Where more steps follow a key, a reader finds its end by its first bracket. */
export function checkKey(key: string, value: unknown, hasIndices: boolean): void {
  if (isLeaf(value, hasIndices) || !/[[\]]/.test(key)) return;
  throw new TypeError(`the key ${JSON.stringify(key)} holds a bracket, so what is inside it cannot be written`);
}

/**
 * The pairs that say a wire value of any depth: `items[0][price]=5`. An array of scalars repeats its key, unless
 * `hasIndices`.
 */
export function toNestedPairs(name: string, value: unknown, hasIndices: boolean): string[] {
  if (isLeaf(value, hasIndices)) return toPairs(name, value);
  if (!isRecord(value)) {
    return (value as unknown[]).flatMap((item, index) => toNestedPairs(`${name}[${index}]`, item, hasIndices));
  }
  const pairs = Object.entries(value).flatMap(([key, item]) => {
    checkKey(key, item, hasIndices);
    if (item === undefined) return [];
    if ([item].flat().includes(null))
      throw new TypeError(`${name}[${key}] holds null, which a query or a form cannot say`);
    return isLeaf(item, hasIndices)
      ? toPairs(name, { [key]: item })
      : toNestedPairs(`${name}[${key}]`, item, hasIndices);
  });
  return pairs.length > 0 ? pairs : toPairs(name, {});
}

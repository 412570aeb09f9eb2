// What generated validators call for the steps that wrap a reader.
import type { Key } from "../wire/values.js";
import type { Check, Reader } from "./check.js";

/** Where a step may fill an absent field, `check.absent` has run in its place. Any other is missing. */
function isSkipped(input: unknown, check: Check): boolean {
  return check.isResult || input === undefined;
}

/** `z.preprocess()`. A function that gives `undefined` leaves it to Zod to say what no value means here. */
export function preprocessed(index: number, read: Reader, input: unknown, check: Check, key?: Key): unknown {
  if (isSkipped(input, check)) return read(input, check, key);
  const before = check.count;
  const value = check.refine(index, input, key);
  if (check.count > before) return undefined;
  return value === undefined ? check.refine<unknown>(index, value, key, "output") : read(value, check, key);
}

/** `.catch()` */
export function caught(index: number, read: Reader, input: unknown, check: Check, key?: Key): unknown {
  if (isSkipped(input, check)) return read(input, check, key);
  const fallback = (): unknown => check.refine(index, input, undefined);
  return check.union(input, key, [read, fallback], "valid");
}

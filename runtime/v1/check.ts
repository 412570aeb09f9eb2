// What generated validators call.
import { convert } from "../wire/convert.js";
import type { Shape } from "../wire/shape.js";

export type { Check } from "../validate/check.js";
export { codePoints, isLonger, isMultiple, isShorter, numericKey } from "../validate/measure.js";
export { timeHint } from "../validate/time-hint.js";
export { own, type Key, type Values } from "../wire/values.js";

/** A default that holds dates, bigints or bytes, from its wire form. */
export function fromWire(value: unknown, shape: Shape): unknown {
  return convert(value, shape, "read");
}

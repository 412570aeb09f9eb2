// What the first release's validators call.
export type { Check } from "../validate/check.js";
export { codePoints, isLonger, isMultiple, isShorter, numericKey } from "../validate/measure.js";
export { fromWire } from "../validate/readers.js";
export { own, type Key, type Values } from "../wire/values.js";

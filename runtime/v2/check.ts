// What generated validators call.
export type { Check, Reader } from "../validate/check.js";
export * from "../validate/coerce.js";
export { codePoints, isLonger, isMultiple, isShorter, keyCount, numericKey } from "../validate/measure.js";
export * from "../validate/readers.js";
export * from "../validate/steps.js";
export { timeHint } from "../validate/time-hint.js";
export { xor } from "../validate/unions.js";
export { repeatedItem } from "../validate/unique.js";
export { bare } from "../wire/fields.js";
export { newSparse, newWide, own, type Key, type Values } from "../wire/values.js";

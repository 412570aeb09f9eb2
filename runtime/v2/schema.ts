// What `schemas.ts` and its validators call. Unlike a server's, they call as functions all that a bundle may not need.
export * from "../validate/coerce.js";
export { keepOthers, refuseOthers } from "../validate/keys.js";
export { codePoints, isLonger, isMultiple, isShorter, keyCount, numericKey } from "../validate/measure.js";
export {
  anything,
  boolean,
  integer,
  integerBetween,
  number,
  numberBetween,
  string,
  stringBetween,
  uuid,
} from "../validate/readers.js";
export {
  bigint,
  bytes,
  byteStream,
  date,
  file,
  fromDefault,
  schema,
  type Schema,
  type SchemaCheck as Check,
} from "../validate/schema.js";
export { timeHint } from "../validate/time-hint.js";
export { recursive, union, xor } from "../validate/unions.js";
export { repeatedItem } from "../validate/unique.js";
export { own, type Key, type Values } from "../wire/values.js";

// What generated encoders call.
export { makeSparse, own } from "../wire/values.js";
export * from "../wire/write.js";

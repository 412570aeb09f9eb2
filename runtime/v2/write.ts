// What generated encoders call.
export { own } from "../wire/values.js";
export * from "../wire/write.js";

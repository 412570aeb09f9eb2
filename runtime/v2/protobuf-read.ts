// What generated protobuf readers call.
export * from "../protobuf/read.js";
export { makeSparse } from "../wire/values.js";

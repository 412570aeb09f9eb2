// What generated protobuf readers call.
export * from "../protobuf/read.js";

// What generated protobuf writers call.
export { members } from "../protobuf/members.js";
export * from "../protobuf/write.js";
export { refuse } from "../protobuf/writer.js";
export { unknownTag } from "../wire/write.js";
export { bare } from "../wire/fields.js";

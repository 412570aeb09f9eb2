import { encode } from "@msgpack/msgpack";
import type { WireCodec } from "../wire/codec.js";
import { readMsgpack } from "./msgpack-read.js";

export const msgpack: WireCodec = {
  mediaTypes: ["application/msgpack", "application/x-msgpack", "application/vnd.msgpack"],
  suffix: "msgpack",
  isBounded: true,
  decode: (bytes, { limits }) => readMsgpack(bytes, limits),
  encode: (value) => encode(value, { ignoreUndefined: true, maxDepth: 1000 }),
};

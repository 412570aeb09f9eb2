import type { WireCodec } from "../wire/codec.js";
import { fromScalarText, isAbsentWhenEmpty } from "../wire/text.js";
import { decodeText } from "./charset.js";

export const text: WireCodec = {
  mediaTypes: ["text/plain", "text/*"],
  readsEmpty: true,

  decode(bytes, { shape, contentType }) {
    if (bytes.length === 0 && isAbsentWhenEmpty(shape)) return undefined;
    return fromScalarText(decodeText(bytes, contentType), shape);
  },

  encode(value, { contentType = "text/plain" }) {
    if (typeof value === "string" || typeof value === "number" || typeof value === "boolean") return String(value);
    throw new TypeError(`${contentType} holds one string, number, boolean or date. Give a codec for more than that.`);
  },
};

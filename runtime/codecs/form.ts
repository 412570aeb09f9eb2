import type { WireCodec } from "../wire/codec.js";
import { decodeUtf8 } from "../wire/json.js";
import { Pairs } from "../wire/pairs.js";
import { toPairs } from "../wire/text.js";
import type { Values } from "../wire/values.js";

export const form: WireCodec = {
  mediaTypes: ["application/x-www-form-urlencoded"],
  readsEmpty: true,

  decode(bytes, { shape, limits }) {
    if (bytes.length === 0 && typeof shape === "object" && "optional" in shape) return undefined;
    return new Pairs(decodeUtf8(bytes), "form", limits?.queryParameters ?? Infinity).readAll(shape);
  },

  encode: (value) =>
    Object.entries(value as Values)
      .flatMap(([name, item]) => toPairs(name, item))
      .join("&"),
};

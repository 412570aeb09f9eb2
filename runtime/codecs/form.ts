import type { WireCodec } from "../wire/codec.js";
import { decodeUtf8 } from "../wire/json.js";
import { checkKey, toNestedPairs } from "../wire/nested-pairs.js";
import { Pairs } from "../wire/pairs.js";
import { fieldShape } from "../wire/shape.js";
import type { Values } from "../wire/values.js";

const formCodec = (hasIndices: boolean): WireCodec => ({
  mediaTypes: ["application/x-www-form-urlencoded"],
  readsEmpty: true,

  decode(bytes, { shape, limits }) {
    if (bytes.length === 0 && typeof shape === "object" && "optional" in shape) return undefined;
    return new Pairs(decodeUtf8(bytes), "form", limits?.queryParameters ?? Infinity, limits?.depth).readAll(shape);
  },

  encode: (value, { shape }) =>
    Object.entries(value as Values)
      .flatMap(([name, item]) => {
        if (!fieldShape(shape, name)) checkKey(name, item, hasIndices);
        return toNestedPairs(name, item, hasIndices);
      })
      .join("&"),
});

export const form: WireCodec = /* @__PURE__ */ formCodec(false);

/** For a method with `arrayFormat: "indices"`. */
export const indexedForm: WireCodec = /* @__PURE__ */ formCodec(true);

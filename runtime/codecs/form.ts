import type { WireCodec } from "../wire/codec.js";
import { withJsonText } from "../wire/json-pairs.js";
import { decodeUtf8 } from "../wire/json.js";
import { checkKey, toNestedPairs } from "../wire/nested-pairs.js";
import { Pairs } from "../wire/pairs.js";
import { fieldShape } from "../wire/shape.js";
import type { Values } from "../wire/values.js";

const formCodec = (hasIndices: boolean, written = (value: unknown): unknown => value): WireCodec => ({
  mediaTypes: ["application/x-www-form-urlencoded"],
  readsEmpty: true,

  decode(bytes, { shape, limits, reformat }) {
    if (bytes.length === 0 && typeof shape === "object" && "optional" in shape) return undefined;
    const pairs = new Pairs(decodeUtf8(bytes), "form", limits?.queryParameters ?? Infinity, limits?.depth);
    return pairs.readAll(shape, reformat);
  },

  encode: (value, { shape }) =>
    Object.entries(value as Values)
      .flatMap(([name, field]) => {
        const item = written(field);
        if (!fieldShape(shape, name)) checkKey(name, item, hasIndices);
        return toNestedPairs(name, item, hasIndices);
      })
      .join("&"),
});

export const form: WireCodec = /* @__PURE__ */ formCodec(false);

/** For a method with `arrayFormat: "indices"`. */
export const indexedForm: WireCodec = /* @__PURE__ */ formCodec(true);

/** For a method with `objectFormat: "json"`. */
export const jsonForm: WireCodec = /* @__PURE__ */ formCodec(false, withJsonText);

import type { WireCodec } from "../wire/codec.js";
import { decodeUtf8 } from "../wire/json.js";
import { Pairs } from "../wire/pairs.js";
import { isKeyed, isList, present, type Shape } from "../wire/shape.js";
import { partShape, toPairs } from "../wire/text.js";
import type { Values } from "../wire/values.js";

/** The field that a key belongs to. Brackets are part of its name unless its shape has parts. */
function nameIn(key: string, shape: Shape): string {
  if (isList(shape)) return key.endsWith("[]") ? key.slice(0, -2) : key;
  return isKeyed(shape) && key.endsWith("]") && key.includes("[") ? key.slice(0, key.indexOf("[")) : key;
}

export const form: WireCodec = {
  mediaTypes: ["application/x-www-form-urlencoded"],
  readsEmpty: true,

  decode(bytes, { shape, limits }) {
    const pairs = new Pairs(decodeUtf8(bytes), "form", limits?.queryParameters ?? Infinity);
    const opened = present(shape);
    const declared = typeof opened === "object" && "fields" in opened ? Object.keys(opened.fields) : [];
    const isDeclared = (key: string): boolean =>
      declared.some((name) => key === name || nameIn(key, partShape(shape, name)) === name);
    // Other keys are read too, for a strict object to refuse or an open one to keep.
    const others = [...pairs.keys()].filter((key) => !isDeclared(key)).map((key) => nameIn(key, partShape(shape, key)));
    const values: Values = {};
    for (const name of new Set([...declared, ...others])) {
      const value = name === "__proto__" ? undefined : pairs.read(name, partShape(shape, name));
      if (value !== undefined) values[name] = value;
    }
    return bytes.length === 0 && typeof shape === "object" && "optional" in shape ? undefined : values;
  },

  encode: (value) =>
    Object.entries(value as Values)
      .flatMap(([name, item]) => toPairs(name, item))
      .join("&"),
};

// `objectFormat: "json"`: an object in a query or a form is one value, its JSON.
import { isServiceError, ServiceError } from "../errors/service-error.js";
import { parseJson } from "./json.js";
import { takesKeys, type Entry, type KeyFormat } from "./keys.js";
import { itemShape, takesList } from "./members.js";
import type { Pairs, Raw } from "./pairs.js";
import type { Shape } from "./shape.js";
import { isRecord, pathText, shortKey, type Key } from "./values.js";

/** A wire value whose object, or each of whose objects, is now text. */
export function withJsonText(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(withJsonText);
  return isRecord(value) ? JSON.stringify(value) : value;
}

/** Reads such values. Brackets are still read, so the option refuses no caller. */
export function jsonObjects(pairs: Pairs): KeyFormat<Raw> {
  function parse(text: string, path: readonly Key[]): unknown {
    try {
      return parseJson(text, pairs.depth);
    } catch (error) {
      if (!isServiceError(error)) throw error;
      const message = error.message.replace("body", () => pathText(pairs.place, path.map(shortKey)));
      throw new ServiceError(error.name, message);
    }
  }

  function leaf(entries: readonly Entry<Raw>[], shape: Shape, path: readonly Key[]): unknown {
    const isList = takesList(shape);
    const takesObjects = isList ? takesKeys(itemShape(shape, 0)) : takesKeys(shape) && entries.length === 1;
    const texts = takesObjects ? entries.map(({ value }) => pairs.decode(path, value)) : [];
    if (!texts.some((text) => /^\s*[[{]/.test(text))) return pairs.leaf(entries, shape, path);
    const values = texts.map((text) => parse(text, path));
    // Many callers send a list of objects as one JSON array.
    return !isList || (values.length === 1 && Array.isArray(values[0])) ? values[0] : values;
  }

  const { place, depth } = pairs;
  return { place, depth, leaf, isBlank: (raw) => pairs.isBlank(raw), isEmptyMark: (raw) => pairs.isEmptyMark(raw) };
}

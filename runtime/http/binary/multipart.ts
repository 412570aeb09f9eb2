import { isJson } from "../../wire/codec.js";
import { emptyLists } from "../../wire/empty-lists.js";
import { fieldShape, isList, present, type Shape } from "../../wire/shape.js";
import { partShape } from "../../wire/text.js";
import type { Values } from "../../wire/values.js";
import type { Limits } from "../settings.js";
import { PartDecoder } from "./part-decoder.js";
import type { Part } from "./parts.js";

/** What a browser sends for a file input that was left empty. */
const isUnchosen = (part: Part): boolean =>
  !part.fileName && part.bytes.length === 0 && part.mediaType === "application/octet-stream";

function readField(parts: readonly Part[], shape: Shape, decoder: PartDecoder): unknown {
  const [first] = parts;
  // `name[]` as JSON is the whole list, which is how an empty or a null one is said.
  if (first?.name.endsWith("[]") && isJson(first.mediaType) && first.fileName === "blob")
    return decoder.read(first, "unknown");
  const values = parts.map((part, index) => decoder.read(part, isList(shape) ? partShape(shape, index) : shape));
  if (values.length !== 1) return values;
  const item = partShape(shape, 0);
  // Other clients send a list of objects as one JSON array.
  const isWhole = !isList(shape) || (Array.isArray(values[0]) && !isList(item) && present(item) !== "unknown");
  return isWhole ? values[0] : values;
}

/** The parts of a body as one wire value, in whatever order they came. */
export function readParts(parts: readonly Part[], shape: Shape, limits: Limits): Values {
  const decoder = new PartDecoder(parts, limits);
  const groups = new Map<string, Part[]>();
  for (const part of parts.filter((each) => !isUnchosen(each))) {
    const name = fieldShape(shape, part.name) ? part.name : part.name.replace(/\[\]$/, "");
    if (!groups.get(name)?.push(part)) groups.set(name, [part]);
  }
  const opened = present(shape);
  const rest = typeof opened === "object" && "rest" in opened ? opened.rest : undefined;
  const values = emptyLists(shape);
  for (const [name, group] of groups) {
    const field = fieldShape(shape, name) ?? rest;
    // An unknown part is not read, since it may be a file. Only its name matters, to a strict object.
    if (name !== "__proto__") values[name] = field ? readField(group, field, decoder) : null;
  }
  return values;
}

import { isJson } from "../../wire/codec.js";
import { emptyLists } from "../../wire/empty-lists.js";
import { mostSteps, readFields, restShape, type KeyFormat } from "../../wire/keys.js";
import { checkObjects, mostObjects } from "../../wire/objects.js";
import { fieldShape, isList, present, type Shape } from "../../wire/shape.js";
import { partShape } from "../../wire/text.js";
import type { Values } from "../../wire/values.js";
import type { Limits } from "../settings.js";
import { PartDecoder } from "./part-decoder.js";
import type { Part } from "./parts.js";

/** What a browser sends for a file input that was left empty. */
const isUnchosen = (part: Part): boolean =>
  !part.fileName && part.bytes.length === 0 && part.mediaType === "application/octet-stream";

/** The parts that were sent for one place. */
function readLeaf(parts: readonly Part[], shape: Shape, decoder: PartDecoder): unknown {
  const [first] = parts;
  // `name[]` as JSON is the whole list, which is how an empty or a null one is said.
  const isBlob = parts.length === 1 && first?.fileName === "blob" && isJson(first.mediaType);
  if (isBlob && /(\[\]|\{\})$/.test(first.name)) return decoder.read(first, "unknown");
  const values = parts.map((part, index) => decoder.read(part, isList(shape) ? partShape(shape, index) : shape));
  if (values.length !== 1) return values;
  const item = partShape(shape, 0);
  // Other clients send a list of objects as one JSON array.
  const isWhole = !isList(shape) || (Array.isArray(values[0]) && !isList(item) && present(item) !== "unknown");
  return isWhole ? values[0] : values;
}

/** Uploaders write `name[]` for any field, and axios writes `name{}` for one that it sends as JSON. */
function keyed(part: Part, shape: Shape): [key: string, part: Part] {
  const [, name, mark] = /^([^[]*)(\[\]|\{\})$/.exec(part.name) ?? [];
  if (name === undefined || fieldShape(shape, part.name)) return [part.name, part];
  if (mark === "[]") return [(fieldShape(shape, name) ?? restShape(shape)) ? name : part.name, part];
  if (!fieldShape(shape, name)) return [part.name, part];
  return [name, { ...part, mediaType: "application/json", fileName: "blob" }];
}

/** The parts of a body as one wire value, in whatever order they came. */
export function readParts(parts: readonly Part[], shape: Shape, limits: Limits): Values {
  const decoder = new PartDecoder(parts, limits);
  const format: KeyFormat<Part> = {
    place: "body",
    depth: Math.min(limits.depth, mostSteps),
    leaf: (entries, field) =>
      readLeaf(
        entries.map(({ value }) => value),
        field,
        decoder,
      ),
    isBlank: ({ bytes }) => bytes.length === 0,
    isEmptyMark: ({ bytes }) => bytes.length === 0,
  };
  const pairs = parts.filter((part) => !isUnchosen(part)).map((part) => keyed(part, shape));
  const values = { ...emptyLists(shape), ...readFields(pairs, shape, format) };
  checkObjects(values, mostObjects(limits.objects ?? Infinity, limits.bodyBytes));
  return values;
}

import { isServiceError, ServiceError } from "../../errors/service-error.js";
import { isJson } from "../../wire/codec.js";
import { emptyLists } from "../../wire/empty-lists.js";
import { decodeUtf8, parseJson } from "../../wire/json.js";
import { fieldShape, isList, present, type Shape } from "../../wire/shape.js";
import { fromFormText, isAbsentWhenEmpty, partShape } from "../../wire/text.js";
import { pathText, type Values } from "../../wire/values.js";
import type { Part } from "./parts.js";

function isStructured(shape: Shape): boolean {
  const opened = present(shape);
  return typeof opened === "object" && !("enum" in opened) && (!("union" in opened) || opened.union.some(isStructured));
}

/** What a browser sends for a file input that was left empty. */
const isUnchosen = (part: Part): boolean =>
  !part.fileName && part.bytes.length === 0 && part.mediaType === "application/octet-stream";

function readPart(part: Part, shape: Shape, depth: number): unknown {
  const kind = present(shape);
  if (part.fileName !== undefined && kind === "file")
    return new File([part.bytes], part.fileName, { type: part.mediaType });
  if (part.fileName !== undefined && kind === "bytes") return part.bytes;
  try {
    const text = decodeUtf8(part.bytes);
    // A JSON file that is sent for a text field is that field's text.
    const isJsonPart =
      isJson(part.mediaType) && (kind !== "string" || part.fileName === undefined || part.fileName === "blob");
    if (text === "" && isAbsentWhenEmpty(shape)) return undefined;
    return isJsonPart || isStructured(shape) ? parseJson(text, depth) : fromFormText(text, shape);
  } catch (error) {
    if (!isServiceError(error)) throw error;
    throw new ServiceError(
      error.name,
      error.message.replace("body", () => pathText("body", [part.name.slice(0, 64)])),
    );
  }
}

function readField(parts: readonly Part[], shape: Shape, depth: number): unknown {
  const [first] = parts;
  // `name[]` as JSON is the whole list, which is how an empty or a null one is said.
  if (first?.name.endsWith("[]") && isJson(first.mediaType) && first.fileName === "blob")
    return readPart(first, "unknown", depth);
  const values = parts.map((part, index) => readPart(part, isList(shape) ? partShape(shape, index) : shape, depth));
  if (values.length !== 1) return values;
  const item = partShape(shape, 0);
  // Other clients send a list of objects as one JSON array.
  const isWhole = !isList(shape) || (Array.isArray(values[0]) && !isList(item) && present(item) !== "unknown");
  return isWhole ? values[0] : values;
}

/** The parts of a body as one wire value, in whatever order they came. */
export function readParts(parts: readonly Part[], shape: Shape, depth: number): Values {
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
    if (name !== "__proto__") values[name] = field ? readField(group, field, depth) : null;
  }
  return values;
}

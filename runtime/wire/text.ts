import { open, present, type Shape } from "./shape.js";
import { isRecord, own } from "./values.js";

/**
 * Reads text as the JSON value that its shape calls for. Text that does not fit stays text, so that whoever checks
 * the value next refuses it in the usual words.
 */
export function fromScalarText(text: string, anyShape: Shape): unknown {
  const shape = present(anyShape);
  if (shape === "integer") return /^[+-]?\d+$/.test(text) ? Number(text) : text;
  if (shape === "number") return /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i.test(text) ? Number(text) : text;
  if (shape === "boolean") return /^(true|1)$/i.test(text) ? true : /^(false|0)$/i.test(text) ? false : text;
  if (typeof shape === "string") return text;
  if ("enum" in shape) {
    if (shape.enum.includes(text)) return text;
    const kinds = shape.enum.map((value) => typeof value).filter((kind) => kind === "number" || kind === "boolean");
    return (
      kinds.map((kind) => fromScalarText(text, kind)).find((value) => shape.enum.includes(value as string)) ?? text
    );
  }
  if (!("union" in shape)) return text;
  return shape.union.map((member) => fromScalarText(text, member)).find((value) => value !== text) ?? text;
}

/** A ticked checkbox with no value of its own sends `on`. */
export function fromFormText(text: string, shape: Shape): unknown {
  return present(shape) === "boolean" && text.toLowerCase() === "on" ? true : fromScalarText(text, shape);
}

/** The shape of the item at a place in an array or a tuple, or under a key of an object or a record. */
export function partShape(anyShape: Shape, key: number | string): Shape {
  const shape = present(anyShape);
  if (typeof shape === "string" || "enum" in shape || "union" in shape) return "unknown";
  if ("array" in shape) return shape.array;
  if ("record" in shape) return shape.record;
  const declared = "tuple" in shape ? shape.tuple[key as number] : "fields" in shape && own(shape.fields, String(key));
  return (declared as Shape | undefined) ?? ("rest" in shape ? shape.rest : undefined) ?? "unknown";
}

/** Decodes percent-escapes, and leaves text alone that was never encoded. */
export function unescaped(text: string): string {
  try {
    return text.includes("%") ? decodeURIComponent(text) : text;
  } catch {
    return text;
  }
}

/** Reads a list of a path or a header, which is split at its commas before it is decoded. */
export function fromCommaList(text: string, shape: Shape): unknown[] {
  if (text === "") return [];
  return text.split(",").map((item, index) => fromScalarText(unescaped(item.trim()), partShape(shape, index)));
}

/** Half a character becomes U+FFFD, as in a browser's URLs. JSON can bring one in, and it has no UTF-8. */
export function escaped(text: string): string {
  return encodeURIComponent(text.replace(/\p{Cs}/gu, "\ufffd"));
}

/** A wire value as one piece of a URL. */
export function toEscapedText(value: unknown): string {
  return Array.isArray(value) ? value.map(toEscapedText).join(",") : escaped(String(value));
}

/** The pairs of a query or a form that say a wire value. A key with no `=` says an empty array or record. */
export function toPairs(name: string, value: unknown): string[] {
  const key = escaped(name);
  if (value === undefined) return [];
  if (typeof value !== "object" || value === null) return [`${key}=${toEscapedText(value)}`];
  if (isRecord(value) && Object.keys(value).some((part) => part.replace(/\[[^[\]]*\]/g, "").includes("]["))) {
    throw new TypeError(`a key of ${name} holds "][", which would be read as two keys`);
  }
  const pairs = isRecord(value)
    ? Object.entries(value).flatMap(([part, item]) => toPairs(`${name}[${part}]`, item))
    : (value as unknown[]).flatMap((item) => toPairs(name, item));
  // A lone `key=` would be read as absent.
  return pairs.length === 0 ? [`${key}[]`] : pairs.join() === `${key}=` ? [`${key}[]=`] : pairs;
}

/** Whether an empty text means that the field is absent: it does for an optional one that has no empty value. */
export function isAbsentWhenEmpty(anyShape: Shape): boolean {
  const takesEmpty = (part: Shape): boolean => {
    const shape = present(part);
    if (typeof shape === "string") return shape === "string" || shape === "bytes" || shape === "unknown";
    return "enum" in shape ? shape.enum.includes("") : "union" in shape && shape.union.some(takesEmpty);
  };
  const shape = open(anyShape);
  return typeof shape === "object" && "optional" in shape && !takesEmpty(shape);
}

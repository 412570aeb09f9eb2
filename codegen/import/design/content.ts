import { essence } from "../../document/operations.js";
import { child, entries, fields, isObject, type Node } from "../../document/node.js";
import { keys } from "../notes.js";
import { readSchema } from "../schema/read-schema.js";
import { plainString, resolved, type Type } from "../schema/type.js";
import type { Reading } from "../source.js";
import { hasPlainEncoding } from "./array-format.js";
import { isForm, isScalar } from "./text-values.js";

/** The body of a request or a response. */
export interface Content {
  readonly type: Type;
  readonly mediaTypes: readonly string[];
}

type Family = "json" | "multipart" | "form" | "xml" | "msgpack" | "text" | "raw";

// In order of preference.
const families: readonly (readonly [Family, RegExp])[] = [
  ["json", /^application\/json$/],
  ["json", /^[\w.-]+\/[\w.+-]+\+json$/],
  ["multipart", /^multipart\/form-data$/],
  ["form", /^application\/x-www-form-urlencoded$/],
  ["msgpack", /^application\/(x-|vnd\.)?msgpack$|\+msgpack$/],
  ["xml", /^(application|text)\/xml$|^application\/[\w.-]+\+xml$/],
  ["text", /^text\/[\w.+-]+$/],
  ["raw", /^/],
];

export interface Media {
  /** In lower case, without parameters. */
  readonly mediaType: string;
  readonly family: Family;
  readonly node: Node;
}

/** The entries of `content`, best supported first. */
export function mediaOf(holder: Node): Media[] {
  const all = entries(child(holder, "content")).map(([key, node]) => {
    const mediaType = essence(key);
    const rank = families.findIndex(([, pattern]) => pattern.test(mediaType));
    return { mediaType, node, rank, family: families[rank]?.[0] ?? "raw" };
  });
  return all.sort((left, right) => left.rank - right.rank);
}

const read = keys("schema");
const readInOwn = keys("schema example examples encoding");

export function noteUnreadMedia({ node, family }: Media, { notes, source }: Reading): void {
  const known = family === "form" && hasPlainEncoding(node) ? new Set([...read, "encoding"]) : read;
  notes.addUnread(node, source.isOwn ? readInOwn : known, keys("encoding itemSchema"));
}

export function readContent(holder: Node, reading: Reading): Content | undefined {
  const all = mediaOf(holder);
  const [first] = all;
  if (!first) return undefined;
  const schema = child(first.node, "schema");
  if (reading.source.isOwn) {
    const mediaTypes = entries(child(holder, "content")).map(([mediaType]) => mediaType);
    return { type: readSchema(schema, reading), mediaTypes };
  }
  noteUnreadMedia(first, reading);
  const type = encodedType(first, reading);
  if (!type) return readRaw(all, reading);
  if (first.family === "raw") {
    reading.notes.add(
      "contract",
      first.node,
      "A body with a schema needs a media type that goats reads, so this is JSON.",
    );
    return { type, mediaTypes: ["application/json"] };
  }
  const kept = all.filter((media) => media === first || joins(media, first, type, reading));
  for (const { family, node } of kept) {
    if (family === "xml")
      reading.notes.add("contract", node, "goats names XML elements after fields, and writes no attributes.");
  }
  return { type, mediaTypes: [...new Set(kept.map(({ mediaType }) => mediaType))] };
}

/** The type of a body that a codec reads; `undefined` for one that stays bytes. */
function encodedType({ family, mediaType, node }: Media, reading: Reading): Type | undefined {
  const schema = child(node, "schema");
  const { format, contentMediaType } = fields(reading.source.document.follow(schema));
  if (family !== "json" && (format === "binary" || contentMediaType !== undefined)) return undefined;
  if (family === "text" && schema.value === undefined) return plainString;
  if (family === "raw" && !/^(\*|application)\/\*(\+json)?$|^text\/json$/.test(mediaType)) return undefined;
  const type = readSchema(schema, reading);
  const own = resolved(type);
  if (family === "raw") return own.kind === "unknown" ? undefined : type;
  if (family === "text") return isScalar(type) && own.kind !== "bytes" ? type : undefined;
  if (family === "xml") return own.kind === "unknown" || own.kind === "string" ? undefined : type;
  if (family === "multipart") return own.kind === "object" && reading.direction === "request" ? type : undefined;
  return family !== "form" || isForm(type) ? type : undefined;
}

/** Whether the same type can travel as this media type too. If not, that is noted. */
function joins(media: Media, first: Media, type: Type, reading: Reading): boolean {
  const schemaOf = ({ node }: Media): string => JSON.stringify(child(node, "schema").value ?? {});
  const { family } = media;
  const isEncoded =
    family === "form" ? isForm(type) : family === "text" ? resolved(type).kind === "string" : family !== "raw";
  if (isEncoded && family !== "multipart" && first.family !== "multipart" && schemaOf(media) === schemaOf(first)) {
    noteUnreadMedia(media, reading);
    return true;
  }
  reading.notes.add("contract", media.node, "A body has one type, which cannot travel as this media type too.");
  return false;
}

function readRaw(all: readonly Media[], reading: Reading): Content {
  const isMediaType = /^(\*\/\*|[\w.+-]+\/([\w.+-]+|\*))$/;
  for (const media of all) {
    const schema = reading.source.document.follow(child(media.node, "schema")).value;
    const isBytes = !isObject(schema) || Object.keys(schema).length === 0 || schema.type === "string";
    if (!isBytes || !isMediaType.test(media.mediaType))
      reading.notes.add(
        "contract",
        media.node,
        "goats cannot read this schema in this media type, so the body is raw bytes.",
      );
    noteUnreadMedia(media, reading);
  }
  const mediaTypes = [
    ...new Set(all.map(({ mediaType }) => mediaType).filter((mediaType) => isMediaType.test(mediaType))),
  ];
  return { type: { kind: "byteStream", checks: [] }, mediaTypes: mediaTypes.length > 0 ? mediaTypes : ["*/*"] };
}

/** The `contentType` option. JSON needs none. */
export function contentTypeOption(mediaTypes: readonly string[]): string | readonly string[] | undefined {
  if (mediaTypes.length > 1) return mediaTypes;
  return mediaTypes[0] === "application/json" ? undefined : mediaTypes[0];
}

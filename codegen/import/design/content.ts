import { componentOf, essence, isFileType, mediaEntries } from "../../document/media.js";
import { child, entries, fields, isObject, text, type JsonObject, type Node } from "../../document/node.js";
import { lowerFirst } from "../../print/identifiers.js";
import { lowerWords, pascalCase } from "../names.js";
import { keys } from "../notes.js";
import { readSchema } from "../schema/read-schema.js";
import { plainString, resolved, withDocs, type Type } from "../schema/type.js";
import type { Reading } from "../source.js";
import { hasPlainEncoding } from "./encoding.js";
import { formType, holdsNull, isForm, isScalar } from "./text-values.js";

/** One body of a request or a response. */
export interface Content {
  readonly type: Type;
  readonly mediaTypes: readonly string[];
  /** For its field, where there are several bodies. */
  readonly name: string;
  /** Of raw bytes: the media type of the body whose value they hold. */
  readonly represents?: string | undefined;
}

const byteStream: Type = { kind: "byteStream", checks: [] };

/** `alias` is JSON under a name that does not say so. */
type Family = "json" | "multipart" | "form" | "xml" | "msgpack" | "alias" | "text" | "raw";

// In order of preference.
const families: readonly (readonly [Family, RegExp])[] = [
  ["json", /^application\/json$/],
  ["json", /^[\w.-]+\/[\w.+-]+\+json$/],
  ["alias", /^(\*\/\*|application\/\*(\+json)?|text\/(x-)?json)$/],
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

const hasSchema = ({ node }: Media): boolean => fields(node).schema !== undefined;

/** The entries of `content`, best supported first. */
export function mediaOf(holder: Node): Media[] {
  const all = mediaEntries(holder).map(([key, node]) => {
    const mediaType = essence(key);
    const rank = families.findIndex(([, pattern]) => pattern.test(mediaType));
    return { mediaType, node, rank, family: families[rank]?.[0] ?? "raw" };
  });
  return all.sort((left, right) => left.rank - right.rank || Number(hasSchema(right)) - Number(hasSchema(left)));
}

function noteUnreadMedia({ node, family }: Media, { notes }: Reading, type: Type | undefined): void {
  const isRead = type && (family === "form" || family === "multipart") && hasPlainEncoding(node, type, family);
  notes.addUnread(node, keys(isRead ? "schema encoding" : "schema"), keys("encoding itemSchema"));
}

export const isMediaType = /^(\*\/\*|[\w.+-]+\/([\w.+-]+|\*))$/;

/** No codec would make these from a schema's fields. */
const isOpaque = (mediaType: string): boolean => isFileType(mediaType) || /^multipart\/|\*|urlencoded$/.test(mediaType);

/** The media types that share a type. */
interface Group {
  readonly type: Type;
  readonly all: [Media, ...Media[]];
  /** Those that hold the type in a format that only the service can write. */
  readonly renderings: Media[];
}

const mediaTypesOf = (all: readonly Media[]): string[] => [...new Set(all.map(({ mediaType }) => mediaType))];

/** `csv` for `text/csv`. */
function nameOf({ family, mediaType }: Media): string {
  if (family === "form" || family === "multipart") return family;
  return (
    /^(\w+)\/(?:\*|plain)$/.exec(mediaType)?.[1] ??
    lowerWords(mediaType.replace(/^.*\/(x-|vnd\.)?|\+json$|\*/g, ""), "_")
  );
}

function readOwn(holder: Node, reading: Reading): Content[] {
  const contents = new Map<string, Content>();
  const all = entries(child(holder, "content"));
  for (const [mediaType, node] of all) {
    const name = text(node, "x-goats-field") ?? "body";
    const represented = text(node, "x-goats-represents");
    const [represents] = all.find(([, other]) => represented && text(other, "x-goats-field") === represented) ?? [];
    const known = contents.get(name);
    const type = known?.type ?? (represents ? byteStream : readSchema(child(node, "schema"), reading));
    contents.set(name, { type, name, represents, mediaTypes: [...(known?.mediaTypes ?? []), mediaType] });
  }
  return [...contents.values()];
}

/**
 * A body for each set of media types that share a type, and last those that stay bytes. Only in a response can bytes
 * stand for a type, since a request's would go unchecked.
 */
export function readContents(holder: Node, reading: Reading): Content[] {
  if (reading.source.isOwn) return readOwn(holder, reading);
  const named = mediaEntries(holder).map(([key]) => key);
  for (const [, node] of entries(child(holder, "content")).filter(([key]) => !named.includes(key)))
    reading.notes.add("documentation", node, "This is part of an example, and no media type, so it is left out.");
  const plain = jsonAsText(holder, reading);
  if (plain) return [plain];
  const groups: Group[] = [];
  const raw: Media[] = [];
  const seen = new Map<string, Media>();
  for (const media of mediaOf(holder)) {
    const twin = seen.get(media.mediaType);
    // A response that fits the one schema fits a twin that has none.
    const isCovered = reading.direction === "response" && !hasSchema(media);
    if (twin && !isCovered && spellingOf(twin) !== spellingOf(media))
      reading.notes.add("contract", media.node, "Media types that differ only in their parameters share one schema.");
    if (twin) continue;
    seen.set(media.mediaType, media);
    const represented =
      reading.direction === "response" ? groups.find((each) => isRenderingOf(media, each)) : undefined;
    const group = represented ?? groups.find((each) => joins(media, each, reading));
    const type = group ? undefined : encodedType(media, { ...reading, isWide: isWide(media, reading) });
    noteUnreadMedia(media, reading, type ?? group?.type);
    if (type) groups.push({ type, all: [media], renderings: [] });
    else (represented?.renderings ?? group?.all ?? raw).push(media);
  }
  const encoded = groups.map(({ type, all }): Content => {
    return { type: withRootName(type, all, reading), mediaTypes: mediaTypesOf(all), name: nameOf(all[0]) };
  });
  const rendered = groups.flatMap(({ all, renderings }) =>
    renderings.map((media): Content => {
      return { type: byteStream, mediaTypes: [media.mediaType], name: nameOf(media), represents: all[0].mediaType };
    }),
  );
  return [...encoded, ...rendered, ...readRaw(raw, encoded, reading)];
}

/** An object or an array that is only offered as `text/plain` is JSON. A design sends that beside JSON's own name. */
function jsonAsText(holder: Node, reading: Reading): Content | undefined {
  const [media, other] = mediaOf(holder);
  if (media?.mediaType !== "text/plain" || other) return undefined;
  const type = readSchema(child(media.node, "schema"), { ...reading, isWide: isWide(media, reading) });
  if (!/^(object|array)$/.test(resolved(type).kind)) return undefined;
  noteUnreadMedia(media, reading, type);
  reading.notes.add("addition", media.node, "This text is JSON, so it may be application/json too.");
  return { type, mediaTypes: ["text/plain", "application/json"], name: "text" };
}

/** OpenAPI names a root element after its component, where goats would call it `body`. */
function withRootName(type: Type, all: readonly Media[], { source }: Reading): Type {
  const xml = all.find(({ family }) => family === "xml");
  const name = xml && componentOf(xml.node);
  if (!name || type.docs?.xml?.name) return type;
  const isNamed = text(child(source.document.follow(child(xml.node, "schema")), "xml"), "name") !== undefined;
  return isNamed ? type : withDocs(type, { xml: { ...type.docs?.xml, name } });
}

/** The type of a body that a codec reads; `undefined` for one that stays bytes. */
function encodedType({ family, mediaType, node }: Media, reading: Reading): Type | undefined {
  const schema = child(node, "schema");
  const { format, contentMediaType } = fields(reading.source.document.follow(schema));
  if (family === "raw" || (family !== "json" && (format === "binary" || contentMediaType !== undefined)))
    return undefined;
  if (family === "text" && schema.value === undefined) return plainString;
  const type = readSchema(schema, reading);
  const own = resolved(type);
  if (family === "alias") {
    // Under a range, servers send a string with no quotes.
    const isRange = mediaType.includes("*");
    return (isRange ? own.kind !== "unknown" && own.kind !== "string" : isUnquoted(type)) ? type : undefined;
  }
  if (family === "text") return isScalar(type) && own.kind !== "bytes" ? type : undefined;
  if (family === "xml") return own.kind === "unknown" || own.kind === "string" ? undefined : type;
  if (family === "multipart") return own.kind === "object" && reading.direction === "request" ? type : undefined;
  return family !== "form" || isForm(type, reading) ? type : asForm(type, node, reading);
}

/** The type of a form whose schema says more than text can. */
function asForm(written: Type, node: Node, reading: Reading): Type | undefined {
  const [own, type] = [resolved(written), formType(written)];
  if (!isForm(type, reading)) return undefined;
  if (own.kind !== "object" || own.fields.some((member) => holdsNull(member.type())))
    reading.notes.add("documentation", node, "Text has no null, so the value is not nullable.");
  return type;
}

/** Whether `text/json` holds the type as JSON. A design has one string there as bare text. */
function isUnquoted(type: Type): boolean {
  return !isScalar(type) || /^(number|boolean)$/.test(resolved(type).kind);
}

const spellingOf = ({ node }: Media): string => JSON.stringify(child(node, "schema").value ?? {});

/** Whether this is the group's objects or lists again, in a format that goats has no codec for, such as CSV or PDF. */
function isRenderingOf(media: Media, { type, all }: Group): boolean {
  const { family, mediaType } = media;
  const isForeign = family === "raw" || (family === "text" && !/^text\/(plain|html)$/.test(mediaType));
  const isOneFormat = isMediaType.test(mediaType) && !/^multipart\/|\*/.test(mediaType);
  const isStructured = !isScalar(type) && resolved(type).kind !== "unknown";
  return isForeign && isOneFormat && isStructured && spellingOf(media) === spellingOf(all[0]);
}

/** Whether this is a request's JSON, or the like, of a schema that takes less as XML or a form. */
function isWide({ mediaType, node }: Media, { source, direction }: Reading): boolean {
  return direction === "request" && source.usage.hasWideForm(node) && !/xml$|urlencoded$|^multipart\//.test(mediaType);
}

/** Whether the group's type can travel as this media type too. */
function joins(media: Media, { type, all }: Group, reading: Reading): boolean {
  const { notes, direction } = reading;
  const { family, mediaType, node } = media;
  const { kind } = resolved(type);
  // Only multipart holds files.
  if (spellingOf(media) !== spellingOf(all[0]) || (all[0].family === "multipart" && !isForm(type, reading)))
    return false;
  if (isWide(media, reading) !== isWide(all[0], reading)) return false;
  // A form's type may have lost its `null`, which XML has.
  if (family === "xml" && all[0].family === "form" && !isForm(readSchema(child(node, "schema"), reading), reading))
    return false;
  if (family === "json" || family === "msgpack") return true;
  if (family === "alias") return mediaType.includes("*") || isUnquoted(type);
  if (family === "multipart") return kind === "object" && direction === "request";
  if (family === "form") return isForm(type, reading);
  if (family === "text" && isScalar(type)) return kind !== "bytes";
  if (/^text\/(plain|html)$/.test(mediaType)) return all[0].family === "json";
  if (kind === "unknown" || kind === "string") return false;
  if (family === "xml") return true;
  if (mediaType === "application/*+xml")
    return direction === "request" && all.some((each) => each.mediaType === "application/xml");
  if (isOpaque(mediaType) || !isMediaType.test(mediaType)) return false;
  notes.add(
    "contract",
    node,
    `goats has no codec for ${mediaType}. Give one to createServer and to clients, in their codecs.`,
  );
  return true;
}

function describesBytes(schema: JsonObject, { mediaType }: Media, { direction }: Reading): boolean {
  if (Object.keys(schema).every((key) => /^(title|description|examples?|format|x-.*)$/.test(key))) return true;
  // A request's string is in quotes there, and raw bytes would take any other JSON too.
  const isQuoted = direction === "request" && /^text\/(x-)?json$/.test(mediaType) && schema.format !== "binary";
  return [schema.type].flat().includes("string") && !isQuoted;
}

function hasChecks({ minLength, maxLength, pattern, enum: values }: JsonObject): boolean {
  return Number(minLength) > 0 || (maxLength ?? pattern ?? values) !== undefined;
}

function readRaw(all: readonly Media[], encoded: readonly Content[], reading: Reading): Content[] {
  const kept = all.filter((media) => {
    const schema = reading.source.document.follow(child(media.node, "schema")).value;
    const isValid = isMediaType.test(media.mediaType);
    const outcome = isValid || encoded.length === 0 ? "the body is raw bytes" : "it is left out";
    if (!isValid || (isObject(schema) && !describesBytes(schema, media, reading)))
      reading.notes.add("contract", media.node, `goats cannot read this schema in this media type, so ${outcome}.`);
    else if (isObject(schema) && hasChecks(schema))
      reading.notes.add("contract", media.node, "The checks on these raw bytes are left out.");
    return isValid;
  });
  const [first, second] = kept;
  if (all.length === 0 || (!first && encoded.length > 0)) return [];
  const name = first && !second ? nameOf(first) : "";
  return [
    {
      type: byteStream,
      mediaTypes: first ? mediaTypesOf(kept) : ["*/*"],
      name: name || "data",
    },
  ];
}

/** The `body` option for fields that each have their media types. */
export function bodyOption(bodies: readonly (readonly [string, Content])[]): Record<string, unknown> {
  return Object.fromEntries(
    bodies.map(([name, { mediaTypes }]) => [name, mediaTypes.length > 1 ? mediaTypes : mediaTypes[0]]),
  );
}

/** The name that a body's field would like. goats' own documents give it as it was. */
export function wantedNames({ name }: Content, { source }: Reading): [string, ...string[]] {
  return source.isOwn ? [name] : [lowerFirst(pascalCase(name, "body")), "body"];
}

/** The `contentType` option. JSON needs none. */
export function contentTypeOption(mediaTypes: readonly string[]): string | readonly string[] | undefined {
  if (mediaTypes.length > 1) return mediaTypes;
  return mediaTypes[0] === "application/json" ? undefined : mediaTypes[0];
}

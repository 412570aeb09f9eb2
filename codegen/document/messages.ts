// Parameters and bodies, whose schemas mean more or less than they say because of how they travel.
import { combining, hintedTypes, keptBesideReference } from "./keywords.js";
import { essence, isFileType, partTypes } from "./media.js";
import { child, entries, fields, isObject, items, text, unwritten, type JsonObject, type Node } from "./node.js";
import { retypeDefault } from "./slips.js";
import type { Kind } from "./structure.js";

type Follow = (node: Node) => Node;

export function normaliseMessages(ofKind: (kind: Kind) => Node[], isOwn: boolean, follow: Follow): void {
  for (const holder of [...ofKind("body"), ...ofKind("parameter")]) {
    for (const [mediaType, media] of entries(child(holder, "content")))
      if (fields(media).$ref !== undefined) (fields(holder).content as JsonObject)[mediaType] = follow(media).value;
  }
  for (const holder of ofKind("body")) markFiles(holder, follow);
  for (const parameter of ofKind("parameter")) {
    normaliseText(child(parameter, "schema"));
    if (text(parameter, "style") !== "deepObject") typeSilent(child(parameter, "schema"), { type: "string" });
  }
  if (isOwn) return;
  for (const operation of ofKind("operation")) normaliseBody(operation, follow);
  dropEmptyBodies(ofKind("operation"), follow);
}

/** The schema of a value that travels as text, where a number and its digits are one thing. */
function normaliseText(node: Node): void {
  const schema = node.value;
  if (!isObject(schema)) return;
  const [hinted, other] = hintedTypes(schema);
  const isPlain = !combining.some((key) => key in schema);
  if (schema.type === undefined && isPlain && hinted && !other) schema.type = hinted;
  const types = [schema.type].flat();
  // .NET writes a number as either, with a pattern for its digits.
  const isDigits = /^\^-\?\(\?:0\|\[1-9\]\\d\*\)|^\^(-\?)?(\\d|\[0-9\])\+\$$/.test(text(node, "pattern") ?? "");
  if (isDigits && types.includes("string") && (types.includes("integer") || types.includes("number"))) {
    schema.type = types.filter((type) => type !== "string");
    delete schema.pattern;
  }
  normaliseText(child(node, "items"));
}

/** Whether a schema allows only `{}`. */
function isEmptyObject(node: Node): boolean {
  const { type, additionalProperties, patternProperties } = fields(node);
  const hasFields = patternProperties !== undefined || entries(child(node, "properties")).length > 0;
  return type === "object" && additionalProperties === false && !hasFields;
}

function normaliseBody(operation: Node, follow: Follow): void {
  const body = follow(child(operation, "requestBody"));
  const content = entries(child(body, "content")).map(
    ([mediaType, media]) => [mediaType.toLowerCase(), follow(child(media, "schema"))] as const,
  );
  // A form with no fields is no bytes at all. Stripe gives every GET one.
  const isNoBody = ([type, schema]: (typeof content)[number]): boolean =>
    /urlencoded/.test(type) && isEmptyObject(schema);
  if (/\/(get|head)$/.test(operation.place) && content.length > 0 && content.every(isNoBody))
    delete (operation.value as JsonObject).requestBody;
  for (const [type, schema] of content.filter(([type]) => /^multipart\/|urlencoded/.test(type))) {
    const parts = [schema, ...items(child(schema, "allOf")).map(follow)];
    for (const [name, field] of parts.flatMap((part) => entries(child(part, "properties")))) {
      const isInline = fields(child(body, "content", type, "schema")).$ref === undefined;
      if (isInline) normaliseText(field);
      const encoding = child(body, "content", type, "encoding", name);
      if (text(encoding, "contentType")?.includes("json") || text(encoding, "style") === "deepObject") continue;
      // A part whose schema says nothing is `application/octet-stream`.
      if (type.startsWith("multipart/")) typeSilent(field, { type: "string", format: "binary" });
      // What follows holds for this body alone, so no shared schema may get it.
      if (!isInline || child(schema, "properties", name).value !== field.value) continue;
      if (type.startsWith("multipart/")) checkFileType(field, partTypes(encoding));
      else typeSilent(field, { type: "string" });
    }
  }
}

/** Generators give a media type to messages that HTTP gives no body. One that describes no data is no body. */
function dropEmptyBodies(operations: readonly Node[], follow: Follow): void {
  const isBlank = (holder: Node): boolean => {
    const content = entries(child(holder, "content"));
    return content.length > 0 && content.every(([, media]) => describesNothing(follow(child(media, "schema"))));
  };
  for (const operation of operations.filter(({ place }) => /\/(get|head)$/.test(place))) {
    const body = follow(child(operation, "requestBody"));
    if (isBlank(body) && fields(body).required !== true) delete (operation.value as JsonObject).requestBody;
  }
  const responses = operations.flatMap((operation) => entries(child(operation, "responses")));
  const withBody = new Set(
    responses.flatMap(([status, each]) => (/^(204|205|304)$/.test(status) ? [] : [follow(each).value])),
  );
  for (const response of responses.map(([, each]) => follow(each)))
    if (!withBody.has(response.value) && isBlank(response)) delete (response.value as JsonObject).content;
}

function describesNothing(schema: Node): boolean {
  const { type, maxLength } = fields(schema);
  if (type === "string") return maxLength === 0;
  return Object.entries(fields(schema)).every(([key, value]) => {
    if (key === "type") return [value].flat().every((name) => name === "object" || name === "null");
    if (key === "properties") return entries(child(schema, key)).length === 0;
    return key === "additionalProperties" ? value === false : key !== "$ref" && keptBesideReference.test(key);
  });
}

const oneValueOf = (schema: Node): unknown => (text(schema, "type") === "array" ? fields(schema).items : schema.value);
const isSilent = (key: string): boolean => key !== "$ref" && keptBesideReference.test(key);

/** Gives these keywords to a schema that says nothing, or to such items. */
function typeSilent(node: Node, keywords: JsonObject): void {
  const schema = oneValueOf(node);
  if (!isObject(schema) || !Object.keys(schema).every(isSilent)) return;
  retypeDefault(Object.assign(schema, keywords));
}

function checkFileType(part: Node, mediaTypes: readonly string[]): void {
  const schema = oneValueOf(part);
  const areExact = mediaTypes.length > 0 && mediaTypes.every((each) => !each.includes("*"));
  if (isObject(schema) && schema.format === "binary" && areExact)
    schema["x-goats-checks"] = unwritten([unwritten({ mediaTypes })]);
}

/** Java's and Azure's tools call a file an object with no fields. */
function markFiles(holder: Node, follow: Follow): void {
  for (const [key, media] of entries(child(holder, "content"))) {
    const { type, format: _format, ...others } = fields(follow(child(media, "schema")));
    if (type === "object" && isFileType(essence(key)) && Object.keys(others).every(isSilent))
      (media.value as JsonObject).schema = unwritten({ type: "string", format: "binary" });
  }
}

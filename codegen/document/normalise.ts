import { hintedTypes, numericKeyword } from "./keywords.js";
import { essence, isFileType, partTypes } from "./media.js";
import { child, entries, fields, isObject, items, text, unwritten, type JsonObject, type Node } from "./node.js";
import { standardPattern } from "./pattern.js";
import { normaliseSecurity } from "./security.js";
import { closeAfterParts, isNumeral, retypeDefault, retypeEnum } from "./slips.js";
import type { Kind } from "./structure.js";

export const versions = ["2.0", "3.0", "3.1", "3.2"] as const;
export type Version = (typeof versions)[number];

type Follow = (node: Node) => Node;

// OpenAPI 3.0 ignores what stands beside a $ref, but authors who write these there mean them.
const keptBesideReference = /^(\$ref|nullable|title|description|deprecated|readOnly|writeOnly|default|examples?|x-.*)$/;
const combining = ["$ref", "allOf", "anyOf", "oneOf", "not"];

/** Rewrites a document's objects as OpenAPI 3.1 would say what their authors meant. Gives all its schemas. */
export function normalise(parts: readonly (readonly [Node, Kind])[], version: Version, follow: Follow): Node[] {
  const ofKind = (wanted: Kind): Node[] => parts.filter(([, kind]) => kind === wanted).map(([node]) => node);
  const schemas = ofKind("schema");
  for (const { value } of schemas) hoistNullable(value as JsonObject);
  for (const { value } of schemas) normaliseSchema(value as JsonObject, version);
  for (const holder of [...ofKind("body"), ...ofKind("parameter")]) {
    for (const [mediaType, media] of entries(child(holder, "content")))
      if (fields(media).$ref !== undefined) (fields(holder).content as JsonObject)[mediaType] = follow(media).value;
  }
  for (const holder of ofKind("body")) markFiles(holder, follow);
  for (const parameter of ofKind("parameter")) {
    normaliseText(child(parameter, "schema"));
    if (text(parameter, "style") !== "deepObject") typeSilent(child(parameter, "schema"), { type: "string" });
  }
  const isOwn = ofKind("document").some((root) => "x-goats-api" in fields(root));
  if (!isOwn) for (const operation of ofKind("operation")) normaliseBody(operation, follow);
  if (!isOwn) dropEmptyBodies(ofKind("operation"), follow);
  for (const root of isOwn ? [] : ofKind("document")) normaliseSecurity(root, ofKind("pathItem"), follow);
  // A nullable reference has moved into an `anyOf`.
  return [...schemas, ...schemas.flatMap((schema) => items(child(schema, "anyOf")))];
}

/** Rewrites one schema, not those inside it. */
function normaliseSchema(schema: JsonObject, version: Version): void {
  if (version === "2.0") {
    if (schema["x-nullable"] === true) schema.nullable = true;
    delete schema["x-nullable"];
    if (typeof schema.discriminator === "string") schema.discriminator = { propertyName: schema.discriminator };
  }
  if ((version === "2.0" || version === "3.0") && typeof schema.$ref === "string") {
    for (const key of Object.keys(schema)) if (!keptBesideReference.test(key)) Reflect.deleteProperty(schema, key);
  }
  // Before 3.1 a type could not list null, and authors who list it in the enum forget `nullable`.
  if ((version === "2.0" || version === "3.0") && Array.isArray(schema.enum) && schema.enum.includes(null))
    schema.nullable ??= schema.type !== undefined;
  for (const [key, value] of Object.entries(schema))
    if (typeof value === "string" && numericKeyword.test(key) && isNumeral(value)) schema[key] = Number(value);
  if (typeof schema.pattern === "string") schema.pattern = standardPattern(schema.pattern) ?? schema.pattern;
  if (/^u?int(32|64)$/.test(String(schema.format)) && [schema.type].flat().includes("number"))
    schema.type = Array.isArray(schema.type) ? schema.type.map(asInteger) : "integer";
  retypeDefault(schema);
  retypeEnum(schema);
  asRecord(schema);
  if (version === "2.0" || version === "3.0") closeAfterParts(schema);
  moveBound(schema, "minimum", "exclusiveMinimum");
  moveBound(schema, "maximum", "exclusiveMaximum");
  if ("example" in schema) {
    schema.examples ??= unwritten([schema.example]);
    delete schema.example;
  }
  if (schema.format === "byte") {
    schema.contentEncoding ??= "base64";
    delete schema.format;
  }
  // 3.1 has no `nullable`, yet many documents that were moved to it still say so, and their servers still send null.
  if (schema.nullable === true) allowNull(schema);
  delete schema.nullable;
}

const asInteger = (type: unknown): unknown => (type === "number" ? "integer" : type);

/** An object that has only the keys of one pattern is a record. */
function asRecord(schema: JsonObject): void {
  const [only, other] = Object.entries(isObject(schema.patternProperties) ? schema.patternProperties : {});
  if (!only || other || schema.additionalProperties !== false || schema.properties || "propertyNames" in schema) return;
  schema.propertyNames = unwritten({ pattern: standardPattern(only[0]) ?? only[0] });
  schema.additionalProperties = only[1];
  delete schema.patternProperties;
}

/** `allOf: [$ref, { nullable: true }]` is how many documents make a reference nullable. */
function hoistNullable(schema: JsonObject): void {
  for (const part of Array.isArray(schema.allOf) ? schema.allOf.filter(isObject) : []) {
    const isBare = Object.keys(part).every((key) => key !== "$ref" && keptBesideReference.test(key));
    if (isBare && part.nullable === true) schema.nullable = true;
  }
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

function moveBound(schema: JsonObject, inclusive: string, exclusive: string): void {
  if (typeof schema[exclusive] !== "boolean") return;
  const moves = schema[exclusive] && inclusive in schema;
  if (moves) schema[exclusive] = schema[inclusive];
  Reflect.deleteProperty(schema, moves ? inclusive : exclusive);
}

function allowNull(schema: JsonObject): void {
  if (combining.some((key) => key in schema) || "const" in schema) {
    const inner: JsonObject = unwritten({});
    for (const key of Object.keys(schema)) {
      if (key !== "$ref" && keptBesideReference.test(key)) continue;
      Object.defineProperty(inner, key, { value: schema[key], enumerable: true, writable: true, configurable: true });
      Reflect.deleteProperty(schema, key);
    }
    schema.anyOf = unwritten([inner, unwritten({ type: "null" })]);
    return;
  }
  if (schema.type !== undefined) schema.type = [...new Set([schema.type, "null"].flat())];
  if (Array.isArray(schema.enum) && !schema.enum.includes(null)) schema.enum = [...(schema.enum as unknown[]), null];
}

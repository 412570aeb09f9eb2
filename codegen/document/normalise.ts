import { combining, keptBesideReference, numericKeyword } from "./keywords.js";
import { normaliseMessages } from "./messages.js";
import { child, fields, isObject, items, unwritten, type JsonObject, type Node } from "./node.js";
import { standardPattern } from "./pattern.js";
import { normaliseSecurity } from "./security.js";
import { closeAfterParts, isNumeral, retypeDefault, retypeEnum } from "./slips.js";
import type { Kind } from "./structure.js";

export const versions = ["2.0", "3.0", "3.1", "3.2"] as const;
export type Version = (typeof versions)[number];

type Follow = (node: Node) => Node;

/** Rewrites a document's objects as OpenAPI 3.1 would say what their authors meant. Gives all its schemas. */
export function normalise(parts: readonly (readonly [Node, Kind])[], version: Version, follow: Follow): Node[] {
  const ofKind = (wanted: Kind): Node[] => parts.filter(([, kind]) => kind === wanted).map(([node]) => node);
  const schemas = ofKind("schema");
  for (const { value } of schemas) hoistNullable(value as JsonObject);
  for (const { value } of schemas) normaliseSchema(value as JsonObject, version);
  const isOwn = ofKind("document").some((root) => "x-goats-api" in fields(root));
  normaliseMessages(ofKind, isOwn, follow);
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
    schema.examples ??= unwritten([schema.example], "example");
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

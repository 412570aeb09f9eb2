import { unwritten, type JsonObject } from "./node.js";

// OpenAPI 3.0 ignores what stands beside a $ref, but authors who write these there mean them.
const keptBesideReference = /^(\$ref|nullable|title|description|deprecated|readOnly|writeOnly|default|examples?|x-.*)$/;
const combining = ["$ref", "allOf", "anyOf", "oneOf", "not"];

/** Rewrites one schema, not those inside it, in OpenAPI 3.1's dialect. */
export function normaliseSchema(schema: JsonObject, version: "3.0" | "3.1"): void {
  if (version === "3.0" && typeof schema.$ref === "string") {
    for (const key of Object.keys(schema)) if (!keptBesideReference.test(key)) Reflect.deleteProperty(schema, key);
  }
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

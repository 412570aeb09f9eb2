// The judge's own reading of a document. It shares no code with goats' reader.
import { Ajv2020 } from "ajv/dist/2020.js";
import addFormats from "ajv-formats";

// eslint-disable-next-line @typescript-eslint/no-explicit-any -- a real document holds anything anywhere
export type Json = any;

/** What a reference within the document names, or the value itself. */
export function follow(document: Json, start: Json): Json {
  let value = start;
  for (let steps = 0; typeof value?.$ref === "string" && steps < 20; steps++) value = target(document, value.$ref);
  return value;
}

function target(document: Json, reference: string): Json {
  const keys = decodeURIComponent(reference).split("/").slice(1);
  return keys.reduce((value, key) => value?.[key.replaceAll("~1", "/").replaceAll("~0", "~")], document);
}

const mapValues = (object: Json, map: (value: Json) => Json): Json =>
  Object.fromEntries(Object.entries(object).map(([key, value]) => [key, map(value)]));
const isBareNull = (part: Json): boolean => part?.nullable === true && !part.type && !part.$ref && !part.properties;

/** A document's schemas as plain JSON Schema, for requests or for responses. */
export class Schemas {
  readonly #document: Json;
  readonly #otherWay: string;
  readonly #ajv: Ajv2020;
  readonly #ids = new Map<string, string>();
  readonly #named = new Map<string, Json>();
  readonly #pending: [id: string, schema: Json][] = [];

  /** With `asText`, Ajv reads numbers and booleans from strings. */
  constructor(document: Json, direction: "request" | "response", asText = false) {
    this.#document = document;
    this.#otherWay = direction === "request" ? "readOnly" : "writeOnly";
    this.#ajv = new Ajv2020({
      ...{ strict: false, logger: false, validateSchema: false, inlineRefs: false, code: { optimize: false } },
      ...{ ownProperties: true, multipleOfPrecision: 9, coerceTypes: asText && "array" },
    });
    addFormats.default(this.#ajv);
  }

  /** The schema that a converted `$ref` names. */
  named(id: string): Json {
    return this.#named.get(id);
  }

  convert(written: Json): Json {
    const schema = this.#convert(written ?? {});
    for (let next = this.#pending.pop(); next; next = this.#pending.pop()) {
      this.#named.set(next[0], this.#convert(next[1] ?? {}));
      this.#ajv.addSchema(this.#named.get(next[0]), next[0]);
    }
    return schema;
  }

  /** Ajv's complaint about a value, or "". Throws where Ajv cannot read the schema. */
  complaint(schema: Json, value: unknown): string {
    const validate = this.#ajv.compile(schema);
    return validate(structuredClone(value)) ? "" : this.#ajv.errorsText(validate.errors?.slice(0, 3));
  }

  /** Whether a discriminator lies within a schema. It lets a server refuse a value that fits. */
  hasDiscriminator(schema: Json): boolean {
    const texts = new Set([JSON.stringify(schema)]);
    for (const text of texts)
      for (const [, id] of text.matchAll(/"\$ref":"(\w+)"/g)) texts.add(JSON.stringify(this.named(id!)));
    return [...texts].some((text) => text.includes('"x-discriminated"'));
  }

  #idOf(reference: string): string {
    if (!this.#ids.has(reference)) {
      this.#ids.set(reference, `schema${this.#ids.size}`);
      this.#pending.push([this.#ids.get(reference)!, target(this.#document, reference)]);
    }
    return this.#ids.get(reference)!;
  }

  #goesOtherWay(field: Json): boolean {
    const own = follow(this.#document, field);
    const parts = [field, own, ...(own?.allOf ?? []).map((part: Json) => follow(this.#document, part))];
    return parts.find((part) => part?.[this.#otherWay] !== undefined)?.[this.#otherWay] === true;
  }

  #convert(written: Json): Json {
    if (typeof written !== "object" || written === null) return written !== false;
    const isOld = String(this.#document.openapi).startsWith("3.0");
    const kept = Object.entries(isOld && written.$ref ? { $ref: written.$ref } : written);
    const schema = Object.fromEntries(
      kept.filter(([key]) => !/^(x-.*|\$?id|\$schema|nullable|description)$/.test(key)),
    ) as Json;
    const inner = (value: Json): Json => this.#convert(value);
    if (schema.$ref) schema.$ref = this.#idOf(schema.$ref);
    for (const key of ["items", "additionalProperties", "unevaluatedProperties", "propertyNames", "not"])
      if (key in schema) schema[key] = inner(schema[key]);
    for (const key of ["allOf", "anyOf", "oneOf", "prefixItems"])
      if (key in schema) schema[key] = schema[key].map(inner);
    if (schema.patternProperties) schema.patternProperties = mapValues(schema.patternProperties, inner);
    if (!Array.isArray(schema.required)) delete schema.required;
    if (schema.properties) {
      const absent = Object.keys(schema.properties).filter((name) => this.#goesOtherWay(schema.properties[name]));
      schema.properties = mapValues(schema.properties, inner);
      for (const name of absent) Reflect.deleteProperty(schema.properties, name);
      schema.required &&= schema.required.filter((name: string) => !absent.includes(name));
    }
    for (const [exclusive, bound] of [
      ["exclusiveMinimum", "minimum"],
      ["exclusiveMaximum", "maximum"],
    ] as const) {
      if (schema[exclusive] === true && bound in schema) schema[exclusive] = schema[bound];
      else if (typeof schema[exclusive] === "boolean") Reflect.deleteProperty(schema, exclusive);
    }
    if (schema.discriminator) {
      // The tag chooses the member, so that members may overlap.
      Object.assign(schema, { "x-discriminated": true, anyOf: schema.oneOf ?? schema.anyOf, oneOf: undefined });
      delete schema.discriminator;
    }
    const isNullable = written.nullable === true || written.allOf?.some(isBareNull);
    return isNullable ? { anyOf: [schema, { type: "null" }] } : schema;
  }
}

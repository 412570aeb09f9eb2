// The judge's own reading of a document. It shares no code with goats' reader.
import { Ajv2020 } from "ajv/dist/2020.js";
import addFormats from "ajv-formats";
import { Discriminators } from "./discriminators.js";
import { follow, target, type Json } from "./references.js";

const mapValues = (object: Json, map: (value: Json) => Json): Json =>
  Object.fromEntries(Object.entries(object).map(([key, value]) => [key, map(value)]));
const baseOf = (parent: Json): Json =>
  Object.fromEntries(Object.entries(parent).filter(([key]) => !/^(discriminator|oneOf|anyOf)$/.test(key)));
const isBareNull = (part: Json): boolean => part?.nullable === true && !part.type && !part.$ref && !part.properties;

/** An enum with the slips that docs/import.md lists, as its author meant it. */
function mendEnum(schema: Json, isOld: boolean): void {
  const { type, enum: values } = schema;
  if (!Array.isArray(values) || typeof type !== "string") return;
  const scalars = values.filter((value) => value !== null);
  if (isOld && scalars.length < values.length) schema.type = [type, "null"];
  if (type === "array" && scalars.every((value) => typeof value !== "object")) {
    schema.items = { enum: values, ...schema.items };
    delete schema.enum;
  } else if (scalars.every((value) => (typeof value === "string") !== (type === "string"))) {
    const read = (value: Json): Json => (type === "string" ? String(value) : JSON.parse(value.toLowerCase()));
    schema.enum = values.map((value) => (value === null ? value : read(value)));
  }
}

/** `/^…/` could match nothing, and `/…/i` nothing that was meant, so each is the literal that it looks like. */
export function patternOf(written: string): RegExp {
  const [, source = written, flags = ""] = /^\/(\^.*|.*(?=\/i$))\/([gimsu]*)$/s.exec(written) ?? [];
  return new RegExp(source, `${flags.replace(/[gu]/g, "")}u`);
}

/** Text has no type of its own, so in a parameter or a form the keywords give it one. */
function typeAsText({ properties, items, format = "" }: Json): string | undefined {
  return properties ? "object" : items ? "array" : /^(int(32|64)|float|double)$/.test(format) ? "number" : undefined;
}

/** A document's schemas as plain JSON Schema, for requests or for responses. */
export class Schemas {
  readonly #document: Json;
  readonly #otherWay: string;
  readonly #asText: boolean;
  readonly #discriminators: Discriminators;
  readonly #ajv: Ajv2020;
  readonly #ids = new Map<string, string>();
  readonly #named = new Map<string, Json>();
  readonly #pending: [id: string, schema: Json][] = [];

  /** With `asText`, Ajv reads numbers and booleans from strings. */
  constructor(document: Json, direction: "request" | "response", asText = false) {
    this.#document = document;
    this.#otherWay = direction === "request" ? "readOnly" : "writeOnly";
    this.#asText = asText;
    this.#discriminators = new Discriminators(document);
    this.#ajv = new Ajv2020({
      ...{ strict: false, logger: false, validateSchema: false, inlineRefs: false },
      code: { optimize: false, regExp: Object.assign(patternOf, { code: "patternOf" }) },
      ...{ ownProperties: true, multipleOfPrecision: 9, coerceTypes: asText && "array" },
    });
    addFormats.default(this.#ajv);
    // OpenAPI's registry of formats has these, and Ajv does not.
    for (const bits of [8, 16, 32, 64])
      this.#ajv.addFormat(`uint${bits}`, {
        type: "number",
        validate: (value: number) => value >= 0 && value < 2 ** bits,
      });
    for (const bits of [8, 16])
      this.#ajv.addFormat(`int${bits}`, {
        type: "number",
        validate: (value: number) => value >= -(2 ** (bits - 1)) && value < 2 ** (bits - 1),
      });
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

  /** A value whose texts have the types that Ajv reads them as, for the parts of it that travel as JSON. */
  typed(schema: Json, value: unknown): Json {
    const copy = structuredClone(value);
    void this.#ajv.compile(schema)(copy);
    return copy;
  }

  /** With `isBase`, a parent is without its discriminator and its list of subtypes. */
  #idOf(reference: string, isBase: boolean): string {
    const key = `${isBase} ${reference}`;
    if (!this.#ids.has(key)) {
      this.#ids.set(key, `schema${this.#ids.size}`);
      const schema = target(this.#document, reference);
      this.#pending.push([this.#ids.get(key)!, isBase ? baseOf(follow(this.#document, schema)) : schema]);
    }
    return this.#ids.get(key)!;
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
    if (schema.$ref) schema.$ref = this.#idOf(schema.$ref, this.#discriminators.inherits(written));
    mendEnum(schema, isOld && written.nullable !== false);
    // Before 3.1 there was no other way to close an object that is made of parts.
    if (
      isOld &&
      schema.additionalProperties === false &&
      !schema.properties &&
      (schema.allOf ?? schema.oneOf ?? schema.anyOf)
    )
      Object.assign(schema, { additionalProperties: undefined, unevaluatedProperties: false });
    // Ajv reads one text as a list of one too, and so would find that it fits both a value and a list of them.
    const isList = (member: Json): boolean => follow(this.#document, member)?.type === "array";
    if (this.#asText && schema.oneOf?.length === 2 && schema.oneOf.filter(isList).length === 1) {
      schema.anyOf = schema.oneOf;
      delete schema.oneOf;
    }
    if (this.#asText) schema.type ??= typeAsText(schema);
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
      const tag = schema.discriminator.propertyName;
      schema.anyOf = this.#discriminators.choices(written).map(([member, values]) => ({
        allOf: [
          follow(this.#document, member) === written ? {} : inner(member),
          { type: "object", required: [tag], properties: { [tag]: values.length > 0 && { enum: values } } },
        ],
      }));
      delete schema.oneOf;
      delete schema.discriminator;
    }
    const isNullable = written.nullable === true || written.allOf?.some(isBareNull);
    return isNullable ? { anyOf: [schema, { type: "null" }] } : schema;
  }
}

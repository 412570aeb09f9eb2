// JSON Schema in the forms that agents and model providers take: no `$ref` but for recursion, one `type` at a time,
// `anyOf` for every choice, and no keyword of our own.
import type { SchemaObject, SchemaObjectType } from "openapi3-ts/oas31";
import { defined, unlessEmpty } from "../../emit/json-schema/objects.js";
import { schemaOf, type Form } from "../../emit/json-schema/schema.js";
import type { NamedType, NamedTypes, Type } from "../../model/types.js";
import { children, deref, refersTo } from "../../model/walk.js";

type Schema = Record<string, unknown>;

/** Inlining types that share others can double a schema at each level, so a type past these stays a reference. */
const mostInlined = { nodes: 1000, depth: 40 };

const annotations = ["title", "description", "default", "examples", "deprecated"];
const bounds = ["minimum", "maximum", "exclusiveMinimum", "exclusiveMaximum", "multipleOf"];
const sizes = ["minLength", "maxLength", "minItems", "maxItems", "minProperties", "maxProperties"];
const constraints = [...bounds, ...sizes, "pattern", "format", "uniqueItems"];
const structure = ["type", "enum", "const", "required", "contentEncoding", "not"];

const anyValue = (["string", "number", "boolean", "null", "object", "array"] as const).map((type) => ({ type }));
const safeInteger = { type: "integer", minimum: -Number.MAX_SAFE_INTEGER, maximum: Number.MAX_SAFE_INTEGER };

function pick(schema: Schema, keywords: readonly string[]): Schema {
  return Object.fromEntries(Object.entries(schema).filter(([keyword]) => keywords.includes(keyword)));
}

/** The part of a schema with several types that holds for one of them. */
function branch(type: SchemaObjectType, schema: Schema, types: readonly SchemaObjectType[]): Schema {
  const values = schema.enum as unknown[] | undefined;
  if (type === "null") return { type };
  if (values) return { type, enum: values.filter((value) => typeof value === type.replace("integer", "number")) };
  // A bigint, which may be sent as a number where that is exact.
  return type === "integer" && types.includes("string") ? safeInteger : { ...schema, type };
}

export class ToolSchemas {
  readonly #types: NamedTypes;
  readonly #sizes = new Map<string, typeof mostInlined | undefined>();

  constructor(types: NamedTypes) {
    this.#types = types;
  }

  /** `root` is an object or a record. */
  schema(root: Type, isRequest: boolean): SchemaObject {
    const form: Form = { isRequest, draft: "2020-12", types: this.#types, refer: (name) => name };
    const referred = new Set<NamedType>();
    const convert = (type: Type): Schema => this.#portable(schemaOf(type, form), form, referred);
    const schema = convert(deref(root, this.#types));
    const $defs: [string, Schema][] = [];
    // A set's iterator also visits what is added meanwhile.
    for (const { component, type } of referred) $defs.push([component, convert(type)]);
    return defined<Schema>({ ...schema, $defs: unlessEmpty(Object.fromEntries($defs)) });
  }

  /** The size of a named type where it is inlined. Undefined for one that stays a reference. */
  #inlinedSize({ name, type }: NamedType): typeof mostInlined | undefined {
    if (!this.#sizes.has(name)) {
      const size = refersTo(type, name, this.#types) ? undefined : this.#size(type);
      this.#sizes.set(
        name,
        size && size.nodes <= mostInlined.nodes && size.depth <= mostInlined.depth ? size : undefined,
      );
    }
    return this.#sizes.get(name);
  }

  #size(type: Type): typeof mostInlined {
    const inlined = type.kind === "ref" ? this.#inlinedSize(this.#types.get(type.name) as NamedType) : undefined;
    if (inlined) return inlined;
    return children(type)
      .map((child) => this.#size(child))
      .reduce(({ nodes, depth }, child) => ({ nodes: nodes + child.nodes, depth: Math.max(depth, child.depth + 1) }), {
        nodes: 1,
        depth: 1,
      });
  }

  #portable(given: SchemaObject, form: Form, referred: Set<NamedType>): Schema {
    const convert = (inner: unknown): Schema => this.#portable(inner as SchemaObject, form, referred);
    const notes = pick(given as Schema, annotations);
    const own = this.#keywords(given, form.isRequest, convert);
    if (given.$ref !== undefined) {
      const named = this.#types.get(given.$ref) as NamedType;
      const isInlined = this.#inlinedSize(named) !== undefined;
      if (!isInlined) referred.add(named);
      const target = isInlined ? convert(schemaOf(named.type, form)) : { $ref: `#/$defs/${named.component}` };
      return { ...(unlessEmpty(own) ? { allOf: [target, own] } : target), ...notes };
    }
    if (given.format === "binary") return { type: "string", description: "Names a file in the content.", ...notes };
    const types = given.type;
    if (Array.isArray(types)) return { anyOf: types.map((type) => branch(type, own, types)), ...notes };
    // Clients take a schema that says nothing for a mistake.
    return { ...(unlessEmpty(own) ?? { anyOf: anyValue }), ...notes };
  }

  /**
   * Clients throw on a result that breaks its schema, though the call has run. So a result's schema leaves out the
   * constraints that only `validateResults` checks, and is open to the fields of a newer server.
   */
  #keywords(given: SchemaObject, isRequest: boolean, convert: (inner: unknown) => Schema): Schema {
    const { properties, additionalProperties: others, propertyNames, prefixItems, items, allOf } = given;
    const checks = (schema: object): Schema => pick(schema as Schema, isRequest ? constraints : []);
    const kept = { ...pick(given as Schema, structure), ...checks(given) };
    // Those of numbers are OpenAPI's, which validators of JSON Schema do not know.
    if ([given.type].flat().some((type) => type === "integer" || type === "number")) delete kept.format;
    if (given["x-goats-type"] === "date") kept.format = given.format;
    // Older clients read results by draft 07, in which `items` holds for a tuple's first items too.
    const isMixed = !isRequest && prefixItems && items;
    return defined<Schema>({
      type: kept.type,
      properties:
        properties && Object.fromEntries(Object.entries(properties).map(([key, each]) => [key, convert(each)])),
      ...kept,
      additionalProperties: typeof others === "object" ? convert(others) : isRequest || others ? others : undefined,
      propertyNames: isRequest && propertyNames ? convert(propertyNames) : undefined,
      prefixItems: prefixItems?.map(convert),
      items: isMixed ? { anyOf: [...prefixItems, items].map(convert) } : items && convert(items),
      anyOf: (given.anyOf ?? given.oneOf)?.map(convert),
      allOf: allOf && unlessEmpty(allOf.map(checks).filter(unlessEmpty)),
    });
  }
}

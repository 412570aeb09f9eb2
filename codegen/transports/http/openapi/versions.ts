// OpenAPI 3.0 and 3.2. Both start from the model's 3.1 document, so what is added to that reaches them too.
// Schemas inside `x-goats-*` stay as they are: only goats reads them.
import { fields, isObject, pointerKeys, type JsonObject, type Node } from "../../../document/node.js";
import { partsOf, type Kind } from "../../../document/structure.js";
import { defined, distinct } from "../../../emit/json-schema/objects.js";

export type OpenApiVersion = "3.0" | "3.1" | "3.2";

/** Records something that the version cannot say, at the keys that lead to it. */
export type Lose = (what: string, keys: readonly string[]) => void;

/** Every object of a document with its kind, each after those inside it. */
function partsWithin(document: JsonObject): [Node, Kind][] {
  const parts: [Node, Kind][] = [[{ value: document, place: "#" }, "document"]];
  for (const [node, kind] of parts) parts.push(...partsOf(node, kind).filter(([part]) => isObject(part.value)));
  return parts.reverse();
}

/** Removes a member, and gives it. */
function take(object: JsonObject, key: string): unknown {
  const value = object[key];
  Reflect.deleteProperty(object, key);
  return value;
}

/** Keeps members that 3.0 cannot say, for `goats import` and `goats diff`. */
function keep(object: JsonObject, members: JsonObject): void {
  object["x-goats-3.1"] = { ...(object["x-goats-3.1"] as object | undefined), ...members };
}

const listOf = (value: unknown): JsonObject[] => (value ?? []) as JsonObject[];

const keywordsOf30 = new Set(
  `$ref title description type format nullable enum default example deprecated readOnly writeOnly xml externalDocs
  multipleOf maximum exclusiveMaximum minimum exclusiveMinimum maxLength minLength pattern items maxItems minItems
  uniqueItems properties additionalProperties required maxProperties minProperties allOf oneOf anyOf not
  discriminator`.split(/\s+/),
);

/** 3.0 has one type a schema. Its `nullable` counts only beside a type, and an enum must list `null` too. */
function downgradeType(schema: JsonObject): void {
  if ("const" in schema) schema.enum = [take(schema, "const")];
  const types = [schema.type ?? []].flat();
  const [only, ...others] = types.filter((type) => type !== "null");
  const nullable = types.includes("null") && { nullable: true };
  if (others.length > 0) {
    delete schema.type;
    const anyOf = [{ type: only, ...nullable }, ...others.map((type) => ({ type }))];
    Object.assign(schema, schema.anyOf ? { allOf: [...listOf(schema.allOf), { anyOf }] } : { anyOf });
  } else if (types.length > 0)
    Object.assign(schema, only ? { type: only } : { type: "object", enum: [null] }, nullable);
}

/** In 3.0 an exclusive bound is a flag on the inclusive one, so only the tighter of the two stays. */
function downgradeBound(schema: JsonObject, inclusive: string, exclusive: string, sign: number): void {
  const bound = take(schema, exclusive) as number | undefined;
  if (bound !== undefined && inclusive in schema) keep(schema, { [inclusive]: schema[inclusive], [exclusive]: bound });
  if (bound === undefined || sign * (schema[inclusive] as number) > sign * bound) return;
  Object.assign(schema, { [inclusive]: bound, [exclusive]: true });
}

function downgradeSchema(schema: JsonObject, lose: (what: string) => void): void {
  downgradeType(schema);
  downgradeBound(schema, "minimum", "exclusiveMinimum", 1);
  downgradeBound(schema, "maximum", "exclusiveMaximum", -1);
  const examples = listOf(take(schema, "examples"));
  if (examples.length > 0) schema.example = examples[0];
  if (examples.length > 1) {
    keep(schema, { examples });
    lose("more than one example of a schema");
  }
  if (schema.contentEncoding === "base64" && schema.format === undefined) {
    delete schema.contentEncoding;
    schema.format = "byte";
  }
  if (schema.prefixItems) {
    keep(schema, { prefixItems: schema.prefixItems, items: schema.items ?? false });
    const anyOf = distinct([...listOf(take(schema, "prefixItems")), schema.items].filter(Boolean));
    schema.items = anyOf.length > 1 ? { anyOf } : anyOf[0];
    lose("the type of each position of a tuple");
  }
  if (schema.type === "array") schema.items ??= {};
  for (const key of Object.keys(schema).filter((name) => !keywordsOf30.has(name) && !name.startsWith("x-"))) {
    keep(schema, { [key]: take(schema, key) });
    lose(key === "propertyNames" ? "which keys a record takes" : `the keyword ${key}`);
  }
  // 3.0 ignores all that stands beside a reference.
  if (schema.$ref !== undefined && Object.keys(schema).length > 1) {
    schema.allOf = [{ $ref: take(schema, "$ref") }, ...listOf(schema.allOf)];
  }
}

function downgradeOperation(
  operation: JsonObject,
  verb: string,
  schemes: JsonObject,
  lose: (what: string) => void,
): void {
  if (operation.requestBody && !verb.startsWith("p"))
    lose(`that ${verb.toUpperCase()} has a body, which tools may ignore`);
  const security = structuredClone(operation.security);
  for (const requirement of listOf(operation.security)) {
    for (const [name, scopes] of Object.entries(requirement)) {
      if (listOf(scopes).length === 0 || (schemes[name] as JsonObject).type === "oauth2") continue;
      requirement[name] = [];
      keep(operation, { security });
      lose("the scopes of a scheme that is not OAuth 2");
    }
  }
}

/** Rewrites a 3.1 document in place. */
export function toOpenApi30(document: JsonObject, lose: Lose): void {
  const { securitySchemes = {} } = (document.components ?? {}) as Record<string, JsonObject | undefined>;
  for (const [node, kind] of partsWithin(document)) {
    const keys = (): string[] => pointerKeys(node.place);
    const loseHere = (what: string): void => lose(what, keys());
    if (kind === "schema") downgradeSchema(fields(node), loseHere);
    if (kind === "operation") downgradeOperation(fields(node), keys().at(-1) ?? "", securitySchemes, loseHere);
  }
  document.openapi = "3.0.3";
  if (document.webhooks) {
    document["x-webhooks"] = take(document, "webhooks");
    lose("webhooks, which are under x-webhooks instead", ["webhooks"]);
  }
  const { license } = document.info as Record<string, JsonObject | undefined>;
  if (license && take(license, "identifier") !== undefined) lose("a licence's identifier", ["info", "license"]);
}

/** The schema of one item of a stream. A server-sent event holds its message as JSON text, or else an error. */
function itemSchema(mediaType: string, { result, views, id, event }: JsonObject): unknown {
  const options = views ? distinct(Object.values(views as JsonObject)) : [result];
  const message = options.length > 1 ? { anyOf: options } : options[0];
  if (mediaType !== "text/event-stream") return message;
  const text = { type: "string" };
  const data = (contentSchema: unknown): object => ({ ...text, contentMediaType: "application/json", contentSchema });
  const failure = { const: "error" };
  const properties = defined<JsonObject>({
    data: data(message),
    id: id === undefined ? undefined : text,
    event: { ...text, ...(event === undefined ? { const: "message" } : { not: failure }) },
  });
  return {
    oneOf: [
      { type: "object", properties, required: ["data"] },
      {
        description: "The stream has failed. The data is the error.",
        type: "object",
        properties: { data: data({ type: "object" }), event: { ...text, ...failure } },
        required: ["data", "event"],
      },
    ],
  };
}

/** Rewrites a 3.1 document in place. */
export function toOpenApi32(document: JsonObject): void {
  document.openapi = "3.2.0";
  for (const [node] of partsWithin(document).filter(([, kind]) => kind === "operation")) {
    const { "x-goats-stream": stream, responses } = fields(node) as Record<string, JsonObject | undefined>;
    const content = (responses?.[200] as JsonObject | undefined)?.content as Record<string, JsonObject> | undefined;
    for (const [mediaType, media] of Object.entries(stream?.result ? (content ?? {}) : {})) {
      delete media.schema;
      media.itemSchema = itemSchema(mediaType, stream ?? {});
    }
  }
}

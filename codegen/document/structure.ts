import { child, entries, items, type Node } from "./node.js";

export const httpMethods = ["get", "put", "post", "delete", "options", "head", "patch", "trace", "query"] as const;

export type Kind =
  | "document"
  | "components"
  | "paths"
  | "pathItem"
  | "operation"
  | "parameter"
  | "body"
  | "responses"
  | "media"
  | "encoding"
  | "schema"
  | "other";

type Member = readonly ["one" | "list" | "map", Kind];

const all = (keys: readonly string[], member: Member): Record<string, Member> =>
  Object.fromEntries(keys.map((key) => [key, member]));

// Only these members are searched for references and schemas: a `$ref` inside an example is data.
const members: Partial<Record<Kind, Record<string, Member>>> = {
  document: { paths: ["one", "paths"], webhooks: ["map", "pathItem"], components: ["one", "components"] },
  components: {
    schemas: ["map", "schema"],
    pathItems: ["map", "pathItem"],
    mediaTypes: ["map", "media"],
    callbacks: ["map", "paths"],
    ...all(["parameters", "headers"], ["map", "parameter"]),
    ...all(["requestBodies", "responses"], ["map", "body"]),
    ...all(["securitySchemes", "examples"], ["map", "other"]),
  },
  pathItem: {
    parameters: ["list", "parameter"],
    additionalOperations: ["map", "operation"],
    ...all(httpMethods, ["one", "operation"]),
  },
  operation: {
    parameters: ["list", "parameter"],
    requestBody: ["one", "body"],
    responses: ["one", "responses"],
    callbacks: ["map", "paths"],
  },
  parameter: { schema: ["one", "schema"], content: ["map", "media"], examples: ["map", "other"] },
  body: { content: ["map", "media"], headers: ["map", "parameter"] },
  media: {
    ...all(["schema", "itemSchema"], ["one", "schema"]),
    encoding: ["map", "encoding"],
    examples: ["map", "other"],
  },
  encoding: { headers: ["map", "parameter"] },
  schema: {
    ...all(
      ["items", "additionalProperties", "unevaluatedProperties", "unevaluatedItems", "propertyNames"],
      ["one", "schema"],
    ),
    ...all(["not", "if", "then", "else", "contains", "contentSchema"], ["one", "schema"]),
    ...all(["allOf", "anyOf", "oneOf", "prefixItems"], ["list", "schema"]),
    ...all(["properties", "patternProperties", "dependentSchemas", "$defs"], ["map", "schema"]),
  },
};

/** The OpenAPI objects directly inside one. */
export function partsOf(node: Node, kind: Kind): [Node, Kind][] {
  if (kind === "paths" || kind === "responses") {
    return withoutExtensions(node).map(([, part]) => [part, kind === "paths" ? "pathItem" : "body"]);
  }
  const known = members[kind] ?? {};
  return Object.keys(node.value as object).flatMap((key) => {
    const member = Object.hasOwn(known, key) ? known[key] : undefined;
    if (!member) return [];
    const [form, partKind] = member;
    const holder = child(node, key);
    const parts = form === "one" ? [holder] : form === "list" ? items(holder) : entries(holder).map(([, part]) => part);
    return parts.map((part): [Node, Kind] => [part, partKind]);
  });
}

/** The members of `paths` or `responses`, which may hold `x-` extensions among them. */
export function withoutExtensions(node: Node): [string, Node][] {
  return entries(node).filter(([key]) => !key.startsWith("x-"));
}

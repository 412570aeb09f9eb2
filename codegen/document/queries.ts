// Parameters that documents write in one form, and that callers send in a plainer one.
import type { OpenApiDocument } from "./document.js";
import { child, entries, fields, isObject, items, text, unwritten, type JsonObject, type Node } from "./node.js";

/** A path without its query and its fragment, which OpenAPI does not allow there. */
export function routeOf(path: string): string {
  return path.replace(/[?#].*/s, "");
}

/** The parameters of `/alerts?lat={lat}&kind=storm`, with those after the `?` in the query; `undefined` if unsure. */
export function withQueryOf(path: string, parameters: readonly Node[], operation: Node): Node[] | undefined {
  const moved = new Map<Node, Node>();
  for (const pair of /^[^#]*\?([^#]+)/.exec(path)?.[1]?.split("&") ?? []) {
    const [, name, variable, constant] = /^([\w.-]+)=(?:\{([^{}]+)\}|([\w.-]+))$/.exec(pair) ?? [];
    const named = (place: string, wanted: string | undefined): Node | undefined =>
      parameters.find((node) => text(node, "in") === place && text(node, "name") === wanted);
    if (name === undefined) return undefined;
    const fixed = { value: { schema: unwritten({ type: "string", const: constant }) }, place: operation.place };
    const node =
      variable === undefined ? (named("query", name) ?? fixed) : (named("path", variable) ?? named("query", variable));
    if (!node || routeOf(path).includes(`{${variable ?? ""}}`)) return undefined;
    moved.set(node, { ...node, value: { ...fields(node), name, in: "query", required: true, style: "form" } });
  }
  return [...parameters.filter((node) => !moved.has(node)), ...moved.values()];
}

/** An exploded object in a query is its fields: `pageable` is sent as `page=1&size=20`. */
export function withoutExploded(parameters: readonly Node[], follow: (node: Node) => Node): Node[] {
  const taken = new Set(parameters.filter((node) => text(node, "in") === "query").map((node) => text(node, "name")));
  return parameters.flatMap((node) => {
    const { in: place, style = "form", explode = true, required: isRequired } = fields(node);
    const schema = follow(child(node, "schema"));
    const members = entries(child(schema, "properties"));
    const required = items(child(schema, "required")).map(({ value }) => value);
    const isPlain = Object.keys(fields(schema)).every((key) =>
      /^(type|properties|required|title|description|examples|x-.*)$/.test(key),
    );
    if (place !== "query" || style !== "form" || explode !== true || members.length === 0 || !isPlain) return [node];
    // An optional object with a required field is all or nothing, which separate parameters cannot say.
    if ((required.length > 0 && isRequired !== true) || members.some(([name]) => taken.has(name))) return [node];
    for (const [name] of members) taken.add(name);
    return members.map(([name, { value }]) => {
      const own: JsonObject = {
        name,
        in: "query",
        required: required.includes(name),
        schema: isObject(value) ? value : {},
      };
      return { value: own, place: node.place };
    });
  });
}

/** For each way to authenticate for an operation, whether it has a credential in this query parameter. */
export function credentialUses(parameter: Node, operation: Node, document: OpenApiDocument): boolean[] {
  if (text(parameter, "in") !== "query") return [];
  const own = child(operation, "security");
  return items(own.value === undefined ? child(document.root, "security") : own).map((requirement) =>
    entries(requirement).some(([name]) => {
      const scheme = document.follow(child(document.root, "components", "securitySchemes", name));
      return text(scheme, "in") === "query" && text(scheme, "name") === text(parameter, "name");
    }),
  );
}

/** Whether a parameter only repeats a key that every caller must send. */
export function repeatsCredential(parameter: Node, operation: Node, document: OpenApiDocument): boolean {
  const uses = credentialUses(parameter, operation, document);
  const isAnyText = Object.entries(fields(child(parameter, "schema"))).every(([key, value]) =>
    key === "type" ? value === "string" : /^(default|title|description|examples)$/.test(key),
  );
  return uses.length > 0 && uses.every(Boolean) && isAnyText;
}

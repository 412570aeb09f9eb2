import type { OpenApiDocument } from "./document.js";
import { essence } from "./media.js";
import { child, entries, fields, items, text, type Node } from "./node.js";
import { repeatsCredential, routeOf, withoutExploded, withQueryOf } from "./queries.js";
import { httpMethods, withoutExtensions } from "./structure.js";

export interface Operation {
  /** In upper case. */
  readonly method: string;
  readonly path: string;
  readonly node: Node;
  readonly pathItem: Node;
  /** The operation's parameters and its path's, with references resolved. */
  readonly parameters: readonly Node[];
}

/** The operations under `paths`, or under another map of path items: `webhooks`, a callback. */
export function operationsOf(document: OpenApiDocument, paths: Node = child(document.root, "paths")): Operation[] {
  const operations = withoutExtensions(document.follow(paths)).flatMap(([path, written]) => {
    const pathItem = document.follow(written);
    const member = (key: string): Node => child(child(written, key).value === undefined ? pathItem : written, key);
    const all = [
      ...httpMethods.map((method) => [method, member(method)] as const),
      ...entries(member("additionalOperations")),
    ];
    return all.flatMap(([method, operation]) => {
      const node = document.follow(operation);
      if (node.value === undefined) return [];
      const parameters = new Map<string, Node>();
      for (const item of [...items(member("parameters")), ...items(child(node, "parameters"))]) {
        const parameter = document.follow(item);
        const location = text(parameter, "in") ?? "";
        const name = text(parameter, "name") ?? parameter.place;
        if (repeatsCredential(parameter, node, document) || (location === "header" && isFraming(name, parameter)))
          continue;
        parameters.set(`${location} ${location === "header" ? name.toLowerCase() : name}`, parameter);
      }
      return [
        {
          method: method.toUpperCase(),
          path,
          node,
          pathItem,
          parameters: withoutExploded([...parameters.values()], (each) => document.follow(each)),
        },
      ];
    });
  });
  return paths.place === "#/paths" ? withPlainPaths(operations) : operations;
}

/** A path with a query or a fragment becomes a route, unless only that part tells it from another operation. */
function withPlainPaths(operations: readonly Operation[]): Operation[] {
  const keyOf = ({ method, path }: Operation): string => `${method} ${routeOf(path).replace(/\{[^{}]*\}/g, "{}")}`;
  const counts = new Map<string, number>();
  for (const key of operations.map(keyOf)) counts.set(key, (counts.get(key) ?? 0) + 1);
  return operations.map((operation) => {
    const { path, node } = operation;
    const parameters = counts.get(keyOf(operation)) === 1 ? withQueryOf(path, operation.parameters, node) : undefined;
    return parameters ? { ...operation, path: routeOf(path), parameters } : operation;
  });
}

/** A parameter's schema, and the media type of its value where that is more than its plain text. */
export function valueOf(parameter: Node, document: OpenApiDocument): { schema: Node; mediaType?: string } {
  const [key, media] = entries(child(parameter, "content"))[0] ?? [];
  if (key === undefined || !media) return { schema: child(parameter, "schema") };
  const [mediaType, schema] = [essence(key), child(media, "schema")];
  const type = text(document.follow(schema), "type") ?? "";
  const isPlain = /^(text\/plain|\*\/\*)$/.test(mediaType)
    ? /^(string|integer|number|boolean)$/.test(type)
    : mediaType === "application/json" && /^(integer|number|boolean)$/.test(type);
  return isPlain ? { schema } : { schema, mediaType };
}

/** Whether a header only says what HTTP does on each connection, where a proxy or HTTP/2 may do otherwise. */
export function isFraming(name: string, header: Node): boolean {
  return /^(connection|transfer-encoding)$/i.test(name) && fields(header).required !== true;
}

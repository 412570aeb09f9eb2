import type { OpenApiDocument } from "./document.js";
import { child, entries, items, text, type Node } from "./node.js";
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
        if (repeatsCredential(parameter, node, document)) continue;
        const location = text(parameter, "in") ?? "";
        const name = text(parameter, "name") ?? parameter.place;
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

/** `Application/JSON; charset=utf-8` gives `application/json`. */
export function essence(mediaType: string): string {
  return mediaType.replace(/;.*/s, "").trim().toLowerCase();
}

/** The component that a media type's schema refers to, which names the root of an XML body that has no other name. */
export function componentOf(media: Node): string | undefined {
  return /^#\/components\/schemas\/([A-Z_a-z][-.\w]*)$/.exec(text(child(media, "schema"), "$ref") ?? "")?.[1];
}

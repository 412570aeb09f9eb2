import type { OpenApiDocument } from "../../document/document.js";
import { child, items, text, type Node } from "../../document/node.js";
import type { Operation } from "../../document/operations.js";
import type { Notes } from "../notes.js";

const plainPath = /^(\/(?!\.+(\/|$))[\w.~-]+)+$/;

/** The list of servers that holds for an operation. */
export function serversOf({ root }: OpenApiDocument, { node, pathItem }: Operation): Node {
  const own = [node, pathItem].map((holder) => child(holder, "servers")).find((list) => items(list).length > 0);
  return own ?? child(root, "servers");
}

/** A key that is equal for lists of the same servers. */
export function urlsOf(servers: Node): string {
  const filled = (server: Node): string =>
    (text(server, "url") ?? "")
      .replace(/\{([^{}]*)\}/g, (_, name: string) => String(child(server, "variables", name, "default").value))
      .replace(/\/$/, "");
  return [...new Set(items(servers).map(filled))].sort().join(" ");
}

/** The API's servers: those that most operations have, or else the document's own. */
export function apiServers(document: OpenApiDocument, operations: readonly Operation[]): Node {
  const own = child(document.root, "servers");
  const lists = operations.map((operation) => serversOf(document, operation));
  const counts = new Map<string, number>();
  for (const key of lists.map(urlsOf)) counts.set(key, (counts.get(key) ?? 0) + 1);
  const usual = lists.find((list) => (counts.get(urlsOf(list)) ?? 0) > lists.length / 2);
  const pathsOf = (list: Node): string =>
    [...new Set(items(list).map((server) => splitUrl(text(server, "url") ?? "")[1]))].sort().join();
  // Another path would change the routes for `goats diff`, which reads the document's own servers.
  return usual && urlsOf(usual) !== urlsOf(own) && pathsOf(usual) === pathsOf(own) ? usual : own;
}

/** A server's URL before its path, and the path without a last slash. */
export function splitUrl(url: string): [origin: string, path: string] {
  const [, origin = "", path = ""] = /^((?:[^/]*\/\/)?[^/]*)(.*?)\/?$/s.exec(url) ?? [];
  return [origin, path];
}

/**
 * The path that all the servers' URLs end in. Callers send it, and a generated server answers only the design's own
 * paths, so it belongs among those.
 */
export function basePathOf(servers: Node, notes: Notes): string | undefined {
  const paths = new Set(items(servers).map((server) => splitUrl(text(server, "url") ?? "")[1]));
  const [first = ""] = paths;
  if (paths.size === 1 && plainPath.test(first)) return first;
  if (paths.size > 1 || first !== "") {
    const message =
      "The servers' URLs share no fixed path, so the design's routes have none. Mount the server under each one's, or let a proxy remove it.";
    notes.add("addition", servers, message);
  }
  return undefined;
}

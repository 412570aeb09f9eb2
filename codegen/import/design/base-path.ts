import { child, items, text, type Node } from "../../document/node.js";
import type { Notes } from "../notes.js";

const plainPath = /^(\/(?!\.+(\/|$))[\w.~-]+)+$/;

/** A server's URL before its path, and the path without a last slash. */
export function splitUrl(url: string): [origin: string, path: string] {
  const [, origin = "", path = ""] = /^((?:[^/]*\/\/)?[^/]*)(.*?)\/?$/s.exec(url) ?? [];
  return [origin, path];
}

/**
 * The path that all the servers' URLs end in. Callers send it, and a generated server answers only the design's own
 * paths, so it belongs among those.
 */
export function basePathOf(root: Node, notes: Notes): string | undefined {
  const servers = child(root, "servers");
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

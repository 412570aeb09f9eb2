import type { OpenApiDocument } from "../document/document.js";
import { child, entries, fields, items, text, type Node } from "../document/node.js";
import { levelOf, mapBoth, type Both } from "./change.js";
import { reporter, within, type Scope } from "./scope.js";

/** One way to authenticate: where each credential is sent, and its scopes. Scheme names are not on the wire. */
type Way = ReadonlyMap<string, readonly string[]>;

export function compareSecurity(outer: Scope, operations: Both<Node>): void {
  const scope = within(outer, "security");
  const at = mapBoth(operations, (operation, side) => {
    const lists = [operation, scope.documents[side].root].map((holder) => child(holder, "security"));
    return lists.find(({ value }) => Array.isArray(value)) ?? { value: [], place: operation.place };
  });
  const ways = mapBoth(at, (list, side) => waysOf(list, scope.documents[side]));
  for (const way of ways.old.filter((held) => !ways.new.some((needed) => suffices(held, needed)))) {
    const lost = way.size === 0 ? "is no longer public" : `${describe(way)} is no longer enough`;
    const message = `${lost}: it takes ${ways.new.map(describe).join(", or ")}`;
    reporter(scope)(levelOf("tighter", scope.direction), "security-tightened", message, at);
  }
  for (const way of ways.new.filter((held) => !ways.old.some((needed) => suffices(held, needed)))) {
    const message = way.size === 0 ? "is now public" : `${describe(way)} is now enough`;
    reporter(scope)(levelOf("looser", scope.direction), "security-loosened", message, at);
  }
}

/** Compares where callers get their tokens. */
export function compareFlows(outer: Scope): void {
  const schemes = mapBoth(outer.documents, ({ root }) => child(root, "components", "securitySchemes"));
  for (const [name] of entries(schemes.old)) {
    const at = mapBoth(schemes, (holder, side) => outer.documents[side].follow(child(holder, name)));
    if (at.new.value === undefined) continue;
    const report = reporter(within(outer, `security ${name}`));
    for (const [flow, before] of entries(child(at.old, "flows"))) {
      const after = child(at.new, "flows", flow);
      const moved = ["authorizationUrl", "tokenUrl", "refreshUrl"].filter(
        (key) => text(before, key) !== undefined && text(before, key) !== text(after, key),
      );
      if (after.value === undefined) report("breaking", "flow-removed", `the ${flow} flow is removed`, at);
      else
        for (const key of moved)
          report("risky", "flow-changed", `${key} of the ${flow} flow is now ${text(after, key) ?? "absent"}`, at);
    }
  }
}

function waysOf(list: Node, document: OpenApiDocument): Way[] {
  const ways = items(list).map((requirement) => {
    const way = new Map<string, string[]>();
    for (const [name, scopes] of entries(requirement)) {
      const credential =
        credentialOf(document.follow(child(document.root, "components", "securitySchemes", name))) ?? name;
      way.set(credential, [...(way.get(credential) ?? []), ...items(scopes).map(({ value }) => String(value))]);
    }
    return way;
  });
  return ways.length > 0 ? ways : [new Map()];
}

function credentialOf(scheme: Node): string | undefined {
  const type = text(scheme, "type");
  if (type === "oauth2" || type === "openIdConnect") return "bearer authorization";
  if (type === "http") return `${text(scheme, "scheme")?.toLowerCase() ?? "http"} authorization`;
  if (type !== "apiKey") return type;
  const location = text(scheme, "in") ?? "header";
  const name = text(scheme, "name") ?? "";
  const isLogin = fields(child(scheme, "x-goats-scheme")).kind === "basic";
  return `${isLogin ? "a login" : "a key"} in ${location} ${location === "header" ? name.toLowerCase() : name}`;
}

function suffices(held: Way, needed: Way): boolean {
  return [...needed].every(
    ([credential, scopes]) => held.has(credential) && scopes.every((scope) => held.get(credential)?.includes(scope)),
  );
}

function describe(way: Way): string {
  return (
    [...way]
      .map(([credential, scopes]) => (scopes.length > 0 ? `${credential} (${scopes.join(", ")})` : credential))
      .join(" with ") || "no credential"
  );
}

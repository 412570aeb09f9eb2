import { DocumentError } from "./errors.js";
import { fileOf, Files, type ReadSibling } from "./files.js";
import { child, entries, fields, isObject, text, type JsonObject, type Node } from "./node.js";
import { normalise, versions, type Version } from "./normalise.js";
import { partsOf, type Kind } from "./structure.js";
import { subtypeTargets } from "./subtypes.js";
import { upgradeSwagger } from "./swagger.js";

export interface BrokenReference {
  readonly place: string;
  readonly message: string;
}

/** An OpenAPI document whose schemas are all in 3.1's dialect. Nothing else is validated: expect any value anywhere. */
export interface OpenApiDocument {
  readonly name: string;
  /** As it was written. Swagger 2 is converted, and its places are those of its 3.0 form. */
  readonly version: Version;
  readonly root: Node;
  readonly brokenReferences: readonly BrokenReference[];
  /** The direct target of the node's `$ref`; `undefined` if it has none, or a broken one. */
  target(node: Node): Node | undefined;
  /** The end of a chain of `$ref`s; the node itself if it has none. For a broken or cyclic chain, its last node. */
  follow(node: Node): Node;
  /** Resolves a reference, or a bare schema name as in a discriminator's mapping, relative to `from`. */
  lookUp(reference: string, from: Node): Node | undefined;
}

/** Reads a document and all that it refers to. Throws a `DocumentError`. */
export function openDocument(
  source: string,
  name: string,
  readSibling: ReadSibling = () => undefined,
): OpenApiDocument {
  const files = new Files(source, name, readSibling);
  const version = versionOf(files.root, name);
  if (version === "2.0") files.replaceRoot(upgradeSwagger(files.root.value as JsonObject, name));
  const { root } = files;
  const found = new Map<string, Node | string>();
  const find = (reference: string, from: Node): Node | string => {
    const key = `${fileOf(from.place)}\n${reference}`;
    let result = found.get(key);
    if (result === undefined) {
      const named = child(root, "components", "schemas", reference);
      found.set(key, (result = named.value === undefined ? files.find(reference, from.place) : named));
    }
    return result;
  };

  // Every reference is found before any schema is rewritten, since rewriting may move what a pointer names.
  const { parts, brokenReferences } = explore(root, find);
  let redirected = new Map<unknown, Node>();
  const lookUp = (reference: string, from: Node): Node | undefined => {
    const result = find(reference, from);
    return typeof result === "string" ? undefined : result;
  };
  const target = (node: Node): Node | undefined => {
    const reference = text(node, "$ref");
    return reference === undefined ? undefined : (redirected.get(node.value) ?? lookUp(reference, node));
  };
  const follow = (start: Node): Node => {
    const seen = new Set<unknown>();
    for (let node = start; ;) {
      seen.add(node.value);
      const next = target(node);
      if (!next || seen.has(next.value)) return node;
      node = next;
    }
  };
  redirected = subtypeTargets(normalise(parts, version, follow), root, lookUp);
  return { name, version, root, brokenReferences, target, follow, lookUp };
}

/** In the 3.0 documents that goats writes, this extension keeps what that version cannot say. */
function restoreDowngraded(object: JsonObject): void {
  const kept = object["x-goats-3.1"];
  if (!isObject(kept) || Object.hasOwn(kept, "__proto__")) return;
  delete object["x-goats-3.1"];
  Object.assign(object, kept);
}

function explore(
  root: Node,
  find: (reference: string, from: Node) => Node | string,
): { parts: [Node, Kind][]; brokenReferences: BrokenReference[] } {
  const parts: [Node, Kind][] = [];
  const brokenReferences: BrokenReference[] = [];
  const seen = new Set<unknown>();
  const pending: [Node, Kind][] = [[root, "document"]];
  const refer = (reference: unknown, from: Node, kind: Kind): void => {
    if (typeof reference !== "string") return;
    const result = find(reference, from);
    if (typeof result !== "string") pending.push([result, kind]);
    else brokenReferences.push({ place: from.place, message: `The reference ${JSON.stringify(reference)} ${result}.` });
  };
  for (const [node, kind] of pending) {
    if (!isObject(node.value) || seen.has(node.value)) continue;
    seen.add(node.value);
    restoreDowngraded(node.value);
    refer(node.value.$ref, node, kind);
    for (const part of partsOf(node, kind)) pending.push(part);
    parts.push([node, kind]);
    if (kind !== "schema") continue;
    for (const [, member] of entries(child(node, "discriminator", "mapping"))) refer(member.value, member, kind);
  }
  return { parts, brokenReferences };
}

function versionOf(root: Node, name: string): Version {
  const { openapi, swagger } = fields(root);
  const written = openapi ?? swagger;
  if (typeof written !== "string" && typeof written !== "number") {
    throw new DocumentError(
      `${name} is not an OpenAPI document: it has no "openapi" field with a version such as "3.1.0".`,
    );
  }
  const [major, minor = "0"] = String(written).split(".");
  const version = versions.find((known) => known === `${major}.${minor}`);
  if (version && (version === "2.0") === (openapi === undefined)) return version;
  throw new DocumentError(
    `${name} has the version ${JSON.stringify(written)}, and goats reads Swagger 2.0 and OpenAPI 3.0 to 3.2. Export it as one of them.`,
  );
}

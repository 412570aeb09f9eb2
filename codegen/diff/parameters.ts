import { child, entries, fields, items, text, type Node } from "../document/node.js";
import { isFraming, valueOf, type Operation } from "../document/operations.js";
import { byKey, levelOf, mapBoth, type Both, type Places } from "./change.js";
import { compareDefaults, comparePresence, type Slot } from "./presence.js";
import type { Schema, Schemas } from "./schema/schemas.js";
import { compareTypes, hasStrictQuery, reporter, within, type Scope } from "./scope.js";

interface Parameter extends Slot {
  readonly node: Node;
  readonly location: string;
  readonly name: string;
}

// OpenAPI says to ignore these, since media types and security describe them.
const describedElsewhere = new Set(["header accept", "header content-type", "header authorization"]);
// Errors and views are compared as such.
const ownHeaders = new Set(["content-type", "goa-error", "goa-view"]);

export function compareParameters(
  scope: Scope,
  operations: Both<Pick<Operation, "path" | "parameters" | "node">>,
): void {
  const parameters = mapBoth(operations, ({ path, parameters: nodes, node: operation }) => {
    const inPath = [...path.matchAll(/\{([^{}]*)\}/g)].map(([, name = ""]) => name);
    const found = new Map<string, Parameter>();
    // A path parameter is known by its position, and is there even where the document forgets to describe it.
    inPath.forEach((name, index) =>
      found.set(`path ${index}`, read({ value: { schema: { type: "string" } }, place: operation.place }, "path", name)),
    );
    for (const node of nodes) {
      const parameter = read(node, text(node, "in") ?? "", text(node, "name") ?? text(node, "$ref") ?? "");
      if (parameter.location !== "path") found.set(keyOf(parameter), parameter);
      else if (inPath.includes(parameter.name)) found.set(`path ${inPath.indexOf(parameter.name)}`, parameter);
    }
    // A design that maps a field to Authorization does validate it.
    for (const key of describedElsewhere) if (!scope.areGenerated || key !== "header authorization") found.delete(key);
    return found;
  });
  compareAll(
    scope,
    "parameter",
    parameters,
    mapBoth(operations, ({ node }) => node),
  );
}

/** Compares two responses' headers and cookies; with `names`, only the headers of these names. */
export function compareHeaders(scope: Scope, responses: Both<Node>, names?: Both<readonly string[]>): void {
  const headers = mapBoth(responses, (response, side) => {
    const cookies = scope.areGenerated ? items(child(response, "x-goats-cookies")) : [];
    const isCompared = (name: string): boolean =>
      !ownHeaders.has(name) &&
      (name !== "set-cookie" || cookies.length === 0) &&
      (names?.[side].includes(name) ?? true);
    const all = [
      ...entries(child(response, "headers"))
        .filter(
          ([name, node]) => isCompared(name.toLowerCase()) && !isFraming(name, scope.documents[side].follow(node)),
        )
        .map(([name, node]) => read(scope.documents[side].follow(node), "header", name)),
      ...cookies.map((node) => read(node, "cookie", text(node, "name") ?? "")),
    ];
    return new Map(all.map((header) => [keyOf(header), header]));
  });
  compareAll(scope, "header", headers, responses);
}

function read(node: Node, location: string, name: string): Parameter {
  return { node, location, name, required: location === "path" || fields(node).required === true, place: node.place };
}

function keyOf({ location, name }: Parameter): string {
  return `${location} ${location === "header" ? name.toLowerCase() : name}`;
}

function compareAll(
  outer: Scope,
  noun: string,
  parameters: Both<ReadonlyMap<string, Parameter>>,
  holders: Places,
): void {
  for (const [, before, after] of byKey(parameters)) {
    // goats' own headers follow from an option, which is compared.
    if (outer.areGenerated && [before, after].every((each) => !each || fields(each.node)["x-goats-own"])) continue;
    const { location, name } = (before ?? after) as Parameter;
    const scope = within(outer, `${location} ${name}`);
    if (before && !after && location === "query" && hasStrictQuery(scope.documents.new)) {
      const message = "parameter removed, and a strict query refuses it";
      reporter(scope)("breaking", "parameter-removed", message, { ...holders, old: before });
    } else comparePresence(noun, { old: before, new: after }, holders, scope.direction, reporter(scope));
    if (before && after) compareParameter(scope, { old: before, new: after });
  }
}

function compareParameter(scope: Scope, parameters: Both<Parameter>): void {
  const report = reporter(scope);
  const own = mapBoth(parameters, ({ node }) => fields(node));
  const schemas = mapBoth(parameters, ({ node }, side) => schemaOf(node, scope.schemas[side]));
  const mediaTypes = mapBoth(parameters, ({ node }, side) => valueOf(node, scope.documents[side]).mediaType);
  const styles = mapBoth(parameters, (parameter, side) => mediaTypes[side] ?? styleOf(parameter, schemas[side]));
  // A goats server reads an array with and without indexes, and an object's format is compared as an option.
  const both = [styles.old, styles.new].sort().join();
  const readsBoth = scope.areGenerated && /^(deepObject,repeated keys|application\/json,deepObject)$/.test(both);
  if (styles.old !== styles.new && styles.old && styles.new && !readsBoth) {
    report("breaking", "style-changed", `is written as ${styles.new}, no longer as ${styles.old}`, parameters);
  }
  if (!styles.old && styles.new?.endsWith("not exploded") && schemas.old.variants.some(({ type }) => type === "string"))
    report("risky", "style-changed", "is now split at a separator", parameters);
  const isWildcard = mapBoth(own, (parameter) => parameter["x-goats-wildcard"] === true);
  if (scope.areGenerated && isWildcard.old !== isWildcard.new) {
    report(
      levelOf(isWildcard.new ? "looser" : "tighter", scope.direction),
      "wildcard-changed",
      `${isWildcard.new ? "now" : "no longer"} takes the rest of the path`,
      parameters,
    );
  }
  if (own.new.deprecated === true && own.old.deprecated !== true)
    report("safe", "deprecated", "is now deprecated", parameters);
  compareDefaults(parameters, schemas, scope.direction, report);
  compareTypes(scope, schemas, mediaTypes.old === undefined);
}

function schemaOf(parameter: Node, schemas: Schemas): Schema {
  return schemas.at(entries(child(parameter, "content"))[0]?.[1] ?? parameter, "schema");
}

/** How the value is serialized, ignoring options that make no difference for its type. */
function styleOf({ node, location }: Parameter, { variants }: Schema): string | undefined {
  const style = text(node, "style") ?? (location === "query" || location === "cookie" ? "form" : "simple");
  const explode = fields(node).explode ?? style === "form";
  if (style === "matrix" || style === "label") return style;
  if (style === "deepObject" && variants.some(({ type }) => type === "object" || type === "array")) return style;
  if (variants.some(({ type }) => type === "object")) return `${style}${explode === true ? ", exploded" : ""}`;
  if (variants.some(({ type }) => type === "array"))
    return style === "simple" ? "plain text" : explode === true ? "repeated keys" : `${style}, not exploded`;
  // One value in a query is spelled alike in every style.
  return style === "simple" ? "plain text" : undefined;
}
